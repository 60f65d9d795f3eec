// Draws a scene (see viewer.py) at any time and from any side, with Plotly.
// All of it is one mesh, shaded here through a colour scale: each further trace slows a redraw, and
// Plotly's own light cannot be put behind the viewer.

const TEXELS = 256; // Plotly samples a colour scale this many times
// Heights of the layers of the floor, far enough apart for the depth buffer.
const LEVEL = { floor: -0.009, grid: -0.006, shadow: -0.003, mark: 0 };

/** A colour scale in which each "#rrggbb" has a run from dark to full, and where a shade lies in it. */
function shadeScale(colours) {
  const run = Math.floor(TEXELS / colours.length);
  const dim = (colour, share) =>
    `rgb(${[1, 3, 5].map((at) => Math.round(share * parseInt(colour.slice(at, at + 2), 16)))})`;
  // Both ends of a run are level, so that it does not bleed into its neighbours.
  const stops = [[0, 0.5], [1, 0.5], [run - 4, 1], [run - 1, 1]];
  const scale = colours.flatMap((colour, index) =>
    stops.map(([texel, share]) => [(index * run + texel) / (TEXELS - 1), dim(colour, share)]));
  scale.at(-1)[0] = 1;
  return { scale, at: (colour, shade) => (colours.indexOf(colour) * run + 1.5 + shade * (run - 4)) / TEXELS };
}

/** One mesh3d trace of some {colour, points, faces, normals, light}. */
function meshTrace(meshes, light) {
  const { scale, at } = shadeScale([...new Set(meshes.map((mesh) => mesh.colour))]);
  const [x, y, z, i, j, k, intensity] = [[], [], [], [], [], [], []];
  for (const mesh of meshes) {
    const first = x.length, dark = at(mesh.colour, 0), span = at(mesh.colour, 1) - dark;
    mesh.points.forEach((point, index) => {
      const lit = mesh.normals ? Math.max(0, dot(mesh.normals[index], mesh.light ?? light)) : 1;
      x.push(point[0]), y.push(point[1]), z.push(point[2]), intensity.push(dark + lit * span);
    });
    for (const face of mesh.faces) i.push(first + face[0]), j.push(first + face[1]), k.push(first + face[2]);
  }
  const lighting = { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 };
  const colouring = { intensity, colorscale: scale, cmin: 0, cmax: 1, showscale: false, lighting };
  return { type: "mesh3d", x, y, z, i, j, k, hoverinfo: "skip", ...colouring };
}

/** A function that blends any list with one row a frame to its value at `time`. */
function blender(times, time) {
  const after = times.findIndex((frameTime) => frameTime > time);
  if (after <= 0) return (rows) => rows.at(after);
  const share = (time - times[after - 1]) / (times[after] - times[after - 1]);
  // A null marks a gap, and next to one the nearer frame counts.
  const mix = (from, to) => (from === null || to === null ? (share < 0.5 ? from : to) : from + share * (to - from));
  return (rows) => rows[after - 1].map((value, column) => mix(value, rows[after][column]));
}

function direction(azimuth, elevation) {
  return unit([Math.cos(azimuth), Math.sin(azimuth), Math.tan(Math.min(elevation, 1.55))]);
}

/** Lifts a mesh that was drawn on a level floor on to one at z = level + rise · x. */
const onFloor = (mesh, { rise, level }) =>
  ({ ...mesh, points: mesh.points.map(([x, y, z]) => [x, y, z + level + rise * x]) });

function stillMeshes(scene) {
  const { grid: [xs, ys], colours, marks, props, surfaces, walls } = scene;
  const [left, right, near, far, half] = [xs[0], xs.at(-1), ys[0], ys.at(-1), 0.006];
  const floor = [
    { colour: colours.floor, ...rectangle(left, right, near, far, LEVEL.floor) },
    ...xs.map((x) => ({ colour: colours.grid, ...rectangle(x - half, x + half, near, far, LEVEL.grid) })),
    ...ys.map((y) => ({ colour: colours.grid, ...rectangle(left, right, y - half, y + half, LEVEL.grid) })),
    ...marks.map(({ colour, outline }) => ({ colour, ...patch(outline, LEVEL.mark) })),
  ];
  return [
    ...floor.map((mesh) => onFloor(mesh, scene)),
    ...walls.map((wall) => ({ colour: colours.ramp, ...facets([wall]) })),
    ...props.flatMap((prop) => [
      { colour: prop.colour, ...capsule(prop) },
      { colour: colours.shadow, ...onFloor(shadow(prop.start, prop.end, prop.radius, LEVEL.shadow), scene) },
    ]),
    ...surfaces.flatMap(({ colour, quads }) => {
      const mesh = facets(quads), flat = mesh.points.map(([x, y]) => [x, y, LEVEL.shadow]);
      return [{ colour, ...mesh }, onFloor({ colour: colours.shadow, points: flat, faces: mesh.faces }, scene)];
    }),
  ];
}

class Stage {
  constructor(element, scene) {
    this.element = element;
    this.scene = scene;
    const [low, high] = scene.bounds;
    this.middle = low.map((value, axis) => (value + high[axis]) / 2);
    this.ground = (scene.focus[0][2] + scene.focus.at(-1)[2]) / 2;
    this.height = Math.max(scene.height, 0.3);
    this.extent = Math.max(...add(high, low, -1));
    this.capsules = scene.actors.map((actor) => actor.solids.map(capsule));
    this.still = stillMeshes(scene);
    this.bones = scene.cords && scene.actors[0].solids.map((solid) => capsule({ ...solid, radius: Math.min(solid.radius, 0.02 + 0.15 * solid.radius) }));
  }

