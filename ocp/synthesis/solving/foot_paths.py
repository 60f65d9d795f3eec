"""A rough path for a foot: rolling over each footprint, and swinging clear of what lies between."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.body import Body
from ocp.motion.euler import euler_matrices
from ocp.motion.rotations import about_z, rotate
from ocp.series import blurred, gentle, least_nearby
from ocp.world.contacts import Footstep, footprint_of
from ocp.world.intervals import within
from ocp.world.obstacles import Obstacle
from ocp.world.schedule import ContactSchedule
from ocp.world.terrain import Terrain

_STRIKE_PITCH, _LIFT_PITCH = 0.25, -0.8  # rad, toes up
_SWING_LIFT, _RUNNING_LIFT = 0.02, 0.25  # m, and leg lengths
_OVER, _HIGHEST = 0.06, 0.7  # m by which a foot clears what is in its way, and the most that it steps over


@dataclass(frozen=True, eq=False)
class FootPath:
    """At each time: the ankle's place, three angles, and the height of the ground that the foot is on."""

    ankle: Floats
    heading: Floats
    pitch: Floats
    toes: Floats
    ground: Floats


def foot_path(
    body: Body, schedule: ContactSchedule, obstacles: Sequence[Obstacle], side: str, times: Floats
) -> FootPath:
    steps, terrain, half = schedule.steps_of(side), schedule.ground, (times[1] - times[0]) / 2
    others = schedule.steps_of("left" if side == "right" else "right")
    key_times, keys = [], []
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        start, end = step.during
        stance = np.unique([start, *times[within(times, (start + half, end - half))], end])
        key_times += list(stance)
        keys += list(_stance(body, step, stance, terrain))
        if following is not None:
            landing = _stance(body, following, np.array(following.during[:1]), terrain)[0]
            middle = (keys[-1] + landing) / 2
            is_running = any(
                end < other.during[0] and other.during[1] < following.during[0] for other in others
            )
            middle[2] += _RUNNING_LIFT * body.leg_length if is_running else _SWING_LIFT
            middle[4:6] = _LIFT_PITCH if is_running else middle[4], 0
            key_times.append((end + following.during[0]) / 2)
            keys.append(middle)
    if len(keys) == 1:
        rows = np.tile(keys[0], (len(times), 1))
    else:
        rows = gentle(key_times, keys, np.clip(times, key_times[0], key_times[-1]))
    path = FootPath(rows[:, :3], *rows[:, 3:].T)
    if obstacles or schedule.terrain is not None:
        for before, after in pairwise(steps):
            swing = np.flatnonzero(within(times, (before.during[1], after.during[0])))
            if len(swing) > 4:
                _swing_over(body, path, swing, terrain, obstacles)
    return path


def tops(places: Floats, terrain: Terrain, obstacles: Sequence[Obstacle], margin: float) -> Floats:
    """The height at `places` (..., 2) of the ground, or of an obstacle near it, grown by `margin`."""
    ground, levels = terrain.below(places), np.arange(0, _HIGHEST, 0.02)
    columns = ground[..., None, :] + levels[:, None] * np.array([0, 0, 1])
    inside = sum((obstacle.distance(columns) < margin for obstacle in obstacles), np.zeros(len(levels))) > 0
    return np.asarray(ground[..., 2] + (inside * levels).max(axis=-1))


def _swing_over(
    body: Body, path: FootPath, swing: Ints, terrain: Terrain, obstacles: Sequence[Obstacle]
) -> None:
    """Raises the foot over what is in its way. Before something near, it first goes up and only then on."""
    share, along = (
        np.linspace(0, 1, len(swing)),
        np.linspace(-0.25, 0.8, 6)[:, None] * body.dimensions["foot"],
    )
    heading, pitch = path.heading[swing], path.pitch[swing]

    def lacking() -> Floats:
        ankle = path.ankle[swing]
        places = ankle[:, :2] + along[..., None] * np.column_stack([np.cos(heading), np.sin(heading)])
        soles = ankle[:, 2] - body.dimensions["ankle_height"] + along * np.sin(pitch)
        return np.asarray((tops(places, terrain, obstacles, 0.03) + _OVER - soles).max(axis=0).clip(min=0))

    ends = path.ground[swing[[0, -1]]]
    early, late = (
        np.clip(
            (tops(path.ankle[part, :2], terrain, obstacles, 0.03).max() - ground) / body.leg_length, 0, 0.25
        )
        for part, ground in zip(np.array_split(swing, 2), ends, strict=True)
    )
    progress = np.clip((share - 1.4 * early) / (1 - 1.4 * early - 0.5 * late), 0, 1)
    for axis in (0, 1):
        path.ankle[swing, axis] = np.interp(progress, share, path.ankle[swing, axis])
    lift = blurred(-least_nearby(-lacking(), len(swing) // 4), len(swing) / 12)
    path.ankle[swing, 2] += lift * np.sin(np.pi / 2 * np.minimum(4 * np.minimum(share, 1 - share), 1))


def _stance(body: Body, step: Footstep, times: Floats, terrain: Terrain) -> Floats:
    """Rows as in `FootPath`. The foot rocks about the heel or the ball as it lands and as it leaves."""
    (start, end), (heel_on, heel_off), (ball_on, ball_off) = (
        step.during,
        *map(step.interval, ("heel", "ball")),
    )

    def ramp(flat: float, tilted: float) -> Floats:
        return (
            np.clip((times - flat) / (tilted - flat), 0, 1) ** 2 if tilted != flat else np.zeros(len(times))
        )

    pitch = _STRIKE_PITCH * (ramp(ball_on, start) + ramp(ball_off, end) * (ball_off < heel_off))
    pitch += _LIFT_PITCH * (ramp(heel_off, end) + ramp(heel_on, start) / 2)
    points, sole = body.links["foot_r"].points, footprint_of(step, body, terrain)
    pivot = np.where(pitch[:, None] > 0, points["heel_inner_r"], points["ball_inner_r"]) * (1, 0, 1)
    ankle = pivot * (1, 0, 0) - rotate(euler_matrices(-pitch[:, None], "Y"), pivot)
    ankle = rotate(about_z(step.heading), ankle) @ sole.axes.T + sole.centre
    tilted = pitch + np.arcsin((sole.axes @ about_z(step.heading))[2, 0])
    constant = np.ones(len(times))
    return np.column_stack(
        [ankle, step.heading * constant, tilted, np.maximum(-pitch, 0), sole.centre[2] * constant]
    )
