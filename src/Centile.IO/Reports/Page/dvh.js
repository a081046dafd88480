// Dose-volume histograms: one chart for a run, and one a structure for a comparison.

function volumeAt(dvh, curve, doseGy) {
  const above = dvh.doseGy.findIndex(dose => dose > doseGy);
  if (above <= 0) return dvh[curve].at(above);
  const share = (doseGy - dvh.doseGy[above - 1]) / (dvh.doseGy[above] - dvh.doseGy[above - 1]);
  return dvh[curve][above - 1] + share * (dvh[curve][above] - dvh[curve][above - 1]);
}

/** A structure's curves in a run. One without a goal has only the nominal curve, which then stands for its band. */
function dvhsOf({ dvh, structures }, name) {
  const banded = dvh.filter(each => each.structure === name),
    { nominal, volumeCc } = structures.find(each => each.name === name) ?? {};
  return banded.length > 0 || !nominal
    ? banded
    : [{ doseGy: dvh[0].doseGy, nominal, p10: nominal, p90: nominal, volumeCc, isNominalOnly: true }];
}

/** The doses between which the curves fall. */
function fallOf(bands) {
  return [
    smallest(bands.map(({ dvh }) => dvh.doseGy.findLast((_, i) => dvh.p10[i] > 99.9) ?? 0)),
    largest(
      bands.map(
        ({ dvh }) => dvh.doseGy.find((_, i) => Math.max(dvh.p90[i], dvh.nominal[i]) < 0.001) ?? dvh.doseGy.at(-1),
      ),
    ),
  ];
}

/** A triangle whose tip is the goal. The curve must pass on the side that it points to. */
function goalMark(chart, goal, perPercent, colour) {
  const [doseGy, volume] = goal.dvhPoint,
    back = goal.dvhBound === 'at-least' ? -10 : 10;
  const isInside = (value, [least, most]) => value >= least && value <= most;
  if (!isInside(doseGy, chart.domain.x) || !isInside(volume * perPercent, chart.domain.y)) return '';
  const d = `M${chart.x(doseGy)} ${chart.y(volume * perPercent)}l${back} -5v10z`;
  return svg('path', { class: 'goal', d, fill: colour, stroke: '#fff' }, svg('title', {}, goalName(goal)));
}

function bandMarks(chart, { dvh, colour, goalColour = colour, goals, label, perPercent }) {
  const [least, most] = chart.domain.x;
  const doses = [least, ...dvh.doseGy.filter(dose => dose > least && dose < most), most];
  const curve = name => doses.map(dose => perPercent * volumeAt(dvh, name, dose));
  return svg(
    'g',
    { 'data-name': label },
    chart.clipped(
      dvh.isNominalOnly ? '' : chart.band(doses, curve('p10'), curve('p90'), colour),
      chart.line(doses, curve('nominal'), colour, '5 3'),
    ),
    goals.filter(goal => goal.dvhPoint).map(goal => goalMark(chart, goal, perPercent, goalColour)),
  );
}

function valuesTable(bands, doseGy, unit) {
  const cell = (tag, text) => html(tag, { class: 'number' }, text);
  const row = ({ dvh, colour, label, perPercent }) => {
    const volume = name => (perPercent * volumeAt(dvh, name, doseGy)).toFixed(unit === 'cc' ? 2 : 1);
    return html(
      'tr',
      {},
      html('td', {}, swatch(colour), ' ', label),
      ['nominal', 'p10', 'p90'].map(name => cell('td', dvh.isNominalOnly && name !== 'nominal' ? '' : volume(name))),
    );
  };
  const headings = ['Nominal', 'P10', 'P90'].map(name => cell('th', name));
  return html(
    'table',
    {},
    html('tr', {}, html('th', {}, `Volume (${unit}) at ${doseGy.toFixed(1)} Gy`), headings),
    bands.map(row),
  );
}

/** A box that is dragged over the chart becomes its new axes. */
function zoomByDragging(chart, onZoom) {
  const LEAST_PIXELS = 8;
  const frame = svg('g');
  const boxOf = (...ends) => ({
    x: ends.map(end => chart.pointed(end)).sort((a, b) => a - b),
    y: ends.map(end => chart.pointedY(end)).sort((a, b) => a - b),
  });
  chart.add(frame).onDrag(
    (event, start) => {
      const { x, y } = boxOf(event, start);
      frame.replaceChildren(chart.rectangle(...x, ...y, { fill: INK, 'fill-opacity': 0.1 }));
    },
    (event, start) => {
      const { x, y } = boxOf(event, start),
        isWide = chart.x(x[1]) - chart.x(x[0]) >= LEAST_PIXELS,
        isHigh = chart.y(y[0]) - chart.y(y[1]) >= LEAST_PIXELS;
      frame.replaceChildren();
      if (isWide || isHigh) onZoom({ x: isWide ? x : chart.domain.x, y: isHigh ? y : chart.domain.y });
    },
  );
}

