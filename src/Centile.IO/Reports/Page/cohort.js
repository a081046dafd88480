// Each goal's percentile value by arm, with one line a patient.

const { arms, goals } = JSON.parse(document.getElementById('data').textContent);

function pairs({ structure, goal, unit, limit, patients }) {
  const values = [...patients.flatMap(patient => patient.values), limit].filter(value => value !== null);
  const chart = new Chart({
    height: 200,
    x: [-0.5, arms.length - 0.5],
    y: padded(values),
    xLabel: '',
    xNames: arms,
    yLabel: unit,
  });
  if (limit !== null) chart.add(chart.line(chart.domain.x, [limit, limit], INK, '1 3'));
  for (const patient of patients) {
    const places = arms.map((_, arm) => arm).filter(arm => patient.values[arm] !== null),
      own = places.map(arm => patient.values[arm]);
    chart.add(
      svg(
        'g',
        { opacity: 0.6 },
        svg('title', {}, patient.name),
        chart.line(places, own, RUN_COLOURS[0]),
        chart.dots(places, own, RUN_COLOURS[0]),
      ),
    );
  }
  return figure(structure, goal, chart.node);
}

document.querySelector('#pairs .figures').append(html('div', { class: 'grid' }, goals.map(pairs)));
document.body.dataset.state = 'drawn';
