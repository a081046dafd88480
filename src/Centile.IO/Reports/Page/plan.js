// The beams as the machine delivers them, and how the solver came to them.

const CHOSEN = '#d55e00',
  USUAL = '#0072b2';

/** A beam's-eye view with equal scales, in mm at the isocentre. */
function beamsEye(reachMm) {
  return new Chart({
    width: 280,
    height: 274,
    x: [-reachMm, reachMm],
    y: [-reachMm, reachMm],
    xLabel: 'x (mm)',
    yLabel: 'y (mm)',
  });
}

/** A figure whose slider steps through a beam. `draw(step)` gives its caption and pictures. */
function stepped(title, label, count, start, draw) {
  const pictures = html('div'),
    node = figure(title, '', pictures, slider(`${title}: ${label}`, count, start, show));
  function show(step) {
    const [caption, ...drawn] = draw(step);
    node.querySelector('figcaption span').textContent = caption;
    pictures.replaceChildren(...drawn);
  }
  show(start);
  return node;
}

function spotFigure(beam, { spots }, allSpots) {
  const energies = beam.layers.map(layer => layer.energyMeV),
    metersets = beam.layers.map(layer => layer.meterset);
  const reachMm = 8 + largest(allSpots.flatMap(layer => [...layer.xMm, ...layer.yMm].map(Math.abs))),
    mostMu = largest(allSpots.flatMap(layer => layer.mu));
  const rising = [...energies.keys()].sort((a, b) => energies[a] - energies[b]);
  return stepped(beam.name, 'layer', energies.length, rising.indexOf(metersets.indexOf(largest(metersets))), step => {
    const chosen = rising[step];
    const layers = new Chart({
      height: 130,
      x: padded(energies),
      y: [0, largest(metersets)],
      xLabel: 'energy (MeV)',
      yLabel: 'MU',
    });
    layers.add(
      energies.map((energy, i) =>
        svg('path', {
          d: `M${layers.x(energy)} ${layers.y(0)}V${layers.y(metersets[i])}`,
          stroke: i === chosen ? CHOSEN : USUAL,
          'stroke-width': i === chosen ? 4 : 2.5,
        }),
      ),
    );
    const eye = beamsEye(reachMm),
      { xMm, yMm, mu } = spots[chosen],
      layer = beam.layers[chosen];
    eye.add(
      mu.map((weight, i) =>
        svg('circle', {
          cx: eye.x(xMm[i]),
          cy: eye.y(yMm[i]),
          r: 0.8 + 6 * Math.sqrt(weight / mostMu),
          fill: CHOSEN,
          'fill-opacity': 0.7,
        }),
      ),
    );
    const shifter = layer.rangeShifter ? `, ${layer.rangeShifter}` : '';
    return [`${layer.energyMeV.toFixed(1)} MeV, ${layer.spots} spots${shifter}`, layers.node, eye.node];
  });
}

/** The open stretch of each leaf pair inside the jaws, as [x1, x2, y1, y2]. */
function openings(boundariesMm, { jawsMm: [x1, x2, y1, y2], leavesMm }) {
  const pairs = leavesMm.length / 2;
  return (
    pairs === 0
      ? [[x1, x2, y1, y2]]
      : leavesMm
          .slice(0, pairs)
          .map((left, i) => [
            Math.max(left, x1),
            Math.min(leavesMm[pairs + i], x2),
            Math.max(boundariesMm[i], y1),
            Math.min(boundariesMm[i + 1], y2),
          ])
  ).filter(([left, right, low, high]) => right > left && high > low);
}

