// Volumes as PackedVolume.cs writes them, and their contours in a plane.

class Volume {
  static async unpack({ originMm, spacingMm, counts, step, data }) {
    const text = atob(data),
      packed = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
    const bytes = new Uint8Array(
      await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer(),
    );
    const levels = new Int16Array(bytes.length / 2);
    for (let i = 0, level = 0; i < levels.length; i++) {
      const folded = bytes[i] | (bytes[levels.length + i] << 8);
      level += (folded >> 1) ^ -(folded & 1);
      levels[i] = level;
    }
    return Object.assign(new Volume(), { originMm, spacingMm, counts, step, levels });
  }

  /** The outer faces along an axis. */
  extent(axis) {
    return [-0.5, this.counts[axis] - 0.5].map(index => this.originMm[axis] + index * this.spacingMm[axis]);
  }

  /** Trilinear; NaN outside the volume. */
  at(point) {
    const { originMm, spacingMm, counts, levels } = this,
      nx = counts[0],
      ny = counts[1],
      nz = counts[2];
    let x = (point[0] - originMm[0]) / spacingMm[0],
      y = (point[1] - originMm[1]) / spacingMm[1],
      z = (point[2] - originMm[2]) / spacingMm[2];
    if (x < -0.5 || y < -0.5 || z < -0.5 || x > nx - 0.5 || y > ny - 0.5 || z > nz - 0.5) return NaN;
    x = clamp(x, 0, nx - 1);
    y = clamp(y, 0, ny - 1);
    z = clamp(z, 0, nz - 1);
    const i = x | 0,
      j = y | 0,
      k = z | 0,
      u = x - i,
      v = y - j,
      w = z - k;
    const dx = u > 0 ? 1 : 0,
      dy = v > 0 ? nx : 0,
      dz = w > 0 ? nx * ny : 0,
      a = (k * ny + j) * nx + i,
      b = a + dz;
    const near =
      (1 - v) * ((1 - u) * levels[a] + u * levels[a + dx]) + v * ((1 - u) * levels[a + dy] + u * levels[a + dy + dx]);
    const far =
      (1 - v) * ((1 - u) * levels[b] + u * levels[b + dx]) + v * ((1 - u) * levels[b + dy] + u * levels[b + dy + dx]);
    return this.step * ((1 - w) * near + w * far);
  }

  /** The voxel centre at which `measure(value, point)` is greatest, and that measure. */
  peak(measure = value => value) {
    const { originMm, spacingMm, counts, levels } = this,
      point = [0, 0, 0];
    let best = { value: -Infinity };
    for (let k = 0, index = 0; k < counts[2]; k++) {
      point[2] = originMm[2] + k * spacingMm[2];
      for (let j = 0; j < counts[1]; j++) {
        point[1] = originMm[1] + j * spacingMm[1];
        for (let i = 0; i < counts[0]; i++) {
          point[0] = originMm[0] + i * spacingMm[0];
          const value = measure(this.step * levels[index++], point);
          if (value > best.value) best = { value, point: [...point] };
        }
      }
    }
    return best;
  }

  /** The values in the plane of two axes through a point, on the volume's own rows and columns. */
  section(across, down, through) {
    const point = [...through],
      [width, height] = [this.counts[across], this.counts[down]],
      values = new Float32Array(width * height);
    const placeMm = (i, j) => [
      this.originMm[across] + i * this.spacingMm[across],
      this.originMm[down] + j * this.spacingMm[down],
    ];
    for (let j = 0; j < height; j++) {
      for (let i = 0; i < width; i++) {
        [point[across], point[down]] = placeMm(i, j);
        values[j * width + i] = this.at(point);
      }
    }
    return { values, width, height, placeMm };
  }
}

/** Marching squares on a section. Each segment has two [across, down] ends in mm. */
function contour({ values, width, height, placeMm }, level) {
  const segments = [];
  if (Number.isNaN(values[0])) return segments;
  for (let j = 1; j < height; j++) {
    for (let i = 1, at = j * width + 1; i < width; i++, at++) {
      const above = at - width,
        below = (values[above - 1] < level) + (values[above] < level) + (values[at] < level) + (values[at - 1] < level);
      if (below === 0 || below === 4) continue;
      const corners = [
        [i - 1, j - 1, values[above - 1] - level],
        [i, j - 1, values[above] - level],
        [i, j, values[at] - level],
        [i - 1, j, values[at - 1] - level],
      ];
      const cuts = corners.flatMap(([fromI, fromJ, from], corner) => {
        const [toI, toJ, to] = corners[(corner + 1) % 4],
          share = from / (from - to);
        return from < 0 === to < 0 ? [] : [placeMm(fromI + share * (toI - fromI), fromJ + share * (toJ - fromJ))];
      });
      for (let cut = 0; cut < cuts.length; cut += 2) segments.push(cuts.slice(cut, cut + 2));
    }
  }
  return segments;
}
