// One plane of the viewer. Axes are DICOM's: x to the left, y posterior, z superior.

const PLANES = [
  { name: 'Transversal', across: 0, down: 1, normal: 2, downSign: 1, sides: 'RLAP' },
  { name: 'Sagittal', across: 1, down: 2, normal: 0, downSign: -1, sides: 'APSI' },
  { name: 'Coronal', across: 0, down: 2, normal: 1, downSign: -1, sides: 'RLSI' },
];

/** Drawing is in these units, however many pixels a canvas has. */
const CANVAS_PIXELS = 640;

/** An enlarged pane has this many times the pixels along a side, and its lines and letters are finer by less. */
const ENLARGEMENT = 2,
  ENLARGED_PEN = 0.6;

/** Colours made for white paper are too dark on a CT. */
const lightened = channels => `rgb(${channels.map(channel => 0.7 * channel + 0.3 * 255)})`;
const channelsOf = hex => [1, 3, 5].map(at => parseInt(hex.slice(at, at + 2), 16));

class Slice {
  /** `source` has the pane's `name` and its `layer()`. The `scene` is shared by all panes. */
  constructor(plane, source, scene) {
    Object.assign(this, plane, { source, scene });
    const { originMm, spacingMm, counts } = scene.backdrop,
      axis = plane.normal;
    const go = index => {
      const mm = originMm[axis] + clamp(index, 0, counts[axis] - 1) * spacingMm[axis];
      scene.change({ point: scene.point.with(axis, mm) });
    };
    this.index = () => Math.round((scene.point[axis] - originMm[axis]) / spacingMm[axis]);
    const title = source.name ? `${source.name}: ${plane.name.toLowerCase()}` : plane.name;
    this.slider = slider(`${title} slice`, counts[axis], 0, go);
    this.canvas = html('canvas', {
      role: 'img',
      'aria-label': `${title} slice`,
      wheel: event => {
        event.preventDefault();
        go(this.index() - Math.sign(event.deltaY));
      },
      click: event => {
        const side = this.canvas.clientWidth;
        scene.change({ point: this.pointAt(event.offsetX / side, event.offsetY / side, [...scene.point]) });
      },
    });
    this.enlarge = button('', () => scene.change({ enlarged: scene.enlarged === this ? null : this }));
    this.node = figure(title, '', this.canvas, this.slider);
    this.node.querySelector('figcaption').append(this.enlarge);
  }

  /** Fills in the point at shares of the canvas's width and height. */
  pointAt(right, down, point) {
    const { centreMm, sideMm } = this.scene.view;
    point[this.across] = centreMm[this.across] + (right - 0.5) * sideMm;
    point[this.down] = centreMm[this.down] + this.downSign * (down - 0.5) * sideMm;
    return point;
  }

  pixelOf([across, down]) {
    const { centreMm, sideMm } = this.scene.view;
    return [
      (across - centreMm[this.across]) / sideMm + 0.5,
      (this.downSign * (down - centreMm[this.down])) / sideMm + 0.5,
    ].map(share => share * CANVAS_PIXELS);
  }

  draw() {
    const { scene, canvas } = this,
      layer = this.source.layer(),
      isEnlarged = scene.enlarged === this,
      factor = isEnlarged ? ENLARGEMENT : 1;
    canvas.width = canvas.height = factor * CANVAS_PIXELS;
    this.penSize = isEnlarged ? ENLARGED_PEN : 1;
    const pen = canvas.getContext('2d');
    pen.scale(factor, factor);
    pen.drawImage(this.wash(layer, canvas.width / 2), 0, 0, CANVAS_PIXELS, CANVAS_PIXELS);
    if (layer.volume && layer.key !== 'nominal') this.stroke(pen, this.boxOf(layer.volume), '#ffffff90', 1.5, [8, 8]);

    // Where two outlines coincide, that of the earlier structure shows.
    const outlines = scene.outlines
      .filter(({ label }) => !scene.hidden.has(label))
      .map(({ volume, colour }) => [this.pathOf(contour(this.sectionOf(volume), 0)), colour])
      .reverse();
    for (const [path] of outlines) this.stroke(pen, path, '#000a', 6.5);
    for (const [path, colour] of outlines) this.stroke(pen, path, lightened(channelsOf(colour)), 4.5);
    if (layer.isDose) this.drawIsodoses(pen, layer);

    const [x, y] = this.pixelOf([scene.point[this.across], scene.point[this.down]]);
    const cross = new Path2D(`M${x - 18} ${y}h11m14 0h11M${x} ${y - 18}v11m0 14v11`);
    this.stroke(pen, cross, '#000', 4.5);
    this.stroke(pen, cross, '#fff', 2);
    this.label(pen);
    this.slider.value = this.index();
    this.enlarge.textContent = isEnlarged ? 'Shrink' : 'Enlarge';
    this.node.querySelector('figcaption span').textContent =
      `${'xyz'[this.normal]} = ${scene.point[this.normal].toFixed(1)} mm` + (layer.isSigned ? '' : ` · ${layer.label}`);
  }