/** MU per degree as spokes round the patient, seen from the foot of the couch. */
function arcRose(points, chosen) {
  const INNER = 28,
    OUTER = 88,
    spoke = (degrees, radius) => [
      140 + radius * Math.sin((degrees * Math.PI) / 180),
      108 - radius * Math.cos((degrees * Math.PI) / 180),
    ];
  const sectors = points.slice(1).map((point, i) => {
    const turn = ((point.gantryDegrees - points[i].gantryDegrees + 540) % 360) - 180;
    return {
      from: points[i].gantryDegrees,
      to: points[i].gantryDegrees + turn,
      rate: turn ? (point.cumulativeMu - points[i].cumulativeMu) / Math.abs(turn) : 0,
    };
  });
  const most = largest(sectors.map(sector => sector.rate)) || 1;
  return svg(
    'svg',
    { viewBox: '0 0 280 216', role: 'img', 'aria-label': 'MU per degree round the arc' },
    [INNER, OUTER].map(r => svg('circle', { class: 'rule', cx: 140, cy: 108, r, fill: 'none' })),
    sectors.map(({ from, to, rate }) => {
      const tip = INNER + ((OUTER - INNER) * rate) / most;
      return svg('polygon', {
        points: [spoke(from, INNER), spoke(from, tip), spoke(to, tip), spoke(to, INNER)].join(' '),
        fill: USUAL,
        'fill-opacity': 0.8,
      });
    }),
    svg('path', {
      d: `M${spoke(points[chosen].gantryDegrees, 0)}L${spoke(points[chosen].gantryDegrees, OUTER)}`,
      stroke: CHOSEN,
      'stroke-width': 2,
    }),
    [0, 90, 180, 270].map(degrees =>
      svg(
        'text',
        { transform: `translate(${spoke(degrees, OUTER + (degrees % 180 ? 16 : 10))})`, y: 4, 'text-anchor': 'middle' },
        `${degrees}°`,
      ),
    ),
    svg('text', { x: 0, y: 212 }, `rim: ${most.toFixed(1)} MU/°`),
  );
}

function apertureFigures(beam, { leafBoundariesMm, controlPoints: points }) {
  const all = points.map(point => openings(leafBoundariesMm, point)),
    reachMm = 8 + Math.max(0, largest(all.flat(2).map(Math.abs)));
  const isArc = beam.gantryStopDegrees !== null,
    rose = html('div');
  const aperture = stepped(beam.name, 'control point', points.length, Math.floor(points.length / 2), chosen => {
    const eye = beamsEye(reachMm),
      point = points[chosen];
    eye.add(
      eye.rectangle(-reachMm, reachMm, -reachMm, reachMm, { fill: '#39424e' }),
      all[chosen].map(open => eye.rectangle(...open, { fill: '#ffe9a8' })),
    );
    if (isArc) rose.replaceChildren(arcRose(points, chosen));
    return [
      `Aperture at gantry ${point.gantryDegrees.toFixed(0)}°, after ${point.cumulativeMu.toFixed(0)} MU`,
      eye.node,
    ];
  });
  return isArc ? [figure(beam.name, 'MU per degree round the arc', rose), aperture] : [aperture];
}

function drawPlan(place, [{ result, images }]) {
  place.append(
    html(
      'div',
      { class: 'grid' },
      result.plan.beams.flatMap((beam, i) => {
        const view = images.beams[i];
        if (view.controlPoints.length > 0) return apertureFigures(beam, view);
        const allSpots = images.beams.flatMap(each => each.spots);
        return view.spots.length > 0 ? [spotFigure(beam, view, allSpots)] : [];
      }),
    ),
  );
}

function drawSolver(
  place,
  [
    {
      result: { solver },
    },
  ],
) {
  const iterations = solver.history.map(round => round.iterations);
  const course = (title, detail, yLabel, values) => {
    const chart = new Chart({
      width: 360,
      height: 190,
      x: [0, largest([...iterations, 1])],
      y: padded([...values, 0], 0.03),
      xLabel: 'iterations',
      yLabel,
    });
    return figure(
      title,
      detail,
      chart.add(chart.line(iterations, values, USUAL), chart.dots(iterations, values, USUAL)).node,
    );
  };
  if (iterations.length === 0) return;
  place.append(
    html(
      'div',
      { class: 'grid pairs' },
      course(
        'Objective',
        'It may rise when constraints tighten.',
        'objective',
        solver.history.map(round => Number(round.objective)),
      ),
      solver.constraints.length === 0
        ? ''
        : course(
            'Worst constraint',
            'How far it is past its level.',
            'excess (Gy)',
            solver.history.map(round => Math.max(0, round.worstExcessGy)),
          ),
    ),
  );
}
