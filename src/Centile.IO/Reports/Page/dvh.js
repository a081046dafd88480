// Dose-volume histograms: one chart for a run, and one a structure for a comparison.

function volumeAt(dvh, curve, doseGy) {
  const above = dvh.doseGy.findIndex(dose => dose > doseGy);
  if (above <= 0) return dvh[curve].at(above);
  const share = (doseGy - dvh.doseGy[above - 1]) / (dvh.doseGy[above] - dvh.doseGy[above - 1]);
  return dvh[curve][above - 1] + share * (dvh[curve][above] - dvh[curve][above - 1]);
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
function goalMark(chart, goal, colour) {
  const [doseGy, volume] = goal.dvhPoint,
    back = goal.dvhBound === 'at-least' ? -10 : 10;
  return svg(
    'path',
    { class: 'goal', d: `M${chart.x(doseGy)} ${chart.y(volume)}l${back} -5v10z`, fill: colour, stroke: '#fff' },
    svg('title', {}, goalName(goal)),
  );
}

function bandMarks(chart, { dvh, colour, goalColour = colour, goals, label }) {
  const [least, most] = chart.domain.x;
  const doses = [least, ...dvh.doseGy.filter(dose => dose > least && dose < most), most];
  const curve = name => doses.map(dose => volumeAt(dvh, name, dose));
  return svg(
    'g',
    { 'data-name': label },
    chart.band(doses, curve('p10'), curve('p90'), colour),
    chart.line(doses, curve('nominal'), colour, '5 3'),
    goals
      .filter(goal => goal.dvhPoint?.[0] >= least && goal.dvhPoint[0] <= most)
      .map(goal => goalMark(chart, goal, goalColour)),
  );
}

function valuesTable(bands, doseGy) {
  const cell = (tag, text) => html(tag, { class: 'number' }, text);
  return html(
    'table',
    {},
    html(
      'tr',
      {},
      html('th', {}, `Volume (%) at ${doseGy.toFixed(1)} Gy`),
      ['Nominal', 'P10', 'P90'].map(name => cell('th', name)),
    ),
    bands.map(({ dvh, colour, label }) =>
      html(
        'tr',
        {},
        html('td', {}, swatch(colour), ' ', label),
        ['nominal', 'p10', 'p90'].map(name => cell('td', volumeAt(dvh, name, doseGy).toFixed(1))),
      ),
    ),
  );
}

function dvhChart(bands, hidden, size, x) {
  const chart = new Chart({ ...size, x, y: [0, 100], xLabel: 'dose (Gy)', yLabel: 'volume (%)' });
  const shown = bands.filter(band => !hidden.has(band.label));
  const cursor = chart.upright(x[0], { class: 'axis off' }),
    tip = html('div', { class: 'tip', hidden: '' });
  chart.add(
    shown.map(band => bandMarks(chart, band)),
    cursor,
  );
  chart.node.addEventListener('pointermove', event => {
    const doseGy = Math.round(10 * chart.pointed(event)) / 10,
      isLeft = doseGy < (x[0] + x[1]) / 2;
    fill(cursor, { class: 'axis', transform: `translate(${chart.x(doseGy) - chart.box.left})` }, []);
    tip.replaceChildren(valuesTable(shown, doseGy));
    Object.assign(tip.style, { left: isLeft ? '' : '3.5rem', right: isLeft ? '1rem' : '' });
    tip.hidden = false;
  });
  chart.node.addEventListener('pointerleave', () => {
    cursor.classList.add('off');
    tip.hidden = true;
  });
  return [chart.node, tip];
}

function drawDvh(place, runs, structures) {
  const hidden = new Set(),
    charts = html('div', { class: runs.length > 1 ? 'grid pairs' : '' });
  const bandsOf = (structure, run) =>
    run.result.dvh
      .filter(dvh => dvh.structure === structure.label)
      .map(dvh => ({
        dvh,
        goals: run.result.goals.filter(goal => goal.structure === structure.label),
        ...(runs.length > 1 ? { ...run, goalColour: INK } : structure),
      }));
  const reach = bands => {
    const [from, to] = padded(
      [...fallOf(bands), ...bands.flatMap(band => band.goals.flatMap(goal => goal.dvhPoint?.[0] ?? []))],
      0.05,
    );
    return [from < to / 3 ? 0 : from, to];
  };

  function draw(width = Math.max(280, place.clientWidth)) {
    if (runs.length === 1) {
      const bands = structures.flatMap(structure => bandsOf(structure, runs[0]));
      charts.replaceChildren(
        html(
          'figure',
          {},
          dvhChart(bands, hidden, { width, height: clamp(0.42 * width, 280, 460) }, [0, reach(bands)[1]]),
        ),
      );
      return;
    }
    charts.replaceChildren(
      ...structures.map(structure => {
        const bands = runs.flatMap(run => bandsOf(structure, run));
        return figure(structure.label, '', dvhChart(bands, hidden, { width: 360, height: 230 }, reach(bands)));
      }),
    );
  }

  place.append(
    toggles(runs.length > 1 ? runs : structures, (label, isOn) => {
      if (isOn) hidden.delete(label);
      else hidden.add(label);
      draw();
    }),
    charts,
  );
  draw();

  const PRINTED_WIDTH = 760;
  addEventListener('resize', () => draw());
  addEventListener('beforeprint', () => draw(PRINTED_WIDTH));
  addEventListener('afterprint', () => draw());
}
