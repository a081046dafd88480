// What the slice viewer can lay over the CT, and in which colours.

/** Below 95 % of the prescription a dose shades from one of these to the next. */
const LOW_DOSE_COLOURS = [
  [60, 30, 140],
  [45, 100, 175],
  [30, 165, 165],
];

/** From each percentage up it has one colour, which differs from its neighbours in lightness too. */
const DOSE_BANDS = [
  { percent: 95, colour: [90, 200, 70] },
  { percent: 100, colour: [255, 235, 40] },
  { percent: 107, colour: [235, 20, 20], isHot: true },
  { percent: 115, colour: [255, 110, 255], isHot: true },
  { percent: 130, colour: [255, 255, 255], isHot: true },
];
const PROBABILITY_COLOURS = [
  [110, 30, 150],
  [215, 70, 110],
  [250, 150, 50],
  [255, 240, 90],
];
const DIFFERENCE_COLOURS = [
  [0, 90, 200],
  [110, 185, 240],
  [245, 245, 245],
  [250, 175, 80],
  [215, 75, 0],
];
const WASH_OPACITY = 0.5,
  STRONG_OPACITY = 0.85;

const LAYER_KINDS = {
  nominal: { label: 'Nominal dose', meaning: 'The dose without errors.' },
  p10: { label: 'P10', meaning: 'The dose that each voxel reaches in 90 % of the courses, inside the dashed box.' },
  p90: { label: 'P90', meaning: 'The dose that each voxel stays below in 90 % of the courses, inside the dashed box.' },
  underdose: {
    label: 'Underdose',
    isProbability: true,
    meaning:
      'How often a voxel gets less than the highest at-least goal of its structure, ' +
      'or else 95 % of its prescription.',
  },
  overdose: {
    label: 'Overdose',
    isProbability: true,
    meaning:
      'How often a voxel gets more than the highest at-most goal of its structure, ' +
      'or else 107 % of the prescription.',
  },
};

/** 256 colours along the anchors. */
function colourTable(anchors) {
  return Array.from({ length: 256 }, (_, i) => {
    const at = (i / 255) * (anchors.length - 1),
      low = Math.min(anchors.length - 2, Math.floor(at));
    return anchors[low].map((value, channel) => Math.round(value + (at - low) * (anchors[low + 1][channel] - value)));
  });
}

const LOW_DOSE_TABLE = colourTable(LOW_DOSE_COLOURS);

function doseBand(percent) {
  const low = () => ({ colour: LOW_DOSE_TABLE[clamp(Math.round((255 * percent) / DOSE_BANDS[0].percent), 0, 255)] });
  return DOSE_BANDS.findLast(band => percent >= band.percent) ?? low();
}

async function layerOf(packed, properties) {
  const volume = await Volume.unpack(packed);
  return {
    volume,
    isDose: !properties.isProbability,
    unit: properties.isProbability ? '%' : 'Gy',
    at: point => volume.at(point),
    peak: once(() => volume.peak()),
    ...properties,
  };
}

function failingLayer(view, result) {
  const goal = result.goals[view.goal],
    errors = view.errors ? `Its systematic errors: ${view.errors}.` : 'It has no systematic error of setup or range.';
  return layerOf(view.dose, {
    key: goalName(goal),
    label: `Course ${view.course}`,
    isFailing: true,
    placeMm: view.placeMm,
    meaning:
      `Course ${view.course} has the median miss of those that fail ${goalName(goal)}, with ` +
      `${valueText(view.value, goal.unit)}. ${errors} Its dose is shown inside the dashed box.`,
  });
}

/** A run's layers by their keys: the kinds, and the names of the goals that have a failing course. */
async function layersOf({ images, result }) {
  const layers = await Promise.all([
    ...Object.entries(images.layers).map(([key, packed]) => layerOf(packed, { ...LAYER_KINDS[key], key })),
    ...images.failingCourses.map(view => failingLayer(view, result)),
  ]);

  // The result knows the highest dose from the full grid, which the picture may have been made coarser than.
  const highest = result.highestDose;
  if (highest) layers[0].peak = () => ({ value: highest.doseGy, point: highest.positionMm });
  return new Map(layers.map(layer => [layer.key, layer]));
}

