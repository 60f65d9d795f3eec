"""A walk of any length from one synthesized stride, to forecast from when there is no recording."""

import numpy as np
from scipy.interpolate import CubicSpline

from ocp.api.result import Result
from ocp.errors import InputError, check_number
from ocp.motion import Motion
from ocp.synthesis.ground import on_floor

_FPS = 60.0


def repeat_stride(
    gait: Result, seconds: float, *, start: tuple[float, float] = (0.0, 0.0), heading: float = 0.0
) -> Motion:
    """The result of `ocp.tasks.gait` over and over for `seconds`.

    At time zero the pelvis is over `start` (x, y). It walks along `heading`, in radians from x towards y.
    A slope is at height zero at `start` and rises along `heading`.
    """
    if not isinstance(gait, Result) or not gait.summary["inputs"]["periodic"]:
        raise InputError("gait must be the Result of a periodic task, such as ocp.tasks.gait(body).")
    seconds, heading = check_number("seconds", seconds, 0.1, 600, "s"), check_number("heading", heading)
    if np.shape(start) != (2,):
        raise InputError(f"start must be two numbers (x, y), not {start!r}.")
    origin = [check_number("start", coordinate) for coordinate in start]

    period, time = gait.time[-1], np.arange(round(seconds * _FPS) + 1) / _FPS
    strides, phase = np.divmod(time, period)
    q = CubicSpline(gait.time, gait.q)(phase) + strides[:, None] * (gait.q[-1] - gait.q[0])
    q[:, :3] -= on_floor(gait.slope, q[0, :2])
    walk = gait.body.motion(q, _FPS)

    cosine, sine = np.cos(heading), np.sin(heading)
    turn = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])
    rotations = walk.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    return Motion(walk.skeleton, _FPS, walk.root_positions @ turn.T + [*origin, 0], rotations)