  /** Each line carries its level, in a direction of its own so that close lines keep theirs apart. */
  drawIsodoses(pen, layer) {
    const GOLDEN_ANGLE = 2.4,
      BORDER_PIXELS = 40;
    const section = this.sectionOf(layer.volume),
      lines = this.scene.isodoses.lines().map(line => ({ ...line, segments: contour(section, line.levelGy) }));
    for (const { segments, colour } of lines) {
      const path = this.pathOf(segments);
      this.stroke(pen, path, '#0007', 3.6);
      this.stroke(pen, path, colour, 2.2);
    }

    lines.forEach(({ segments, colour, text }, i) => {
      const reach = ([x, y]) => x * Math.sin(i * GOLDEN_ANGLE) - y * Math.cos(i * GOLDEN_ANGLE);
      const places = segments
        .map(([from]) => this.pixelOf(from))
        .filter(place => place.every(pixel => pixel > BORDER_PIXELS && pixel < CANVAS_PIXELS - BORDER_PIXELS));
      if (places.length > 0)
        this.write(pen, text, places.reduce((best, place) => (reach(place) > reach(best) ? place : best)), 18, colour);
    });
  }

  wash(layer, side) {
    const { ct, showsWash } = this.scene,
      [black, white] = this.scene.window,
      paint = showsWash || !layer.isDose ? scaleOf(layer, this.scene).paint : () => null;
    const image = new ImageData(side, side),
      point = [...this.scene.point];
    for (let pixel = 0; pixel < side ** 2; pixel++) {
      this.pointAt(((pixel % side) + 0.5) / side, (Math.floor(pixel / side) + 0.5) / side, point);
      const grey = ct ? clamp((255 * (ct.at(point) - black)) / (white - black), 0, 255) || 0 : 30,
        painted = paint(layer.at(point));
      for (let channel = 0; channel < 3; channel++)
        image.data[4 * pixel + channel] = painted ? grey + painted[1] * (painted[0][channel] - grey) : grey;
      image.data[4 * pixel + 3] = 255;
    }
    const canvas = html('canvas', { width: side, height: side });
    canvas.getContext('2d').putImageData(image, 0, 0);
    return canvas;
  }

  sectionOf(volume) {
    return volume.section(this.across, this.down, this.scene.point);
  }

  pathOf(segments) {
    const path = new Path2D();
    for (const [from, to] of segments) {
      path.moveTo(...this.pixelOf(from));
      path.lineTo(...this.pixelOf(to));
    }
    return path;
  }

  boxOf(volume) {
    const [[left, top], [right, bottom]] = [0, 1].map(end =>
      this.pixelOf([volume.extent(this.across)[end], volume.extent(this.down)[end]]),
    );
    return new Path2D(`M${left} ${top}H${right}V${bottom}H${left}z`);
  }

  stroke(pen, path, strokeStyle, width, dash = []) {
    Object.assign(pen, { strokeStyle, lineWidth: this.penSize * width, lineCap: 'round' }).setLineDash(dash);
    pen.stroke(path);
  }

  write(pen, text, place, size, fillStyle) {
    Object.assign(pen, {
      font: `bold ${this.penSize * size}px sans-serif`,
      textAlign: 'center',
      textBaseline: 'middle',
      fillStyle,
      strokeStyle: '#000',
      lineWidth: 5 * this.penSize,
      lineJoin: 'round',
    }).setLineDash([]);
    pen.strokeText(text, ...place);
    pen.fillText(text, ...place);
  }

  label(pen) {
    const near = 22,
      middle = CANVAS_PIXELS / 2,
      far = CANVAS_PIXELS - near;
    [
      [near, middle],
      [far, middle],
      [middle, near],
      [middle, far],
    ].forEach((place, side) => this.write(pen, this.sides[side], place, 24, '#fff'));
  }
}
