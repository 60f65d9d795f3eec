// Draws a scene (see viewer.py) at any time and from any side, with Plotly.

const SOLID = { ambient: 0.58, diffuse: 0.52, specular: 0.12, roughness: 0.6, fresnel: 0.05 };
const UNLIT = { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 };
// Heights of the layers of the floor, far enough apart for the depth buffer.
const LEVEL = { floor: -0.009, grid: -0.006, shadow: -0.003, mark: 0 };

/** One trace for each colour of some [colour, mesh] pairs. */
function meshTraces(pairs, lighting) {
  return [...new Set(pairs.map(([colour]) => colour))].map((color) => ({
    type: "mesh3d",
    color,
    hoverinfo: "skip",
    lighting: { ...lighting, vertexnormalsepsilon: 0, facenormalsepsilon: 0 },
    lightposition: { x: -3e4, y: 6e4, z: 0 },
    ...merge(pairs.filter(([colour]) => colour === color).map(([, mesh]) => mesh)),
  }));
}

/** A function that blends any list with one row a frame to its value at `time`. */
function blender(times, time) {
  const after = times.findIndex((frameTime) => frameTime > time);
  if (after <= 0) return (rows) => rows.at(after);
  const share = (time - times[after - 1]) / (times[after] - times[after - 1]);
  return (rows) => rows[after - 1].map((value, column) => value + share * (rows[after][column] - value));
}

class Stage {
  constructor(element, scene) {
    this.element = element;
    this.scene = scene;
    const [low, high] = scene.bounds;
    this.middle = low.map((value, axis) => (value + high[axis]) / 2);
    this.height = high[2];
    // Plotly clips to its axes and scales by them. A cube in metres keeps shapes and lighting true.
    this.reach = Math.max(...add(high, low, -1)) / 2 + 4;
    this.capsules = scene.actors.map((actor) => actor.solids.map(capsule));
    this.still = this.stillTraces();
  }

  stillTraces() {
    const { grid: [xs, ys], colours, marks, props } = this.scene;
    const [left, right, near, far, half] = [xs[0], xs.at(-1), ys[0], ys.at(-1), 0.006];
    const cube = { points: [-1, 1].map((sign) => add(this.middle, [1, 1, 1], sign * this.reach)), faces: [] };
    const flat = [
      [colours.floor, rectangle(left, right, near, far, LEVEL.floor)],
      [colours.floor, cube],
      ...xs.map((x) => [colours.grid, rectangle(x - half, x + half, near, far, LEVEL.grid)]),
      ...ys.map((y) => [colours.grid, rectangle(left, right, y - half, y + half, LEVEL.grid)]),
      ...props.map(({ start, end, radius }) => [colours.shadow, shadow(start, end, radius, LEVEL.shadow)]),
      ...marks.map(({ colour, outline }) => [colour, patch(outline, LEVEL.mark)]),
    ];
    return [...meshTraces(flat, UNLIT), ...meshTraces(props.map((prop) => [prop.colour, capsule(prop)]), SOLID)];
  }

  movingTraces(blend) {
    const solids = [], shadows = [];
    this.scene.actors.forEach((actor, actorIndex) => {
      const poses = blend(actor.frames);
      actor.solids.forEach(({ part, start, end, radius, colour }, solidIndex) => {
        const place = placement(poses.slice(7 * part, 7 * part + 7));
        const { points, faces } = this.capsules[actorIndex][solidIndex];
        solids.push([colour, { points: points.map(place), faces }]);
        shadows.push([this.scene.colours.shadow, shadow(place(start), place(end), radius, LEVEL.shadow)]);
      });
    });
    for (const { frames, colour } of this.scene.arrows) {
      const ends = blend(frames);
      solids.push([colour, arrow(ends.slice(0, 3), ends.slice(3))]);
    }
    return [...meshTraces(solids, SOLID), ...meshTraces(shadows, UNLIT)];
  }

  camera(blend, { azimuth, elevation, zoom, follow }) {
    const [x, y] = follow ? blend(this.scene.focus) : this.middle;
    const target = add([x, y, 0.46 * this.height], this.middle, -1);
    const toEye = [Math.cos(azimuth), Math.sin(azimuth), Math.tan(elevation)];
    const span = follow ? this.height : Math.max(this.height, 0.8 * (this.reach - 4));
    const named = ([x, y, z]) => ({ x, y, z });
    return { center: named(target), eye: named(add(target, unit(toEye), 1.65 * span * 2 ** -zoom)) };
  }

  draw(time, view) {
    const blend = blender(this.scene.time, time);
    const side = 2 * this.reach;
    const scene = {
      aspectmode: "manual",
      aspectratio: { x: side, y: side, z: side },
      camera: this.camera(blend, view),
      hovermode: false,
    };
    ["xaxis", "yaxis", "zaxis"].forEach((name, axis) => {
      scene[name] = { visible: false, range: [this.middle[axis] - this.reach, this.middle[axis] + this.reach] };
    });
    const layout = { scene, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false };
    // Plotly's default of two rendered pixels for each on screen quadruples the work on plain displays.
    const config = { displayModeBar: false, responsive: true, plotGlPixelRatio: Math.min(devicePixelRatio, 2) };
    return Plotly.react(this.element, [...this.still, ...this.movingTraces(blend)], layout, config);
  }
}
