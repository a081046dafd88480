// What the panes of the viewer share: the volumes, the point that they all go through, and the reader's choices.

const WINDOWS_HU = { 'Soft tissue': [-160, 240], Wide: [-600, 900], Lung: [-1000, 200] };
const ROOM_ROUND_TARGETS_MM = 70,
  CLOSE_VIEW_MM = 80;

function viewOf(extents, roomMm) {
  return {
    centreMm: extents.map(([low, high]) => (low + high) / 2),
    sideMm: largest(extents.map(([low, high]) => high - low)) + roomMm,
  };
}

async function loadScene(runs, structures) {
  const { images, result } = runs[0],
    packedCt = runs.find(run => run.images.ct)?.images.ct;
  const outlineOf = async ({ name, level }) => ({
    ...structures.find(structure => structure.label === name),
    volume: await Volume.unpack(level),
  });
  const [ct, outlines] = await Promise.all([
    packedCt && Volume.unpack(packedCt),
    Promise.all(images.outlines.map(outlineOf)),
    ...runs.map(async run => (run.layers = await layersOf(run))),
  ]);

  const backdrop = ct ?? runs[0].layers.get('nominal').volume,
    targets = viewOf(images.targetsMm, ROOM_ROUND_TARGETS_MM),
    whole = viewOf(
      [0, 1, 2].map(axis => backdrop.extent(axis)),
      0,
    ),
    levelsGy = [...new Set(result.prescriptions.map(level => level.doseGy))].sort((a, b) => b - a);
  const scene = {
    ct,
    backdrop,
    outlines,
    views: [
      ['Targets', () => targets],
      ['Whole', () => whole],
      ['Round the cross', () => ({ centreMm: scene.point, sideMm: CLOSE_VIEW_MM })],
    ],
    view: targets,
    point: [...targets.centreMm],
    hidden: unjudged(structures),
    layerKey: 'nominal',
    window: WINDOWS_HU['Soft tissue'],
    showsWash: true,
    lowestPercent: 20,
    prescriptionGy: levelsGy[0],
    highestGy: largest(runs.map(run => run.layers.get('nominal').peak().value)),
    enlarged: null,

    /** Null for all three. */
    plane: runs.length > 1 ? PLANES[0] : null,

    /** The run whose difference from the first has a pane. */
    compared: runs.at(-1),

    /** The viewer sets this, to draw again. */
    onChange: () => {},
    change(changes) {
      Object.assign(scene, changes).onChange();
    },

    /** Moves the cross, and the view too if the point is not well inside it. */
    goTo(point, changes = {}) {
      const { centreMm, sideMm } = scene.view,
        isInView = point.every((mm, axis) => Math.abs(mm - centreMm[axis]) < 0.45 * sideMm);
      scene.change({ ...changes, point: [...point], view: isInView ? scene.view : { centreMm: [...point], sideMm } });
    },
  };
  scene.isodoses = new Isodoses(scene, levelsGy);
  return scene;
}

/** What each column of panes shows: every run, and in a comparison one run's difference from the first. */
function sourcesOf(runs, scene) {
  const ofRun = run => ({
    run,
    name: runs.length > 1 ? run.label : '',
    layer: () => run.layers.get(scene.layerKey) ?? run.layers.get('nominal'),
  });
  if (runs.length === 1) return [ofRun(runs[0])];

  const known = new Map();
  function difference() {
    // Two runs fail in different courses, so only their other layers can be subtracted.
    const pair = [scene.compared, runs[0]],
      isShared = scene.layerKey in LAYER_KINDS && pair.every(run => run.layers.has(scene.layerKey)),
      [layer, reference] = pair.map(run => run.layers.get(isShared ? scene.layerKey : 'nominal'));
    const label = `${layer.label}, ${pair[0].label} − ${pair[1].label}`;
    if (!known.has(layer)) known.set(layer, differenceLayer(layer, reference, label));
    return known.get(layer);
  }
  return [...runs.map(ofRun), { name: 'Difference', layer: difference }];
}
