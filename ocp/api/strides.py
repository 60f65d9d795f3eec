"""A walk of any length from one synthesized stride, to forecast from when there is no recording."""

import numpy as np
import scipy

from ocp.errors import InputError, check_number, check_point
from ocp.motion import Motion
from ocp.motion.rotations import about_z
from ocp.results.motion.result import Result

_FPS = 60.0


def repeat_stride(
    gait: Result, seconds: float, *, start: tuple[float, float] = (0.0, 0.0), heading: float = 0.0
) -> Motion:
    """A periodic stride over and over, as a `Motion`.

    A slope is at height zero at `start` and rises along `heading`.

    Args:
        gait: the result of a periodic task, such as `ocp.tasks.gait`.
        seconds: how many seconds it goes on.
        start: (x, y) in metres, over which the pelvis is at time zero.
        heading: the direction of the walk, in radians from x towards y.
    """
    if not isinstance(gait, Result) or not gait.summary["inputs"]["periodic"]:
        raise InputError("gait must be the Result of a periodic task, such as ocp.tasks.gait(body).")
    seconds, heading = check_number("seconds", seconds, 0.1, 600, "s"), check_number("heading", heading)
    origin = check_point("start", start, "xy")

    period, time = gait.time[-1], np.arange(round(seconds * _FPS) + 1) / _FPS
    strides, phase = np.divmod(time, period)
    q = scipy.interpolate.CubicSpline(gait.time, gait.q)(phase) + strides[:, None] * (gait.q[-1] - gait.q[0])
    q[:, :3] -= gait.terrain.below(q[0, :2])
    walk = gait.body.motion(q, _FPS)

    turn = about_z(heading)
    rotations = walk.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    return Motion(walk.skeleton, _FPS, walk.root_positions @ turn.T + [*origin, 0], rotations)
