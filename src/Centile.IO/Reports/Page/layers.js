// What the slice viewer can lay over the CT. Lightness runs one way along each scale, so it reads without colour
// vision.

const DOSE_COLOURS = [
  [60, 30, 140],
  [45, 110, 160],
  [30, 165, 140],
  [130, 210, 75],
  [255, 235, 40],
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

async function layersOf(run) {
  return Promise.all(
    Object.entries(run.images.layers).map(async ([kind, packed]) => {
      const volume = await Volume.unpack(packed),
        { isProbability } = LAYER_KINDS[kind];
      return {
        ...LAYER_KINDS[kind],
        kind,
        volume,
        isDose: !isProbability,
        unit: isProbability ? '%' : 'Gy',
        colours: colourTable(isProbability ? PROBABILITY_COLOURS : DOSE_COLOURS),
        at: point => volume.at(point),
        peak: volume.peak(),
      };
    }),
  );
}

function differenceLayer(layer, reference, referenceLabel) {
  const gap = (value, point) => value - reference.at(point);
  return {
    kind: 'difference',
    label: 'Difference',
    unit: 'Gy',
    isSigned: true,
    meaning: `The nominal dose minus that of ${referenceLabel}.`,
    colours: colourTable(DIFFERENCE_COLOURS),
    at: point => gap(layer.at(point), point),
    peak: layer.volume.peak((value, point) => Math.abs(gap(value, point))),
  };
}

/** The ends of a layer's colour scale, and the magnitude below which nothing is washed. */
function scaleOf(layer, highestGy, thresholdShare) {
  if (layer.isProbability) return { from: 0, to: 100, least: 2 };
  if (!layer.isSigned)
    return { from: thresholdShare * highestGy, to: highestGy, least: Math.max(thresholdShare, 0.01) * highestGy };
  const reach = clamp(Math.ceil(layer.peak.value), 1, Math.ceil(highestGy / 5));
  return { from: -reach, to: reach, least: reach / 20 };
}

function scaleBar(layer, { from, to }) {
  const chart = new Chart({
      width: 460,
      height: 50,
      x: [from, to],
      y: [0, 1],
      xLabel: `${layer.label} (${layer.unit})`,
    }),
    width = (to - from) / 256;
  chart.box.top = 2;
  return chart.add(
    layer.colours.map((colour, i) =>
      chart.rectangle(from + i * width, from + (i + 1) * width, 0, 1, {
        fill: `rgb(${colour})`,
        'shape-rendering': 'crispEdges',
      }),
    ),
  ).node;
}