  showsCords(hidden) {
    return Boolean(this.scene.cords) && !hidden.includes(this.scene.cords.name);
  }

  cordMeshes(blend, hidden) {
    if (!this.showsCords(hidden)) return [];
    const { paths, glows, colours } = this.scene.cords, poses = blend(this.scene.actors[0].frames);
    return blend(glows).map((glow, index) => {
      const { parts, points, radius } = paths[index];
      const places = parts.map((part, at) => {
        const turn = poses.slice(7 * part + 3, 7 * part + 7);
        return add(poses.slice(7 * part, 7 * part + 3), rotate(turn.map((value) => value / norm(turn)), points[at]));
      });
      const step = Math.floor(Math.sqrt(Math.max(glow, 0)) * colours.length);
      return { colour: colours[Math.min(step, colours.length - 1)], ...spindle(places, radius) };
    });
  }

  actorMeshes(blend, light, hidden) {
    return this.scene.actors.flatMap((actor, actorIndex) => {
      if (hidden.includes(actor.name)) return [];
      const poses = blend(actor.frames);
      return actor.solids.flatMap(({ part, start, end, radius, colour }, solidIndex) => {
        const position = poses.slice(7 * part, 7 * part + 3), blended = poses.slice(7 * part + 3, 7 * part + 7);
        if (position.includes(null)) return [];
        const turn = blended.map((value) => value / norm(blended));
        const place = (point) => add(position, rotate(turn, point));
        const isBone = actorIndex === 0 && this.showsCords(hidden) && this.scene.cords.slim.includes(part);
        const mesh = (isBone ? this.bones : this.capsules[actorIndex])[solidIndex];
        // Turning the light back is cheaper than turning every normal.
        const ownLight = rotate([turn[0], turn[1], turn[2], -turn[3]], light);
        const cast = shadow(place(start), place(end), radius, LEVEL.shadow);
        return [
          { ...mesh, colour: isBone ? this.scene.cords.bone : colour, points: mesh.points.map(place), light: ownLight },
          { colour: this.scene.colours.shadow, ...onFloor(cast, this.scene) },
        ];
      });
    });
  }

  arrowMeshes(blend, eye) {
    return this.scene.arrows.map(({ frames, colour }) => {
      const ends = blend(frames), mesh = arrow(ends.slice(0, 3), ends.slice(3));
      // A ground force runs up inside the leg. Shrunk towards the eye it looks the same, but is in front.
      return { ...mesh, colour, points: mesh.points.map((point) => add(point, add(eye, point, -1), 0.4)) };
    });
  }

  hazeTraces(blend, hidden) {
    return this.scene.hazes.filter(({ name }) => !hidden.includes(name)).flatMap(({ colour, points, radii }) => {
      const flat = blend(points), [x, y, z] = [0, 1, 2].map((axis) => flat.filter((_, at) => at % 3 === axis));
      if (x.every((value) => value === null)) return [];
      if (!radii) return { type: "scatter3d", mode: "lines", x, y, z, line: { color: colour, width: 2 } };
      const balls = blend(radii).map((radius, at) => {
        const centre = [x[at], y[at], z[at]];
        return { colour, ...capsule({ start: centre, end: centre, radius }), normals: null };
      });
      return { ...meshTrace(balls), opacity: 0.12 };
    });
  }

  draw(time, { azimuth, elevation, zoom, follow, hidden }) {
    const blend = blender(this.scene.time, time);
    const [x, y, z] = follow ? blend(this.scene.focus) : [this.middle[0], this.middle[1], this.ground];
    const target = [x, y, z + 0.46 * this.height];
    const distance = 1.6 * 2 ** -zoom * (follow ? this.height : 0.65 * this.height + 0.35 * this.extent);
    const eye = add(target, direction(azimuth, elevation), distance);
    const light = direction(azimuth - 0.5, elevation + 0.35);
    const meshes = [...this.still, ...this.actorMeshes(blend, light, hidden), ...this.arrowMeshes(blend, eye)];
    meshes.push(...this.cordMeshes(blend, hidden));

    // Plotly clips to its axes and counts the camera from their middle. They make a cube in metres.
    const side = this.extent + 8 + distance;
    const fromMiddle = (point) => Object.fromEntries(add(point, this.middle, -1).map((at, n) => ["xyz"[n], at]));
    const scene = {
      aspectmode: "manual",
      aspectratio: { x: side, y: side, z: side },
      camera: { center: fromMiddle(target), eye: fromMiddle(eye) },
      hovermode: false,
    };
    this.middle.forEach((middle, axis) => {
      scene[`${"xyz"[axis]}axis`] = { visible: false, range: [middle - side / 2, middle + side / 2] };
    });
    const layout = { scene, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false };
    // Plotly's default of two rendered pixels for each on screen quadruples the work on plain displays.
    const config = { displayModeBar: false, responsive: true, plotGlPixelRatio: Math.min(devicePixelRatio, 2) };
    return Plotly.react(this.element, [meshTrace(meshes, light), ...this.hazeTraces(blend, hidden)], layout, config);
  }
}
