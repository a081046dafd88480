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

  /** Marching squares in the plane of two axes through a point. Calls `segment` with two [across, down] ends in mm. */
  trace(level, across, down, through, segment) {
    const point = [...through],
      width = this.counts[across];
    const position = (axis, index) => this.originMm[axis] + index * this.spacingMm[axis];
    const row = j =>
      Float32Array.from({ length: width }, (_, i) => {
        point[across] = position(across, i);
        point[down] = position(down, j);
        return this.at(point) - level;
      });

    let upper = row(0);
    if (Number.isNaN(upper[0])) return;
    for (let j = 1; j < this.counts[down]; j++) {
      const lower = row(j);
      for (let i = 1; i < width; i++) {
        const inside = (upper[i - 1] < 0) + (upper[i] < 0) + (lower[i] < 0) + (lower[i - 1] < 0);
        if (inside === 0 || inside === 4) continue;
        const corners = [
          [i - 1, j - 1, upper[i - 1]],
          [i, j - 1, upper[i]],
          [i, j, lower[i]],
          [i - 1, j, lower[i - 1]],
        ];
        const cuts = corners.flatMap(([fromI, fromJ, from], corner) => {
          const [toI, toJ, to] = corners[(corner + 1) % 4],
            share = from / (from - to);
          return from < 0 === to < 0
            ? []
            : [[position(across, fromI + share * (toI - fromI)), position(down, fromJ + share * (toJ - fromJ))]];
        });
        for (let cut = 0; cut < cuts.length; cut += 2) segment(cuts[cut], cuts[cut + 1]);
      }
      upper = lower;
    }
  }
}
