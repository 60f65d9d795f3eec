"""What stands round a person: terrain, obstacles, seats, rails, walls and carried boxes."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.body.links import SIDES
from ocp.report.drawing import colours
from ocp.report.drawing.obstacle_shapes import shape_of
from ocp.report.drawing.stage import Actor, FloorMark, Solid, Surface
from ocp.report.drawing.terrain_shapes import ground_between
from ocp.report.scenes import contacts
from ocp.trajectory.trajectory import Trajectory
from ocp.world.objects import MovedBox
from ocp.world.terrain import Plane, Terrain

_AROUND = np.array([0.45, 0.35])  # m of terrain beyond the joints, along x and y
_ON_IT = 0.04  # m


@dataclass
class Surroundings:
    """`level` is the height of the floor, on which any other terrain stands."""

    props: list[Solid] = field(default_factory=list)
    surfaces: list[Surface] = field(default_factory=list)
    marks: list[FloorMark] = field(default_factory=list)
    level: float = 0.0


def surroundings(t: Trajectory) -> Surroundings:
    found, joints = Surroundings(), t.motion.positions.reshape(-1, 3)
    low, high = joints.min(axis=0), joints.max(axis=0)
    prints = [
        (outline, colours.FOOTPRINT[side]) for side in SIDES for outline in contacts.footprints(t, side)
    ]
    if isinstance(t.terrain, Plane):
        found.marks = [FloorMark(*one) for one in prints]
    else:
        ground, found.level = ground_between(t.terrain, low[:2] - _AROUND, high[:2] + _AROUND)
        found.surfaces = [ground] * bool(len(ground.quads)) + [_footprint(t.terrain, *one) for one in prints]
    for obstacle in t.obstacles:
        if not isinstance(obstacle, Terrain):
            shape = shape_of(obstacle, (low - 1, high + 1))
            (found.props if isinstance(shape, Solid) else found.surfaces).append(shape)  # type: ignore[arg-type]
    for name, centre, heading in contacts.rests(t):
        if min(thing.distance(centre) for thing in (t.terrain, *t.obstacles)) > _ON_IT:
            floor = float(t.terrain.below(centre)[2])
            found.props += _stool(centre, heading, floor) if name == "seat" else _post(centre, floor)
    return found


def crate(box: MovedBox, samples: Ints) -> Actor:
    """Slats round its four sides, and across its bottom."""
    radius = 0.012
    x, y, z = box.size / 2 - radius
    corners = [(x, y), (-x, y), (-x, -y), (x, -y), (x, y)]
    ends = [((*corner, -z), (*corner, z)) for corner in corners[:4]]
    for height, side in product(np.linspace(-z, z, 5), range(4)):
        ends.append(((*corners[side], height), (*corners[side + 1], height)))
    ends += [((at, -y, -z), (at, y, -z)) for at in np.linspace(-x, x, 6)[1:-1]]
    return Actor(
        [Solid(np.array(start), np.array(end), radius, colours.LOAD) for start, end in ends],
        box.placements[samples, None],
    )


def _footprint(terrain: Terrain, outline: Floats, colour: str) -> Surface:
    """Just above the ground. Where it overhangs a step it stays level."""
    points = terrain.below(outline)
    points[:, 2] = np.maximum(points[:, 2], points[[1, 4], 2].max() - 0.02) + 0.004
    sides = np.diff(outline[:3], axis=0)
    points = points if np.linalg.det(sides) > 0 else points[::-1]
    return Surface(points[[[0, 1, 4, 5], [1, 2, 3, 4]]], colour)


def _post(top: Floats, floor: float) -> list[Solid]:
    """Stands for whatever a hand or a knee rests on, if the task has no obstacle there."""
    return [Solid(top, top, 0.03, colours.SEAT), Solid(top, np.array([*top[:2], floor]), 0.012, colours.SEAT)]


def _stool(top: Floats, heading: float, floor: float) -> list[Solid]:
    """Slats on four legs, with their upper side at the height of `top`."""
    radius, back, front, half_width = 0.016, -0.18, 0.12, 0.19
    forward = np.array([np.cos(heading), np.sin(heading), 0])
    left = np.cross([0, 0, 1], forward)

    def rod(start: tuple[float, float, float], end: tuple[float, float, float]) -> Solid:
        first, last = ([*top[:2], z] + x * forward + y * left for x, y, z in (start, end))
        return Solid(first, last, radius, colours.SEAT)

    level = top[2] - radius
    rods = [rod((x, -half_width, level), (x, half_width, level)) for x in np.linspace(back, front, 13)]
    for y in (-half_width, half_width):
        rods += [rod((x, y, level), (x, y, floor + radius)) for x in (back, front)]
        rods += [rod((back, y, z), (front, y, z)) for z in (level, floor + 0.4 * (level - floor))]
    return rods
