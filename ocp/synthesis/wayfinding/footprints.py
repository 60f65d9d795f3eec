"""The cheapest chain of alternate footprints along a path, by dynamic programming."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.body.links import SIDES
from ocp.synthesis.wayfinding.path import HIGHEST_STEP
from ocp.world.footprint import laid, sole_outline
from ocp.world.obstacles import Obstacle
from ocp.world.terrain import Plane, Terrain

_SPACING, _TURN_LENGTH = 0.02, 0.5  # m between candidates, and the metres that a radian counts as
_FOOT_ROOM = 0.11  # m from an obstacle
# From the standing foot, in leg lengths and radians: what a step usually covers, and the most.
_BACK, _ASIDE, _TURN = (0.42, 0.55), (0.28, 0.5), (0.55, 0.8)
_LONGEST, _TOE_IN, _NARROWEST = 0.9, 0.3, 0.72  # leg lengths; rad; of the width between the hips


@dataclass(frozen=True)
class Trail:
    """Each footprint is its side, and the x, y and heading of a body that stands with that foot on it."""

    cost: float
    prints: list[tuple[str, Floats]]


def poses_along(path: Floats, heading: float) -> list[Floats]:
    """Two ways (N, 3) to follow a path and end in `heading`: turning only that much, or facing along it."""
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    tangent = np.unwrap(np.angle(np.gradient(path @ [1, 1j])))
    tangent -= 2 * np.pi * np.round((tangent.mean() - heading / 2) / (2 * np.pi))
    for miss, distance in ((-tangent[0], along), (heading - tangent[-1], along[-1] - along)):
        tangent = tangent + miss * np.maximum(1 - distance / min(0.15 + 0.35 * abs(miss), along[-1] / 2), 0)
    found = []
    for facing in (heading * along / along[-1], tangent):
        poses = np.column_stack([path, facing])
        effort = np.append(
            0, np.cumsum(np.linalg.norm(np.diff(poses, axis=0) * (1, 1, _TURN_LENGTH), axis=1))
        )
        at = np.linspace(0, effort[-1], int(effort[-1] / _SPACING) + 2)
        found.append(np.column_stack([np.interp(at, effort, column) for column in poses.T]))
    return found


def ankles_of(body: Body, poses: Floats, side: str) -> Floats:
    """As complex numbers x + iy."""
    left = body.dimensions["hip_width"] / 2 * (-1 if side == "right" else 1)
    return np.asarray(poses[..., 0] + 1j * poses[..., 1] + 1j * left * np.exp(1j * poses[..., 2]))


def cheapest_chain(
    body: Body, poses: Floats, step_length: float, terrain: Terrain, obstacles: Sequence[Obstacle]
) -> Trail | None:
    """Every step costs 1, and more as the square of its size, so that steps of the usual size win."""
    sides, count, leg = list(SIDES), len(poses), body.leg_length
    ankles = [ankles_of(body, poses, side) for side in sides]
    fits, heights = zip(*(_footing(body, side, poses, terrain, obstacles) for side in sides), strict=True)
    totals, came_from = np.full((count, 2), np.inf), np.zeros((count, 2), dtype=int)
    totals[0] = 1e-6, 0  # the right foot steps first, if it makes no difference

    def reach(here: int, standing: int, there: slice) -> None:
        moving = 1 - standing
        outwards = 1 if sides[moving] == "left" else -1
        turn = poses[there, 2] - poses[here, 2]
        apart = (ankles[moving][there] - ankles[standing][here]) * np.exp(-1j * (poses[here, 2] + turn / 2))
        ahead, width = apart.real / leg, outwards * apart.imag
        aside = np.maximum(width - body.dimensions["hip_width"], 0) / leg
        rise = np.abs(heights[moving][there] - heights[standing][here]) / leg
        usual = np.where(ahead > 0, step_length / leg, _BACK[0])
        costs = (
            1 + (ahead / usual) ** 2 + (aside / _ASIDE[0]) ** 2 + (turn / _TURN[0]) ** 2 + (rise / 0.2) ** 2
        )
        allowed = fits[moving][there] & (-_BACK[1] <= ahead) & (ahead <= _LONGEST) & (rise <= HIGHEST_STEP)
        allowed &= (width >= _NARROWEST * body.dimensions["hip_width"]) & (aside <= _ASIDE[1])
        allowed &= (outwards * turn >= -_TOE_IN) & (outwards * turn <= _TURN[1])
        better = allowed & (totals[here, standing] + costs < totals[there, moving])
        totals[there, moving] = np.where(better, totals[here, standing] + costs, totals[there, moving])
        came_from[there, moving] = np.where(better, here, came_from[there, moving])

    furthest = int(1.2 * leg / _SPACING)
    for here in range(count - 1):
        for there in (slice(here, here + 1), slice(here + 1, here + furthest)):
            for standing in (0, 1):
                reach(here, standing, there)
    here, foot = count - 1, int(totals[-1].argmin())
    if not np.isfinite(cost := totals[-1].min()):
        return None
    prints = [(sides[1 - foot], poses[-1])]
    while here:
        prints.append((sides[foot], poses[here]))
        here, foot = came_from[here, foot], 1 - foot
    return Trail(float(cost), prints[::-1])


def _footing(
    body: Body, side: str, poses: Floats, terrain: Terrain, obstacles: Sequence[Obstacle]
) -> tuple[Bools, Floats]:
    """Where a foot has room and lies whole on the ground, and how high it then is."""
    ankles, outline = ankles_of(body, poses, side), sole_outline(body, side) @ [1, 1j]
    outline = np.concatenate([outline, (outline[:2] + outline[2:4]) / 2])

    def ground(grown: float) -> Floats:
        places = ankles[:, None] + np.exp(1j * poses[:, 2:]) * (outline + grown * np.sign(outline.real))
        return terrain.below(np.stack([places.real, places.imag], axis=-1))

    points, fits = ground(0.0), np.ones(len(poses), dtype=bool)
    for obstacle in obstacles:
        fits &= obstacle.distance(points + np.array([0, 0, 0.03])).min(axis=1) > _FOOT_ROOM
    if not isinstance(terrain, Plane):
        fits &= np.abs(ground(0.015) - points)[..., 2].max(axis=1) < 0.02
        for at in np.flatnonzero(fits):
            sole = laid(body, side, (ankles[at].real, ankles[at].imag), poses[at, 2], terrain)
            fits[at] = sole.touching.all() and not sole.buried
    fits[-1] = True  # standing there is the task
    return fits, points[..., 2].mean(axis=1)
