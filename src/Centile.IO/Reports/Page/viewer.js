// The panes of the slice viewer, and the controls that they share.

/** The values at the cross: of a run all its kinds of layer, and any other that is shown. */
function readings(sources, { point }) {
  const lineOf = ({ run, name, layer }) => {
    const layers = new Set([...[...(run?.layers.values() ?? [])].filter(each => !each.isFailing), layer()]);
    const texts = [...layers]
      .filter(each => !Number.isNaN(each.at(point)))
      .map(each => `${each.label} ${each.at(point).toFixed(each.unit === 'Gy' ? 1 : 0)} ${each.unit}`);
    return `At the cross${run && name ? `, ${name}` : ''}: ${texts.join(' · ') || 'no dose is known'}`;
  };
  return sources.map(lineOf).join('\n');
}

function meanings(sources, scene) {
  const ofRun = ({ run, name, layer }) => {
    const wanted = scene.layerKey in LAYER_KINDS ? 'such map' : 'failing course';
    if (layer().key !== scene.layerKey) return `${name} has no ${wanted}, so this is its nominal dose.`;
    return layer().isFailing && name ? `${name}: ${layer().meaning}` : layer().meaning;
  };
  const ofRuns = sources.filter(source => source.run);
  return [...new Set(ofRuns.map(ofRun)), ofRuns.some(source => source.layer().isDose) ? scene.isodoses.sentence() : '']
    .join('\n')
    .trim();
}

function highestDoseLine({ run, name }, scene) {
  const { value, point } = run.layers.get('nominal').peak(),
    structures = run.result.highestDose?.structures,
    share = (100 * value) / largest(run.result.prescriptions.map(level => level.doseGy));
  const place = !structures ? '' : structures.length > 0 ? `, in ${structures[0]}` : ', outside all structures';
  return html(
    'p',
    { class: 'highest' },
    `Highest dose${name && ` of ${name}`}: `,
    html('b', {}, `${valueText(value, 'Gy')} (${rounded(share, 0)} %)`),
    `${place}, at (${point.map(mm => rounded(mm, 0)).join(', ')}) mm `,
    button('Go there', () => scene.goTo(point, { layerKey: 'nominal' })),
  );
}

/** Chooses among the kinds of layer and the failing courses. `show` marks the scene's choice. */
function layerControls(runs, scene) {
  const layers = runs.flatMap(run => [...run.layers.values()]),
    keysOf = isFailing => [...new Set(layers.filter(each => !!each.isFailing === isFailing).map(each => each.key))];
  const kinds = choices(Object.fromEntries(keysOf(false).map(key => [LAYER_KINDS[key].label, key])), layerKey =>
    scene.change({ layerKey }),
  );
  const showCourse = layerKey => {
    const placeMm = layers.findLast(layer => layer.key === layerKey).placeMm;
    scene.goTo(placeMm ?? scene.point, { layerKey });
  };
  const goals = keysOf(true),
    courses = menu('Typical failing course', [['none', 'nominal'], ...goals.map(key => [key, key])], showCourse);
  addEventListener('failing-course', ({ detail }) => {
    showCourse(detail);
    document.querySelector('#slices').scrollIntoView();
  });
  return {
    nodes: [kinds.node, goals.length > 0 ? courses : ''],
    show() {
      kinds.press(scene.layerKey);
      courses.control.selectedIndex = goals.indexOf(scene.layerKey) + 1;
    },
  };
}

function viewControls(runs, sources, scene) {
  const goToPeak = source => scene.goTo(source.layer().peak().point ?? scene.point),
    highestOfRuns = () =>
      sources
        .filter(source => source.run)
        .reduce((best, source) => (source.layer().peak().value > best.layer().peak().value ? source : best));
  const others = runs.slice(1).map(run => [run.label, run]),
    compared = menu('Difference of', others, run => scene.change({ compared: run }));
  compared.control.selectedIndex = others.length - 1;
  return [
    menu('Zoom', scene.views, view => scene.change({ view: view() })),
    scene.ct ? menu('CT window', Object.entries(WINDOWS_HU), window => scene.change({ window })) : '',
    button('Go to the highest value', () => goToPeak(highestOfRuns())),
    runs.length > 1 ? button('Go to the largest difference', () => goToPeak(sources.at(-1))) : '',
    runs.length > 2 ? compared : '',
  ];
}

function doseControls(scene) {
  return [
    ...scene.isodoses.nodes,
    html(
      'label',
      {},
      checkbox(scene.showsWash, showsWash => scene.change({ showsWash })),
      'Wash',
    ),
    html(
      'label',
      {},
      'from',
      slider('Lowest dose shown', 108, scene.lowestPercent, lowestPercent => scene.change({ lowestPercent })),
    ),
  ];
}

async function drawViewer(place, runs, structures) {
  const scene = await loadScene(runs, structures),
    sources = sourcesOf(runs, scene);
  const slices = PLANES.flatMap(plane => sources.map(source => new Slice(plane, source, scene)));
  const layers = layerControls(runs, scene),
    planes = choices(
      { ...Object.fromEntries(PLANES.map(plane => [plane.name, plane])), 'All planes': null },
      plane => scene.change({ plane, enlarged: null }),
      'planes',
    );
  const panes = html(
      'div',
      { class: 'slices', style: `--columns: ${sources.length === 4 ? 4 : 3}` },
      slices.map(slice => slice.node),
    ),
    bars = html('div', { class: 'scale' }),
    meaning = html('p', { class: 'note' }),
    reading = html('output');

  scene.onChange = () => {
    for (const slice of slices) {
      slice.node.hidden = scene.enlarged ? slice !== scene.enlarged : !!scene.plane && slice.name !== scene.plane.name;
      if (!slice.node.hidden) slice.draw();
    }
    panes.classList.toggle('enlarged', !!scene.enlarged);
    layers.show();
    planes.press(scene.plane);
    const scaled = new Map(sources.map(source => [source.layer().isDose || source.layer().label, source.layer()]));
    bars.replaceChildren(...[...scaled.values()].map(layer => scaleBar(layer, scene)));
    reading.textContent = readings(sources, scene);
    meaning.textContent = meanings(sources, scene);
  };

  place.append(
    ...sources.filter(source => source.run).map(source => highestDoseLine(source, scene)),
    html('div', { class: 'controls' }, layers.nodes, runs.length > 1 ? planes.node : ''),
    panes,
    bars,
    html('div', { class: 'controls' }, doseControls(scene)),
    html('div', { class: 'controls' }, viewControls(runs, sources, scene)),
    reading,
    meaning,
    toggles(scene.outlines, scene.hidden, scene.onChange),
  );
  scene.onChange();

  // Paper cannot be scrolled, so it gets every plane.
  let onScreen;
  addEventListener('beforeprint', () => {
    onScreen = scene.plane;
    scene.change({ plane: null });
  });
  addEventListener('afterprint', () => scene.change({ plane: onScreen }));
}
