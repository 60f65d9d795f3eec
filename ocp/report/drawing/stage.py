"""What there is to draw, in metres with z up. The viewer and the pictures know nothing else."""

from dataclasses import dataclass, field

import numpy as np

from ocp.arrays import Floats

_GRID_SPACING, _MOST_GRID_LINES = 0.5, 400


@dataclass(frozen=True, eq=False)
class Solid:
    """A capsule, or a sphere if its ends coincide, in the frame of one `part` of its actor."""

    start: Floats
    end: Floats
    radius: float
    colour: str
    part: int = 0


@dataclass(frozen=True, eq=False)
class Surface:
    """A thing that stands still, as `quads` (N, 4, 3) whose corners run anticlockwise seen from outside."""

    quads: Floats
    colour: str


@dataclass(frozen=True, eq=False)
class Actor:
    """Rigid parts that move: `placements` (T, P, 4, 4) are their world transforms.

    A part whose position is NaN is hidden in that frame. An actor whose `name` is in the scene's legend
    can be switched there, and starts as `shown` says.
    """

    solids: list[Solid]
    placements: Floats
    name: str = ""
    shown: bool = True

    def ends(self) -> Floats:
        """Both ends of every solid in the world, (T, S, 2, 3)."""
        local = np.array([(solid.start, solid.end) for solid in self.solids])
        placements = self.placements[:, [solid.part for solid in self.solids]]
        return local @ placements[..., :3, :3].swapaxes(-1, -2) + placements[:, :, None, :3, 3]


def placements_of(positions: Floats, rotations: Floats) -> Floats:
    """An actor's transforms (T, P, 4, 4), from positions (T, P, 3) and rotations that broadcast to them."""
    placements = np.tile(np.eye(4), (*positions.shape[:2], 1, 1))
    placements[..., :3, :3], placements[..., :3, 3] = rotations, positions
    return placements


@dataclass(frozen=True, eq=False)
class Arrow:
    """`origins` and `vectors` are (T, 3). A zero vector hides the arrow."""

    origins: Floats
    vectors: Floats
    colour: str


@dataclass(frozen=True, eq=False)
class Haze:
    """Something see-through: balls of `radii` (T, N) at `points` (T, N, 3), or without radii a thin line
    through the points. A NaN hides a ball and breaks a line. Its `name` in the legend switches it."""

    name: str
    colour: str
    points: Floats
    radii: Floats | None = None


@dataclass(frozen=True, eq=False)
class Cord:
    """A muscle through `points` (N, 3) of the first actor's `parts`. `glow` (T,) is from 0 to 1."""

    parts: list[int]
    points: Floats
    radius: float
    glow: Floats


@dataclass(frozen=True, eq=False)
class FloorMark:
    """A convex `outline` (N, 2) on the floor."""

    outline: Floats
    colour: str


@dataclass(frozen=True, eq=False)
class Stage:
    """Frames at increasing `time`. `props` stand still, in world coordinates.

    A camera that follows keeps to `focus` (T, 2). It starts at `azimuth`, the angle from the x axis
    to where it stands. `legend` says what the colours mean. The viewer starts
    `elevation` radians above the floor and 2 ** `zoom` times nearer than usual.
    Only it draws `hazes` and `cords`, and opens at the time `opening`, by default the first.
    The floor is at z = `level` + `rise` · x. On steps, a third column of `focus` is the height above it.
    """

    time: Floats
    actors: list[Actor]
    focus: Floats
    azimuth: float
    props: list[Solid] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    marks: list[FloorMark] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)  # (colour, meaning)
    surfaces: list[Surface] = field(default_factory=list)
    follow: bool = True
    elevation: float = 0.22
    zoom: float = 0.0
    rise: float = 0.0
    level: float = 0.0
    hazes: list[Haze] = field(default_factory=list)
    opening: float | None = None
    cords: list[Cord] = field(default_factory=list)

    def on_floor(self, places: Floats) -> Floats:
        """The points (..., 3) of the floor at, or straight below, `places` (..., 2 or 3)."""
        return np.concatenate([places[..., :2], self.level + self.rise * places[..., :1]], axis=-1)

    def underfoot(self) -> Floats:
        """The points (T, 3) of the ground that a following camera keeps to."""
        return self.on_floor(self.focus) + self.focus[:, 2:].sum(axis=1, keepdims=True) * np.array([0, 0, 1])

    def ramp_walls(self, margin: float) -> Floats:
        """The four sides (4, 4, 3) of the wedge under a sloping floor; none under a level one."""
        if not self.rise:
            return np.empty((0, 4, 3))
        xs, ys = self.floor_grid(margin)
        top = self.on_floor(np.column_stack([xs[[0, -1, -1, 0]], ys[[0, 0, -1, -1]]]))
        base = np.column_stack([top[:, :2], np.full(4, top[:, 2].min())])
        return np.stack([base, np.roll(base, -1, axis=0), np.roll(top, -1, axis=0), top], axis=1)

    def solids(self) -> tuple[list[Solid], Floats]:
        """The actors' solids, then the props, with their ends in the world (T, S, 2, 3)."""
        actors = list(self.actors)
        if self.props:
            actors.append(Actor(self.props, np.broadcast_to(np.eye(4), (len(self.time), 1, 4, 4))))
        ends = np.concatenate([actor.ends() for actor in actors], axis=1)
        return [solid for actor in actors for solid in actor.solids], ends

    def bounds(self) -> tuple[Floats, Floats]:
        """The lowest and the highest corner of a box round every surface, and every solid in every frame."""
        solids, ends = self.solids()
        radii = np.array([solid.radius for solid in solids])[:, None, None]
        extremes = [ends - radii, ends + radii, *(surface.quads for surface in self.surfaces)]
        points = np.concatenate([extreme.reshape(-1, 3) for extreme in extremes])
        return np.nanmin(points, axis=0), np.nanmax(points, axis=0)

    def floor_grid(self, margin: float) -> tuple[Floats, Floats]:
        """The x and the y of the floor's grid lines. The outermost are its edges."""
        low, high = self.bounds()
        spacing = _GRID_SPACING * np.ceil((high - low)[:2].max() / (_GRID_SPACING * _MOST_GRID_LINES))
        first, last = np.floor((low - margin) / spacing), np.ceil((high + margin) / spacing)
        return spacing * np.arange(first[0], last[0] + 1), spacing * np.arange(first[1], last[1] + 1)
