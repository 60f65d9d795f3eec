"""How a sole lies on the ground."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.body.body import foot_points
from ocp.motion.rotations import about_z
from ocp.world.terrain import Terrain, axes_of, normals_of

_HEEL_AND_BALL, _BALL, _TOES = np.arange(6) < 4, slice(2, 4), slice(4, 6)
_SAME_SURFACE = 0.025  # m from the plane under the ball, beyond which the ground is another step
_TOUCHING = 0.003  # m
_REACH, _PROBE = 0.5, 0.005  # m


@dataclass(frozen=True, eq=False)
class Footprint:
    """`centre` is under the ankle, and `axes` are the surface's. `points` (6, 3) are as in `foot_points`.

    `buried` says which of them is inside the ground, if one is.
    """

    centre: Floats
    axes: Floats
    points: Floats
    touching: Bools
    buried: str


def laid(body: Body, side: str, position: Sequence[float], heading: float, terrain: Terrain) -> Footprint:
    """The foot rests on the surface under its ball, tilts with it, and bends its toes to follow it."""
    flat = sole_outline(body, side) @ about_z(heading)[:2, :2].T
    normal = terrain.axes(position + flat)[:, :, 2].mean(axis=0)
    gradient = -normal[:2] / normal[2]

    def lying() -> tuple[Floats, Floats, Floats]:
        """The axes, the points from the centre, and the centre's height at which each point would touch."""
        axes = axes_of(normals_of(gradient))
        offsets = flat @ axes[:, :2].T
        return axes, offsets, terrain.below(position + offsets[:, :2])[:, 2] - offsets[:, 2]

    axes, offsets, heights = lying()
    near = np.abs(heights - heights[_BALL].max()) < _SAME_SURFACE
    bearing = near & _HEEL_AND_BALL
    if np.ptp(heights[bearing]) > 1e-9:
        spread = offsets[bearing, :2] - offsets[bearing, :2].mean(axis=0)
        gradient += np.linalg.lstsq(spread, heights[bearing] - heights[bearing].mean(), rcond=1e-3)[0]
        axes, offsets, heights = lying()
    level = heights[bearing].max()
    if near[_TOES].any():
        rise = heights[_TOES][near[_TOES]].max() - level
        ahead = (offsets[_TOES] - offsets[_BALL]).mean(axis=0)
        sine = rise / np.linalg.norm(ahead)
        offsets[_TOES] += (np.sqrt(1 - sine**2) - 1) * ahead + rise * axes[:, 2]
        heights[_TOES] -= rise
    centre, worst = np.array([*position, level]), int(heights.argmax())
    depth = heights[worst] - level
    buried = f"{foot_points(side)[worst]} would be {depth:.2g} m" if depth > 1e-6 else ""
    return Footprint(centre, axes, centre + offsets, heights > level - _TOUCHING, buried)


@lru_cache(maxsize=16)
def sole_outline(body: Body, side: str) -> Floats:
    """The x and y (6, 2) of a flat foot's points, from its ankle."""
    ankle, *points = body.positions(np.zeros(body.model.nq), [f"{side}_ankle", *foot_points(side)])
    return np.asarray((np.array(points) - ankle)[:, :2])


def leeway(sole: Footprint, terrain: Terrain) -> tuple[Floats, Floats]:
    """The least and the most (2,) that a footprint can move along its axes and stay on its own step."""
    distances = np.arange(0, _REACH + _PROBE, _PROBE)
    directions = np.concatenate([-sole.axes.T[:2], sole.axes.T[:2]])
    moved = sole.points + directions[:, None, None] * distances[:, None, None]
    heights = terrain.below(moved)[..., 2]
    rises = np.diff(heights - moved[..., 2], axis=1)
    blocked = np.where(sole.touching, np.abs(rises), rises).max(axis=2) > 2 * _PROBE
    # Short of the edge by what turning the foot can add.
    room = np.where(blocked.any(axis=1), np.maximum(distances[blocked.argmax(axis=1)] - 0.02, 0), _REACH)
    return -room[:2], room[2:]
