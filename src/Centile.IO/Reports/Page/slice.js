// One plane of the viewer. Axes are DICOM's: x to the left, y posterior, z superior.

const PLANES = [
  { name: 'Transversal', across: 0, down: 1, normal: 2, downSign: 1, sides: 'RLAP' },
  { name: 'Sagittal', across: 1, down: 2, normal: 0, downSign: -1, sides: 'APSI' },
  { name: 'Coronal', across: 0, down: 2, normal: 1, downSign: -1, sides: 'RLSI' },
];
const CANVAS_PIXELS = 640,
  WASH_PIXELS = 320,
  WASH_OPACITY = 0.55,
  STRONG_OPACITY = 0.85;

/** Colours made for white paper are too dark on a CT. */
const lightened = hex => `rgb(${[1, 3, 5].map(at => 0.7 * parseInt(hex.slice(at, at + 2), 16) + 0.3 * 255)})`;

class Slice {
  /** `scene` is shared by the planes; `moved` is called after this one has changed its point. */
  constructor(plane, scene, moved) {
    Object.assign(this, plane, { scene });
    const { originMm, spacingMm, counts } = scene.backdrop,
      axis = plane.normal;
    const go = index => {
      scene.point[axis] = originMm[axis] + clamp(index, 0, counts[axis] - 1) * spacingMm[axis];
      moved();
    };
    this.index = () => Math.round((scene.point[axis] - originMm[axis]) / spacingMm[axis]);
    this.slider = slider(`${plane.name} slice`, counts[axis], 0, go);
    this.canvas = html('canvas', {
      width: CANVAS_PIXELS,
      height: CANVAS_PIXELS,
      role: 'img',
      'aria-label': `${plane.name} slice`,
      wheel: event => {
        event.preventDefault();
        go(this.index() - Math.sign(event.deltaY));
      },
      click: event => {
        scene.point = this.pointAt(event.offsetX / this.canvas.clientWidth, event.offsetY / this.canvas.clientHeight, [
          ...scene.point,
        ]);
        moved();
      },
    });
    this.node = figure(plane.name, '', this.canvas, this.slider);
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
    const { scene } = this,
      pen = this.canvas.getContext('2d');
    pen.drawImage(this.wash(), 0, 0, CANVAS_PIXELS, CANVAS_PIXELS);
    if (scene.layer.volume && scene.layer.kind !== 'nominal')
      this.stroke(pen, this.boxOf(scene.layer.volume), '#ffffff90', 1.5, [8, 8]);
    if (scene.layer.isDose) this.stroke(pen, this.outline(scene.layer.volume, scene.isodoseGy), '#fff', 2);

    // Where two outlines coincide, that of the earlier structure shows.
    const outlines = scene.outlines
      .filter(({ label }) => !scene.hidden.has(label))
      .map(({ volume, colour }) => [this.outline(volume, 0), colour])
      .reverse();
    for (const [path] of outlines) this.stroke(pen, path, '#000a', 5.5);
    for (const [path, colour] of outlines) this.stroke(pen, path, lightened(colour), 3.5);

    const [x, y] = this.pixelOf([scene.point[this.across], scene.point[this.down]]);
    const cross = new Path2D(`M${x - 18} ${y}h11m14 0h11M${x} ${y - 18}v11m0 14v11`);
    this.stroke(pen, cross, '#000', 4.5);
    this.stroke(pen, cross, '#fff', 2);
    this.label(pen);
    this.slider.value = this.index();
    this.node.querySelector('figcaption span').textContent =
      `${'xyz'[this.normal]} = ${scene.point[this.normal].toFixed(1)} mm`;
  }

  wash() {
    const {
      ct,
      layer,
      scale,
      window: [black, white],
    } = this.scene;
    const image = new ImageData(WASH_PIXELS, WASH_PIXELS),
      point = [...this.scene.point];
    const evenOpacity = layer.isProbability || !ct ? STRONG_OPACITY : WASH_OPACITY;
    for (let pixel = 0; pixel < WASH_PIXELS ** 2; pixel++) {
      this.pointAt(
        ((pixel % WASH_PIXELS) + 0.5) / WASH_PIXELS,
        (Math.floor(pixel / WASH_PIXELS) + 0.5) / WASH_PIXELS,
        point,
      );
      const grey = ct ? clamp((255 * (ct.at(point) - black)) / (white - black), 0, 255) || 0 : 30;
      const value = layer.at(point),
        isWashed = Math.abs(value) >= scale.least;
      const colour =
        layer.colours[isWashed ? clamp(Math.round((255 * (value - scale.from)) / (scale.to - scale.from)), 0, 255) : 0];
      const washedOpacity = layer.isSigned ? Math.min(STRONG_OPACITY, (2.5 * Math.abs(value)) / scale.to) : evenOpacity;
      const opacity = isWashed ? washedOpacity : 0;
      for (let channel = 0; channel < 3; channel++)
        image.data[4 * pixel + channel] = grey + opacity * (colour[channel] - grey);
      image.data[4 * pixel + 3] = 255;
    }
    const canvas = html('canvas', { width: WASH_PIXELS, height: WASH_PIXELS });
    canvas.getContext('2d').putImageData(image, 0, 0);
    return canvas;
  }

  outline(volume, level) {
    const path = new Path2D();
    volume.trace(level, this.across, this.down, this.scene.point, (from, to) => {
      path.moveTo(...this.pixelOf(from));
      path.lineTo(...this.pixelOf(to));
    });
    return path;
  }

  boxOf(volume) {
    const [[left, top], [right, bottom]] = [0, 1].map(end =>
      this.pixelOf([volume.extent(this.across)[end], volume.extent(this.down)[end]]),
    );
    return new Path2D(`M${left} ${top}H${right}V${bottom}H${left}z`);
  }

  stroke(pen, path, strokeStyle, lineWidth, dash = []) {
    Object.assign(pen, { strokeStyle, lineWidth, lineCap: 'round' }).setLineDash(dash);
    pen.stroke(path);
  }

  label(pen) {
    const near = 22,
      middle = CANVAS_PIXELS / 2,
      far = CANVAS_PIXELS - near;
    Object.assign(pen, {
      font: 'bold 24px sans-serif',
      textAlign: 'center',
      textBaseline: 'middle',
      fillStyle: '#fff',
      strokeStyle: '#000',
      lineWidth: 5,
    });
    [
      [near, middle],
      [far, middle],
      [middle, near],
      [middle, far],
    ].forEach((place, side) => {
      pen.strokeText(this.sides[side], ...place);
      pen.fillText(this.sides[side], ...place);
    });
  }
}
