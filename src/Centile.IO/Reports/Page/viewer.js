// Three planes through one point, and the controls that they share.

const WINDOWS_HU = { 'Soft tissue': [-160, 240], Wide: [-600, 900], Lung: [-1000, 200] };
const ROOM_ROUND_TARGETS_MM = 70;

/** Buttons of which one is pressed. */
function choices(labels, chosen, onChoose) {
  return html(
    'div',
    { class: 'choices' },
    labels.map(label =>
      html('button', { type: 'button', 'aria-pressed': label === chosen, click: () => onChoose(label) }, label),
    ),
  );
}

function menu(label, options, onChoose) {
  return html(
    'label',
    {},
    label,
    html(
      'select',
      { change: event => onChoose(options[event.target.value]) },
      Object.keys(options).map(name => html('option', {}, name)),
    ),
  );
}

function viewOf(extents, roomMm) {
  return {
    centreMm: extents.map(([low, high]) => (low + high) / 2),
    sideMm: largest(extents.map(([low, high]) => high - low)) + roomMm,
  };
}

async function loadScene(runs, structures) {
  const { images } = runs[0],
    packedCt = runs.find(run => run.images.ct)?.images.ct;
  for (const run of runs) run.layers = await layersOf(run);
  for (const run of runs.slice(1)) run.layers.push(differenceLayer(run.layers[0], runs[0].layers[0], runs[0].label));

  const ct = packedCt && (await Volume.unpack(packedCt)),
    backdrop = ct ?? runs[0].layers[0].volume;
  const outlines = await Promise.all(
    images.outlines.map(async ({ name, level }) => ({
      ...structures.find(structure => structure.label === name),
      label: name,
      volume: await Volume.unpack(level),
    })),
  );
  const views = {
    Targets: viewOf(images.targetsMm, ROOM_ROUND_TARGETS_MM),
    Whole: viewOf(
      [0, 1, 2].map(axis => backdrop.extent(axis)),
      0,
    ),
  };
  return {
    ct,
    backdrop,
    outlines,
    views,
    view: views.Targets,
    point: [...views.Targets.centreMm],
    hidden: new Set(),
    run: runs[0],
    layer: runs[0].layers[0],
    window: WINDOWS_HU['Soft tissue'],
    thresholdShare: 0.2,
    highestGy: largest(runs.flatMap(run => run.layers.filter(layer => layer.isDose).map(layer => layer.peak.value))),
    isodoseGy: 0.95 * largest(runs[0].result.prescriptions.map(level => level.doseGy)),
  };
}

function readings({ run, point }) {
  const known = run.layers.map(layer => [layer, layer.at(point)]).filter(([, value]) => !Number.isNaN(value));
  const texts = known.map(
    ([layer, value]) => `${layer.label} ${value.toFixed(layer.isProbability ? 0 : 1)} ${layer.unit}`,
  );
  return `At the cross: ${texts.join(' · ') || 'no dose is known'}`;
}

async function drawViewer(place, runs, structures) {
  const scene = await loadScene(runs, structures);
  const slices = PLANES.map(plane => new Slice(plane, scene, draw));
  const buttons = html('div', { class: 'controls' }),
    bar = html('div', { class: 'scale' }),
    meaning = html('p', { class: 'note' }),
    reading = html('output');
  const threshold = slider('Lowest dose shown', 96, 100 * scene.thresholdShare, value =>
    change({ thresholdShare: value / 100 }),
  );

  function draw() {
    scene.scale = scaleOf(scene.layer, scene.highestGy, scene.thresholdShare);
    slices.forEach(slice => slice.draw());
    reading.textContent = readings(scene);
  }

  function change(changes) {
    Object.assign(scene, changes);
    draw();
    threshold.disabled = !scene.layer.isDose;
    meaning.textContent =
      scene.layer.meaning +
      (scene.layer.isDose ? ` The white line is ${scene.isodoseGy.toFixed(1)} Gy, 95 % of the prescription.` : '');
    bar.replaceChildren(scaleBar(scene.layer, scene.scale));
  }

  function show(run, layerLabel, focusLabel) {
    change({ run, layer: run.layers.find(layer => layer.label === layerLabel) ?? run.layers[0] });
    buttons.replaceChildren(
      runs.length > 1
        ? choices(
            runs.map(each => each.label),
            run.label,
            label =>
              show(
                runs.find(each => each.label === label),
                scene.layer.label,
                label,
              ),
          )
        : '',
      choices(
        run.layers.map(layer => layer.label),
        scene.layer.label,
        label => show(run, label, label),
      ),
    );
    [...buttons.querySelectorAll('button')]
      .find(button => button.textContent === focusLabel)
      ?.focus({ preventScroll: true });
  }

  place.append(
    buttons,
    html(
      'div',
      { class: 'slices' },
      slices.map(slice => slice.node),
    ),
    html(
      'div',
      { class: 'controls' },
      menu('Zoom', scene.views, view => change({ view })),
      scene.ct ? menu('CT window', WINDOWS_HU, window => change({ window })) : '',
      html('label', {}, 'Lowest dose shown', threshold),
      html(
        'button',
        { type: 'button', click: () => change({ point: [...(scene.layer.peak.point ?? scene.point)] }) },
        'Go to the highest value',
      ),
    ),
    bar,
    reading,
    meaning,
    toggles(scene.outlines, (label, isOn) => {
      if (isOn) scene.hidden.delete(label);
      else scene.hidden.add(label);
      draw();
    }),
  );
  show(runs.at(-1), runs.length > 1 ? 'Difference' : '');
}
