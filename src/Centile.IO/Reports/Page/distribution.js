// Each goal's distribution over the courses, with a limit that the reader can drag.

/** Without the last few courses at each end, which would squeeze the rest into a spike. */
function binsOf({ run, goal }) {
  const { start, binWidth, counts } = goal.distribution,
    { courses } = run.result,
    outliers = 0.005 * courses;
  const bins = [];
  let below = 0;
  for (const [i, count] of counts.entries()) {
    const isInBulk = below + count > outliers && courses - below > outliers;
    if (isInBulk)
      bins.push({ from: start + i * binWidth, to: start + (i + 1) * binWidth, density: count / courses / binWidth });
    below += count;
  }
  return bins;
}

/** Marks the limit and shades the side that fails. One that is far from all courses is only named. */
function limitMarks(chart, goal, word) {
  const [least, most] = chart.domain.x,
    { left, right } = chart.box,
    text = `${word} ${short(goal.limit)}`;
  const at = clamp(goal.limit, least, most);
  const [lowest, highest] = goal.range ?? (goal.bound === 'at-least' ? [at, most] : [least, at]);
  const shades = [
    [least, clamp(lowest, least, most)],
    [clamp(highest, least, most), most],
  ].map(failing => chart.rectangle(...failing, ...chart.domain.y, { fill: INK, 'fill-opacity': 0.08 }));
  if (goal.limit < least) return [...shades, svg('text', { x: left, y: 10 }, `← ${text}`)];
  if (goal.limit > most) return [...shades, svg('text', { x: right, y: 10, 'text-anchor': 'end' }, `${text} →`)];
  return [
    ...shades,
    chart.upright(at, { class: 'limit' }),
    svg('text', { x: clamp(chart.x(at), left + 30, right - 30), y: 10, 'text-anchor': 'middle' }, text),
  ];
}

function barMarks(chart, { run, goal }, shownGoal, isComparison) {
  const bins = binsOf({ run, goal }),
    fails = bin => shownGoal.limit !== null && !holds(shownGoal, (bin.from + bin.to) / 2);
  const bars = bins.map(bin =>
    chart.rectangle(bin.from, bin.to, 0, bin.density, {
      fill: !isComparison && fails(bin) ? '#d55e00' : run.colour,
      'fill-opacity': isComparison ? 0.2 : 0.75,
      'shape-rendering': 'crispEdges',
    }),
  );
  const line = isComparison
    ? chart.line(
        bins.flatMap(bin => [bin.from, bin.to]),
        bins.flatMap(bin => [bin.density, bin.density]),
        run.colour,
        run.dash,
      )
    : chart.upright(goal.nominal, { class: 'limit', 'stroke-dasharray': '4 3' });
  return [...bars, line];
}

const passCurveOf = ({ run, goal }) => run.images?.passCurves[run.result.goals.indexOf(goal)];

/** The same goal with its limit moved. Of a range, that is the end which is nearer to failing. */
function withLimit(goal, limit) {
  const bound = goal.bound ?? 'at-most',
    range = goal.range?.with(bound === 'at-least' ? 0 : 1, limit);
  return { ...goal, bound, limit, range };
}

/** A run's pass rate at a limit. It is counted where the limit is a stop of the run's curve, as PassCurve.cs says. */
function passesAt(entry, { limit, bound }) {
  const curve = passCurveOf(entry);
  if (!curve || (entry.goal.bound ?? 'at-most') !== bound) return 'not known';
  const stop = clamp((limit - curve.firstLimit) / curve.step, 0, curve.passing.length - 1),
    nearest = Math.round(stop);
  return (Math.abs(stop - nearest) < 1e-3 ? '' : 'about ') + percent(curve.passing[nearest] / entry.run.result.courses);
}

