// The buttons, menus and fields that figures share.

const button = (label, click) => html('button', { type: 'button', click: () => click() }, label);

/** Buttons of which at most one is pressed. `options` gives each label its value, and `press` shows a value. */
function choices(options, onChoose, kind = '') {
  const buttons = Object.entries(options).map(([label, value]) => [button(label, () => onChoose(value)), value]);
  return {
    node: html(
      'div',
      { class: `choices ${kind}` },
      buttons.map(([node]) => node),
    ),
    press: chosen => buttons.forEach(([node, value]) => node.setAttribute('aria-pressed', value === chosen)),
  };
}

/** `options` are pairs of a name and a value. The label's `control` is the menu itself. */
function menu(label, options, onChoose) {
  return html(
    'label',
    {},
    label,
    html(
      'select',
      { 'aria-label': label, change: event => onChoose(options[event.target.selectedIndex][1]) },
      options.map(([name]) => html('option', {}, name)),
    ),
  );
}

function checkbox(isChecked, onChange) {
  const box = html('input', { type: 'checkbox', change: () => onChange(box.checked) });
  box.checked = isChecked;
  return box;
}

/** Gives null when it is emptied. */
function numberField(label, onChange, attributes = {}) {
  const change = ({ target }) => onChange(Number.isFinite(target.valueAsNumber) ? target.valueAsNumber : null);
  return html('input', { type: 'number', 'aria-label': label, change, ...attributes });
}

/** A box for each entry, which takes its label out of `hidden` or puts it in. */
function toggles(entries, hidden, onChange) {
  const set = (label, isOn) => (isOn ? hidden.delete(label) : hidden.add(label));
  const boxes = entries.map(({ label }) =>
    checkbox(!hidden.has(label), isOn => {
      set(label, isOn);
      onChange();
    }),
  );
  const setAll = isOn => {
    entries.forEach(({ label }, i) => set(label, (boxes[i].checked = isOn)));
    onChange();
  };
  return html(
    'div',
    { class: 'legend' },
    entries.map(({ label, colour }, i) => html('label', {}, boxes[i], swatch(colour), label)),
    entries.length > 2 ? html('span', {}, button('All', () => setAll(true)), button('None', () => setAll(false))) : '',
  );
}

/** The labels of the structures that have no goal. */
const unjudged = structures => new Set(structures.filter(each => !each.isJudged).map(each => each.label));

function slider(label, count, start, onInput) {
  return html('input', {
    type: 'range',
    'aria-label': label,
    min: 0,
    max: count - 1,
    value: start,
    input: event => onInput(Number(event.target.value)),
  });
}
