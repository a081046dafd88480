// What the figures of goals share.

// As Words does, which rounds 90.85 up. toFixed alone sees 90.8499… in binary, and rounds down.
function rounded(value, digits) {
  const steps = Math.round(Number((Math.abs(value) * 10 ** digits).toPrecision(15)));
  return ((Math.sign(value) * steps) / 10 ** digits).toFixed(digits);
}

function percent(share) {
  const isNearCertain = (share > 0 && share < 0.001) || (share > 0.999 && share < 1);
  return `${isNearCertain ? rounded(clamp(100 * share, 0.01, 99.99), 2) : rounded(100 * share, 1)} %`;
}

const goalTitle = goal => (goal.doseKind === 'physical' ? goal.goal : `${goal.goal} (${goal.doseKind.toUpperCase()})`);
const goalName = goal => `${goal.structure}: ${goalTitle(goal)}`;
const holds = ({ range, bound, limit }, value) =>
  range ? value >= range[0] && value <= range[1] : value > limit === (bound === 'at-least');
const valueText = (value, unit) => (unit ? `${rounded(value, 2)} ${unit}` : rounded(value, 3));
const isNominalGoal = goal => goal.requestedProbability === null;
const runKey = runs => (runs.length > 1 ? [legend(runs)] : []);

/** For each goal of any run, the runs that have it. */
function goalsAcross(runs, isWanted) {
  const groups = new Map();
  for (const run of runs) {
    for (const goal of run.result.goals.filter(isWanted)) {
      const group = groups.get(goalName(goal)) ?? [];
      groups.set(goalName(goal), group.some(entry => entry.run === run) ? group : [...group, { run, goal }]);
    }
  }
  return [...groups.values()];
}