/** Lets the reader drag or type another limit, and says what would then pass. */
function limitControls(entries, chart, draw) {
  const { goal } = entries[0],
    step = largest(entries.map(entry => passCurveOf(entry)?.step ?? 0)),
    origin = goal.limit ?? 0;
  const answer = html('output'),
    reset = button('Reset', () => move(goal.limit)),
    field = numberField(`${goalName(goal)}: limit`, move, { step: 'any' });

  function move(wanted) {
    const limit = wanted === null ? goal.limit : Number(short(origin + step * Math.round((wanted - origin) / step))),
      isMoved = limit !== goal.limit && wanted !== goal.limit,
      moved = isMoved ? withLimit(goal, limit) : goal;
    draw(moved);
    field.value = moved.limit === null ? '' : short(moved.limit);
    reset.hidden = !isMoved;
    answer.textContent = isMoved
      ? `${moved.bound === 'at-least' ? 'At least' : 'At most'} ${`${short(limit)} ${goal.unit}`.trim()} would hold ` +
        `in ${entries.map(entry => passesAt(entry, moved)).join(' · ')} of the courses.`
      : '';
  }

  chart.onDrag(event => move(chart.pointed(event)));
  move(goal.limit);
  return [html('div', { class: 'controls' }, html('label', {}, 'Limit', field), reset, failingButton(entries)), answer];
}

/** The viewer hears this, if the page has one. */
function failingButton(entries) {
  const hasCourse = ({ run, goal }) => run.images.failingCourses.some(view => run.result.goals[view.goal] === goal);
  if (!document.querySelector('#slices') || !entries.some(hasCourse)) return '';
  const detail = goalName(entries[0].goal);
  return button('See a failing course', () => dispatchEvent(new CustomEvent('failing-course', { detail })));
}

function verdictOf({ goal }) {
  if (goal.limit === null) return 'no limit';
  return isNominalGoal(goal) ? `${goal.status} without errors` : `passes ${percent(goal.passProbability)}`;
}

function distribution(entries, isComparison) {
  const { goal } = entries[0],
    bins = entries.flatMap(binsOf);
  const values = [...bins.flatMap(bin => [bin.from, bin.to]), ...entries.map(entry => entry.goal.nominal)];
  const [nearLow, nearHigh] = padded(values, 1.5),
    isLimitNear = goal.limit !== null && goal.limit > nearLow && goal.limit < nearHigh;
  const chart = new Chart({
    height: 140,
    x: padded(isLimitNear ? [...values, goal.limit] : values),
    y: [0, 1.05 * largest(bins.map(bin => bin.density))],
    xLabel: goal.unit,
  });
  const marks = svg('g');
  chart.add(marks);
  const draw = shown =>
    marks.replaceChildren(
      ...(shown.limit === null ? [] : limitMarks(chart, shown, shown === goal ? 'limit' : 'if')),
      shown !== goal && isLimitNear ? chart.upright(goal.limit, { class: 'limit', opacity: 0.3 }) : '',
      ...entries.flatMap(entry => barMarks(chart, entry, shown, isComparison)),
    );
  draw(goal);

  const title = goal.inGy ? `${goalTitle(goal)} (${goal.inGy})` : goalTitle(goal),
    verdicts = goal.limit === null ? verdictOf(entries[0]) : entries.map(verdictOf).join(' · ');
  const controls = entries.some(passCurveOf) ? limitControls(entries, chart, draw) : [];
  return figure(goal.structure, `${title}\n${verdicts.replaceAll('· passes', '·')}`, chart.node, ...controls);
}

function drawDistributions(place, runs) {
  const figures = goalsAcross(runs, goal => goal.distribution).map(entries => distribution(entries, runs.length > 1));
  place.append(...runKey(runs), html('div', { class: 'grid' }, figures));
}

/** A gain is drawn like a goal whose limit is the threshold. */
function drawGains(place, runs) {
  const figures = runs.flatMap(run =>
    (run.outcomes?.gains ?? []).map(gain => {
      const goal = {
        ...gain,
        structure: gain.outcome,
        goal: `gain of ${run.label}`,
        doseKind: 'physical',
        unit: 'points',
        bound: 'at-least',
        limit: gain.threshold,
      };
      return distribution([{ run: { colour: RUN_COLOURS[0], result: run.outcomes }, goal }], false);
    }),
  );
  place.append(html('div', { class: 'grid' }, figures));
}
