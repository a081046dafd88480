// Draws the figures of each section that the page has.

const runs = JSON.parse(document.getElementById('data').textContent).map((run, i) => ({
  ...run,
  colour: RUN_COLOURS[i],
  dash: DASHES[i],
}));

// Targets come first, so that they have the same colour in every report. Those without a goal come last, and start
// hidden.
const judged = runs.flatMap(({ result }) => result.dvh.map(dvh => dvh.structure));
const targets = runs[0].result.prescriptions.map(level => level.target).filter(target => judged.includes(target));
const others = runs.flatMap(({ result }) => result.structures.map(structure => structure.name));
const structures = [...new Set([...targets, ...judged, ...others])].map((label, i) => ({
  label,
  colour: COLOURS[i % COLOURS.length],
  isJudged: judged.includes(label),
}));

const sections = {
  slices: drawViewer,
  outcomes: drawGains,
  course: drawCourse,
  distributions: drawDistributions,
  dvh: drawDvh,
  causes: drawCauses,
  plan: drawPlan,
  solver: drawSolver,
};
for (const [id, draw] of Object.entries(sections)) {
  const place = document.querySelector(`#${id} .figures`);
  if (place) await draw(place, runs, structures);
}
document.body.dataset.state = 'drawn';
