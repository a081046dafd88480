// Elements and SVG charts. Text only ever enters the page as a text node.

// The Okabe-Ito colours, then some of Paul Tol's: both sets were made for colour-blind readers.
const COLOURS = [
  '#d55e00',
  '#0072b2',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#882255',
  '#999933',
  '#777777',
  '#332288',
  '#44aa99',
  '#aa4499',
  '#117733',
  '#cc6677',
  '#6699cc',
  '#997700',
];
const RUN_COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#332288'];
const INK = '#1b2430';
const DASHES = ['', '6 3', '2 2', '8 2 2 2', '1 4', '10 5'];

// The style prints this on every sheet. Escaped, it is a string to CSS whatever it holds.
const dated = [...document.querySelectorAll('.facts dt')].find(term => term.textContent === 'Date');
const sheetTitle = [document.title, dated?.nextSibling.textContent ?? []].flat().join(' · ');
document.documentElement.style.setProperty('--title', `"${CSS.escape(sheetTitle.replaceAll('\n', '; '))}"`);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat());
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
const largest = values => values.reduce((most, value) => Math.max(most, value), -Infinity);
const smallest = values => values.reduce((least, value) => Math.min(least, value), Infinity);
const short = value => String(Number(value.toPrecision(6)));

/** The function, computed at most once. */
function once(compute) {
  let known;
  return () => (known ??= compute());
}

/** The range with a share of its width added at both ends; never empty. */
function padded(values, share = 0.06) {
  const [least, most] = [smallest(values), largest(values)];
  const room = share * (most - least) || 1;
  return [least - room, most + room];
}

function ticks([least, most], count) {
  const rough = (most - least) / count,
    decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= 0.75 * rough);
  const first = Math.ceil(least / step - 1e-9);
  return Array.from({ length: Math.floor(most / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

function figure(title, detail, ...content) {
  return html('figure', {}, html('figcaption', {}, html('b', {}, title), html('span', {}, detail)), ...content);
}

function swatch(colour, dash = '') {
  return svg(
    'svg',
    { viewBox: '0 0 24 10', 'aria-hidden': true },
    svg('path', { d: 'M0 5H24', stroke: colour, 'stroke-width': 3, 'stroke-dasharray': dash }),
  );
}

function legend(entries) {
  return html(
    'div',
    { class: 'legend' },
    entries.map(({ label, colour, dash }) => html('span', {}, swatch(colour, dash), label)),
  );
}

/** Axes with a grid. The marks are made in data units, and `add` puts them on the chart. */
class Chart {
  static clips = 0;

  constructor({ width = 280, height = 170, x, y, xLabel, xNames, xTicks, yLabel = '' }) {
    this.box = { left: yLabel ? 46 : 8, right: width - 10, top: 16, bottom: height - 34 };
    this.domain = { x, y };
    Object.assign(this, { width, height });
    this.node = svg('svg', {
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'aria-label': `${yLabel || 'Courses'} against ${xLabel}`,
    });
    const { left, right, top, bottom } = this.box;
    for (const value of yLabel ? ticks(y, height / 55) : []) {
      this.add(
        svg('path', { class: 'rule', d: `M${left} ${this.y(value)}H${right}` }),
        svg('text', { x: left - 5, y: this.y(value) + 4, 'text-anchor': 'end' }, short(value)),
      );
    }
    for (const value of xNames?.keys() ?? xTicks ?? ticks(x, width / 70)) {
      this.add(
        svg('path', { class: 'axis', d: `M${this.x(value)} ${bottom}v4` }),
        svg('text', { x: this.x(value), y: bottom + 16, 'text-anchor': 'middle' }, xNames?.[value] ?? short(value)),
      );
    }
    this.add(
      svg('path', { class: 'axis', d: `M${left} ${bottom}H${right}` }),
      svg('text', { x: (left + right) / 2, y: height - 4, 'text-anchor': 'middle' }, xLabel),
      svg('text', { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)`, 'text-anchor': 'middle' }, yLabel),
    );
  }

  x(value) {
    const [least, most] = this.domain.x;
    return this.box.left + ((this.box.right - this.box.left) * (value - least)) / (most - least);
  }

  y(value) {
    const [least, most] = this.domain.y;
    return this.box.bottom - ((this.box.bottom - this.box.top) * (value - least)) / (most - least);
  }

  /** The x value under the pointer. */
  pointed(event) {
    const frame = this.node.getBoundingClientRect(),
      [least, most] = this.domain.x;
    const share =
      (((event.clientX - frame.left) * this.width) / frame.width - this.box.left) / (this.box.right - this.box.left);
    return least + clamp(share, 0, 1) * (most - least);
  }

  /** The y value under the pointer. */
  pointedY(event) {
    const frame = this.node.getBoundingClientRect(),
      { top, bottom } = this.box,
      [least, most] = this.domain.y;
    const share = (bottom - ((event.clientY - frame.top) * this.height) / frame.height) / (bottom - top);
    return least + clamp(share, 0, 1) * (most - least);
  }

  /** The marks, cut off at the axes. */
  clipped(...marks) {
    const { left, right, top, bottom } = this.box,
      id = `clip${Chart.clips++}`;
    // A little room, so that a line along the edge keeps its width.
    const frame = svg('rect', { x: left, y: top - 2, width: right - left, height: bottom - top + 3 });
    return svg('g', {}, svg('clipPath', { id }, frame), svg('g', { 'clip-path': `url(#${id})` }, ...marks));
  }

  /** Calls `onMove` from a press until its release, and then `onEnd`. */
  onDrag(onMove, onEnd = () => {}) {
    let start = null;
    fill(
      this.node,
      {
        pointerdown: event => {
          if (event.button !== 0) return;
          this.node.setPointerCapture(event.pointerId);
          start = event;

          // A finger that has not moved yet may be about to scroll the page.
          if (event.pointerType !== 'touch') onMove(event, start);
        },
        pointermove: event => start && onMove(event, start),
        pointerup: event => {
          if (start) onEnd(event, start);
          start = null;
        },
        pointercancel: () => (start = null),
      },
      [],
    );
    this.node.classList.add('draggable');
  }

  add(...marks) {
    this.node.append(...marks.flat());
    return this;
  }

  points(xs, ys) {
    return xs.map((x, i) => `${this.x(x).toFixed(1)},${this.y(ys[i]).toFixed(1)}`);
  }

  line(xs, ys, colour, dash = '') {
    return svg('polyline', {
      class: 'curve',
      points: this.points(xs, ys).join(' '),
      stroke: colour,
      'stroke-dasharray': dash,
    });
  }

  dots(xs, ys, colour) {
    return xs.map((x, i) => svg('circle', { cx: this.x(x), cy: this.y(ys[i]), r: 2.5, fill: colour }));
  }

  band(xs, lows, highs, colour) {
    return svg('polygon', {
      points: [...this.points(xs, lows), ...this.points(xs, highs).reverse()].join(' '),
      fill: colour,
      'fill-opacity': 0.25,
    });
  }

  rectangle(fromX, toX, fromY, toY, attributes) {
    return svg('rect', {
      x: this.x(fromX),
      y: this.y(toY),
      width: Math.max(0, this.x(toX) - this.x(fromX)),
      height: Math.max(0, this.y(fromY) - this.y(toY)),
      ...attributes,
    });
  }

  upright(x, attributes) {
    return svg('path', { d: `M${this.x(x)} ${this.box.top - 2}V${this.box.bottom}`, ...attributes });
  }
}
