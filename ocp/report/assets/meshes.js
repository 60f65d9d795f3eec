// Triangle meshes as {points, faces}, with normals if they are to be shaded, and the algebra that poses them.

const ZERO = [0, 0, 0];
const add = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const norm = (a) => Math.hypot(...a);
const unit = (a) => (norm(a) > 1e-9 ? a.map((value) => value / norm(a)) : [0, 0, 1]);

function rotate([x, y, z, w], vector) {
  const axis = [x, y, z];
  return add(vector, cross(axis, add(cross(axis, vector), vector, w)), 2);
}

/** The surface that a profile of [distance along `axis`, radius, latitude of the normal] sweeps round it. */
function lathe(origin, axis, profile, sides) {
  const u = unit(cross(axis, Math.abs(axis[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]));
  const v = cross(axis, u);
  const points = [], normals = [], faces = [];
  profile.forEach(([along, radius, latitude = 0], ring) => {
    for (let side = 0; side < sides; side++) {
      const angle = (2 * Math.PI * side) / sides;
      const outward = add(add(ZERO, u, Math.cos(angle)), v, Math.sin(angle));
      points.push(add(add(origin, axis, along), outward, radius));
      normals.push(add(add(ZERO, outward, Math.cos(latitude)), axis, Math.sin(latitude)));
      const here = ring * sides + side, next = ring * sides + ((side + 1) % sides);
      if (ring > 0) faces.push([here - sides, next - sides, next], [here - sides, next, here]);
    }
  });
  return { points, normals, faces };
}

function capsule({ start, end, radius }) {
  const along = add(end, start, -1);
  // Thin capsules get fewer triangles: the time of a redraw grows with their number.
  const [sides, rings] = radius > 0.055 ? [16, 4] : radius > 0.03 ? [12, 3] : [8, 2];
  const cap = (centre, first) => Array.from({ length: rings + 1 }, (_, ring) => {
    const latitude = first + (Math.PI / 2) * (ring / rings);
    return [centre + radius * Math.sin(latitude), radius * Math.cos(latitude), latitude];
  });
  const profile = [...cap(0, -Math.PI / 2), ...cap(norm(along), 0)];
  return lathe(start, unit(along), profile, sides);
}

/** A tube along `places` that swells to `radius` a little above the middle of its length, like a muscle. */
function spindle(places, radius) {
  const lengths = places.slice(1).map((place, at) => norm(add(place, places[at], -1)));
  const whole = lengths.reduce((sum, length) => sum + length), mesh = { points: [], normals: [], faces: [] };
  let done = 0;
  lengths.forEach((length, at) => {
    const rings = Math.ceil((5 * length) / whole);
    const profile = Array.from({ length: rings + 1 }, (_, ring) => {
      const along = (length * ring) / Math.max(rings, 1), share = Math.min((done + along) / whole, 1);
      return [along, 0.003 + radius * Math.sin(Math.PI * share ** 0.75) ** 2];
    });
    const piece = lathe(places[at], unit(add(places[at + 1], places[at], -1)), profile, 5), first = mesh.points.length;
    mesh.points.push(...piece.points), mesh.normals.push(...piece.normals);
    mesh.faces.push(...piece.faces.map((face) => face.map((corner) => corner + first)));
    done += length;
  });
  return mesh;
}

function arrow(origin, vector) {
  const length = norm(vector), head = Math.min(0.09, 0.6 * length), neck = length - head;
  const profile = [[0, 0], [0, 0.13 * head], [neck, 0.13 * head], [neck, 0.38 * head], [length, 0]];
  return lathe(origin, unit(vector), profile, 10);
}

/** Flat faces of four corners each, anticlockwise from outside. */
function facets(quads) {
  const normals = quads.flatMap(([a, b, c, d]) => Array(4).fill(unit(cross(add(c, a, -1), add(d, b, -1)))));
  const faces = quads.flatMap((_, at) => [[4 * at, 4 * at + 1, 4 * at + 2], [4 * at, 4 * at + 2, 4 * at + 3]]);
  return { points: quads.flat(), normals, faces };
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