function differenceLayer(layer, reference, label) {
  const gap = (value, point) => value - reference.at(point);
  return {
    label,
    unit: layer.isDose ? 'Gy' : 'points',
    isSigned: true,
    at: point => gap(layer.at(point), point),
    peak: once(() => layer.volume.peak((value, point) => Math.abs(gap(value, point)))),
  };
}

const PROBABILITY_TABLE = colourTable(PROBABILITY_COLOURS),
  DIFFERENCE_TABLE = colourTable(DIFFERENCE_COLOURS);

/** A layer's scale: its ends, and `paint`, which gives a value's colour and opacity, or null to leave the CT bare. */
function scaleOf(layer, { prescriptionGy, highestGy, lowestPercent, ct }) {
  const along = (table, share) => table[clamp(Math.round(255 * share), 0, 255)];
  if (layer.isProbability) {
    const paint = value => (value >= 2 ? [along(PROBABILITY_TABLE, value / 100), STRONG_OPACITY] : null);
    return { from: 0, to: 100, paint };
  }

  if (layer.isSigned) {
    const most = layer.unit === 'Gy' ? Math.ceil(highestGy / 5) : 100,
      reach = clamp(Math.ceil(layer.peak().value), 1, most);
    const paint = value =>
      Math.abs(value) >= reach / 20
        ? [along(DIFFERENCE_TABLE, 0.5 + value / reach / 2), Math.min(STRONG_OPACITY, (2.5 * Math.abs(value)) / reach)]
        : null;
    return { from: -reach, to: reach, paint };
  }

  // Whole percentages begin a step, so the bands' edges are exact.
  const paints = Array.from({ length: DOSE_BANDS.at(-1).percent + 1 }, (_, percent) => {
    const { colour, isHot } = doseBand(percent);
    return percent < Math.max(1, lowestPercent) ? null : [colour, isHot || !ct ? STRONG_OPACITY : WASH_OPACITY];
  });
  return {
    from: (lowestPercent / 100) * prescriptionGy,
    to: Math.max(highestGy, 1.15 * prescriptionGy),
    paint: gy => paints[Math.min(Math.floor((100 * gy) / prescriptionGy + 1e-6), paints.length - 1)] ?? null,
  };
}

function scaleBar(layer, scene) {
  const STEPS = 400;
  const { from, to, paint } = scaleOf(layer, scene),
    gyPerUnit = layer.isDose ? scene.isodoses.gyPerUnit() : 1,
    x = [from / gyPerUnit, to / gyPerUnit];
  const marked = [20, 50, 80, ...DOSE_BANDS.map(band => band.percent)]
    .map(percent => Number((((percent / 100) * scene.prescriptionGy) / gyPerUnit).toFixed(1)))
    .filter(value => value >= x[0] - 0.05 && value <= x[1] + 0.05);
  const chart = new Chart({
    width: 620,
    height: 50,
    x,
    y: [0, 1],
    xTicks: layer.isDose ? marked : undefined,
    xLabel: layer.isDose ? `dose (${scene.isodoses.unitName()})` : `${layer.label} (${layer.unit})`,
  });
  chart.box.top = 2;
  const width = (x[1] - x[0]) / STEPS;
  return chart.add(
    Array.from({ length: STEPS }, (_, i) =>
      chart.rectangle(x[0] + i * width, x[0] + (i + 1) * width, 0, 1, {
        fill: `rgb(${paint((x[0] + (i + 0.5) * width) * gyPerUnit)?.[0] ?? [225, 225, 225]})`,
        'shape-rendering': 'crispEdges',
      }),
    ),
  ).node;
}