function dvhChart(bands, { unit, onZoom, ...axes }) {
  const chart = new Chart({ ...axes, xLabel: 'dose (Gy)', yLabel: `volume (${unit})` }),
    { x } = axes;
  const cursor = chart.upright(x[0], { class: 'axis off' }),
    tip = html('div', { class: 'tip', hidden: '' });
  chart.add(
    bands.map(band => bandMarks(chart, band)),
    cursor,
  );
  zoomByDragging(chart, onZoom);
  chart.node.addEventListener('pointermove', event => {
    const doseGy = Math.round(10 * chart.pointed(event)) / 10,
      isLeft = doseGy < (x[0] + x[1]) / 2;
    fill(cursor, { class: 'axis', transform: `translate(${chart.x(doseGy) - chart.box.left})` }, []);
    tip.replaceChildren(valuesTable(bands, doseGy, unit));
    Object.assign(tip.style, { left: isLeft ? '' : '3.5rem', right: isLeft ? '1rem' : '' });
    tip.hidden = false;
  });
  chart.node.addEventListener('pointerleave', () => {
    cursor.classList.add('off');
    tip.hidden = true;
  });
  return [chart.node, tip];
}

/** The doses that show all of the curves' fall, and their goals. */
function reachOf(bands) {
  const [from, to] = padded(
    [...fallOf(bands), ...bands.flatMap(band => band.goals.flatMap(goal => goal.dvhPoint?.[0] ?? []))],
    0.05,
  );
  return [from < to / 3 ? 0 : from, to];
}

/** What the reader has chosen of the axes: the unit, ends that are typed for all charts, and boxes dragged on one. */
class DvhAxes {
  unit = '%';
  typed = {};
  dragged = new Map();

  constructor(onChange) {
    const field = (name, label) =>
      numberField(
        label,
        value => {
          this.typed[name] = value ?? undefined;
          this.dragged.clear();
          onChange();
        },
        { min: 0, step: 'any' },
      );
    this.fields = [field('fromGy', 'Lowest dose'), field('toGy', 'Highest dose'), field('most', 'Highest volume')];
    this.units = choices({ 'Volume in %': '%', 'Volume in cc': 'cc' }, unit => this.reset(unit));
    this.onChange = onChange;
    this.units.press(this.unit);
    this.node = html(
      'div',
      { class: 'controls' },
      this.units.node,
      html('label', {}, 'Dose from', this.fields[0]),
      html('label', {}, 'to', this.fields[1], 'Gy'),
      html('label', {}, 'Volume up to', this.fields[2]),
      button('Reset zoom', () => this.reset(this.unit)),
    );
  }

  reset(unit) {
    Object.assign(this, { unit, typed: {}, dragged: new Map() }).units.press(unit);
    for (const field of this.fields) field.value = '';
    this.onChange();
  }

  /** For one chart, whose whole dose axis is `wholeGy`. Typed ends with nothing between them are ignored. */
  of(name, bands, wholeGy) {
    const whole = largest([0, ...bands.map(band => 100 * band.perPercent)]) || 100,
      { fromGy = wholeGy[0], toGy = wholeGy[1], most = whole } = this.typed;
    return {
      x: fromGy < toGy ? [fromGy, toGy] : wholeGy,
      y: [0, most > 0 ? most : whole],
      ...this.dragged.get(name),
      unit: this.unit,
      onZoom: box => {
        this.dragged.set(name, box);
        this.onChange();
      },
    };
  }
}

function drawDvh(place, runs, structures) {
  const PRINTED_WIDTH = 760;
  const isComparison = runs.length > 1,
    hiddenRuns = new Set(),
    hidden = unjudged(structures),
    axes = new DvhAxes(() => draw()),
    charts = html('div', { class: isComparison ? 'grid pairs' : '' });
  const bandsOf = (structure, run) =>
    dvhsOf(run.result, structure.label).map(dvh => ({
      dvh,
      goals: run.result.goals.filter(goal => goal.structure === structure.label),
      perPercent: axes.unit === 'cc' ? dvh.volumeCc / 100 : 1,
      ...(isComparison ? { ...run, goalColour: INK } : structure),
    }));

  function ofStructure(structure) {
    const all = runs.flatMap(run => bandsOf(structure, run)),
      bands = all.filter(band => !hiddenRuns.has(band.label));
    const chart = dvhChart(bands, { width: 360, height: 230, ...axes.of(structure.label, all, reachOf(all)) });
    return figure(structure.label, '', chart);
  }

  function ofRun(width) {
    const all = structures.flatMap(structure => bandsOf(structure, runs[0])),
      bands = all.filter(band => !hidden.has(band.label));
    const size = { width, height: clamp(0.42 * width, 280, 460) };
    return html('figure', {}, dvhChart(bands, { ...size, ...axes.of('', bands, [0, reachOf(all)[1]]) }));
  }

  function draw(width = Math.max(280, place.clientWidth)) {
    const shown = structures.filter(structure => !hidden.has(structure.label));
    charts.replaceChildren(...(isComparison ? shown.map(ofStructure) : [ofRun(width)]));
  }

  const redraw = () => draw();
  place.append(axes.node, isComparison ? toggles(runs, hiddenRuns, redraw) : '', charts);
  place.append(toggles(structures, hidden, redraw));
  draw();
  addEventListener('resize', redraw);
  addEventListener('beforeprint', () => draw(PRINTED_WIDTH));
  addEventListener('afterprint', redraw);
}
