// Triangle meshes as {points, faces}, and the little vector algebra that poses them.

const add = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const norm = (a) => Math.hypot(...a);
const unit = (a) => (norm(a) > 1e-9 ? a.map((value) => value / norm(a)) : [0, 0, 1]);

/** A function that takes a part's points to the world; `pose` is a position and a quaternion. */
function placement(pose) {
  const size = Math.hypot(...pose.slice(3));
  const [x, y, z, w] = pose.slice(3).map((value) => value / size);
  const axis = [x, y, z];
  return (point) => add(add(pose, point), cross(axis, add(cross(axis, point), point, w)), 2);
}

/** The surface that a profile of [distance along `axis`, radius] sweeps round it. */
function lathe(origin, axis, profile, sides) {
  const u = unit(cross(axis, Math.abs(axis[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]));
  const v = cross(axis, u);
  const points = [], faces = [];
  profile.forEach(([along, radius], ring) => {
    for (let side = 0; side < sides; side++) {
      const angle = (2 * Math.PI * side) / sides;
      points.push(add(add(add(origin, axis, along), u, radius * Math.cos(angle)), v, radius * Math.sin(angle)));
      const here = ring * sides + side, next = ring * sides + ((side + 1) % sides);
      if (ring > 0) faces.push([here - sides, next - sides, next], [here - sides, next, here]);
    }
  });
  return { points, faces };
}

function capsule({ start, end, radius }) {
  const along = add(end, start, -1);
  // Thin capsules get fewer triangles: the time of a redraw grows with their number.
  const [sides, rings] = radius > 0.055 ? [16, 4] : radius > 0.03 ? [12, 3] : [8, 2];
  const cap = Array.from({ length: rings + 1 }, (_, ring) => (Math.PI / 2) * (ring / rings));
  const profile = [
    ...cap.map((angle) => [-radius * Math.cos(angle), radius * Math.sin(angle) + 1e-4]),
    ...cap.map((angle) => [norm(along) + 1e-4 + radius * Math.sin(angle), radius * Math.cos(angle) + 1e-4]),
  ];
  return lathe(start, unit(along), profile, sides);
}

function arrow(origin, vector) {
  const length = norm(vector), head = Math.min(0.09, 0.6 * length), neck = length - head;
  const profile = [[0, 0], [0, 0.13 * head], [neck, 0.13 * head], [neck, 0.38 * head], [length, 0]];
  return lathe(origin, unit(vector), profile, 10);
}

/** A convex outline of [x, y], level at `height`. */
function patch(outline, height) {
  const faces = outline.slice(2).map((_, corner) => [0, corner + 1, corner + 2]);
  return { points: outline.map(([x, y]) => [x, y, height]), faces };
}

function rectangle(left, right, near, far, height) {
  return patch([[left, near], [right, near], [right, far], [left, far]], height);
}

/** The shadow of a capsule lit from straight above. */
function shadow(start, end, radius, height) {
  const heading = Math.atan2(end[1] - start[1], end[0] - start[0]);
  const outline = Array.from({ length: 12 }, (_, corner) => {
    const [centre, step] = corner < 6 ? [end, corner] : [start, corner - 1];
    const angle = heading - Math.PI / 2 + (Math.PI * step) / 5;
    return [centre[0] + radius * Math.cos(angle), centre[1] + radius * Math.sin(angle)];
  });
  return patch(outline, height);
}

/** Several meshes as the arrays of one Plotly mesh3d. */
function merge(meshes) {
  const merged = { x: [], y: [], z: [], i: [], j: [], k: [] };
  for (const { points, faces } of meshes) {
    const first = merged.x.length;
    for (const [x, y, z] of points) merged.x.push(x), merged.y.push(y), merged.z.push(z);
    for (const [i, j, k] of faces) merged.i.push(first + i), merged.j.push(first + j), merged.k.push(first + k);
  }
  return merged;
}
