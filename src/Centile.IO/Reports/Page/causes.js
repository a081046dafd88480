// Each goal's pass rate against the systematic errors.

const ERRORS = {
  x: 'right ← shift (mm) → left',
  y: 'anterior ← shift (mm) → posterior',
  z: 'inferior ← shift (mm) → superior',
  range: 'shallower ← range error (%) → deeper',
  rx: 'rotation about x (°)',
  ry: 'rotation about y (°)',
  rz: 'rotation about z (°)',
};

const errorLabel = ({ error, structure }) => (structure ? `${structure}: ${ERRORS[error]}` : ERRORS[error]);

function passAgainst(label, entries, lowestPercent) {
  const curves = entries
    .map(({ run, goal }) => ({ run, curve: goal.passByError.find(curve => errorLabel(curve) === label) }))
    .filter(entry => entry.curve);
  const chart = new Chart({
    height: 160,
    x: padded(curves.flatMap(entry => entry.curve.mean)),
    y: [lowestPercent, 100],
    xLabel: label,
    yLabel: 'passes (%)',
  });
  const asked = 100 * entries[0].goal.requestedProbability;
  if (asked >= lowestPercent) chart.add(chart.line(chart.domain.x, [asked, asked], INK, '1 3'));
  for (const { run, curve } of curves) {
    const rates = curve.passRate.map(rate => 100 * rate);
    chart.add(chart.line(curve.mean, rates, run.colour, run.dash), chart.dots(curve.mean, rates, run.colour));
  }
  return html('figure', {}, chart.node);
}

function drawCauses(place, runs) {
  const sometimesFails = ({ goal }) => goal.passProbability > 0 && goal.passProbability < 0.99;
  const failing = goalsAcross(runs, goal => goal.passByError.length > 0 && !isNominalGoal(goal)).filter(entries =>
    entries.some(sometimesFails),
  );
  if (failing.length === 0)
    place.append(html('p', {}, 'No goal here both passes and fails in a notable share of the courses.'));
  else place.append(...runKey(runs));

  for (const entries of failing) {
    const lowest = smallest(entries.flatMap(({ goal }) => goal.passByError.flatMap(curve => curve.passRate)));
    const labels = new Set(entries.flatMap(({ goal }) => goal.passByError.map(errorLabel)));
    const charts = [...labels].map(label => passAgainst(label, entries, Math.min(75, 25 * Math.floor(4 * lowest))));
    place.append(
      html(
        'div',
        { class: 'table' },
        html('h3', {}, goalName(entries[0].goal)),
        html('div', { class: 'grid' }, charts),
      ),
    );
  }
}
