"""`rates.joint_rates` as a CasADi expression of states."""

from functools import cache

import casadi as ca

from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.model.state import HEADING, RATE, SIZE

_TINY = 1e-14  # keeps derivatives finite where a joint is straight or at rest


def symbolic_rates(states: ca.MX) -> tuple[ca.MX, ca.MX]:
    """Angular velocity and acceleration, each (21 x 3, T - 2), for `states` (66, T)."""
    frames, (to_quaternions, to_velocity) = states.size2(), _functions()
    quaternions = to_quaternions.map(frames)(states)
    velocity = to_velocity.map(frames - 1)(quaternions[:, :-1], quaternions[:, 1:])
    return velocity[:, 1:], RATE * ca.diff(velocity, 1, 1)


@cache
def _functions() -> tuple[ca.Function, ca.Function]:
    state, joints = ca.SX.sym("state", SIZE), range(len(JOINTS))
    heading, tilt = ca.vertcat(0, 0, state[HEADING]), ca.vertcat(state[3:HEADING], 0)
    quaternions = [_product(_exponential(heading), _exponential(tilt))]
    quaternions += [_exponential(state[3 + 3 * joint : 6 + 3 * joint]) for joint in joints[1:]]

    before, after = (ca.SX.sym(name, 4, len(JOINTS)) for name in ("before", "after"))
    turns = [_product(before[:, joint] * ca.DM([1, -1, -1, -1]), after[:, joint]) for joint in joints]
    return (
        ca.Function("quaternions", [state], [ca.vertcat(*quaternions)]),
        ca.Function(
            "velocity", [ca.vec(before), ca.vec(after)], [RATE * ca.vertcat(*map(_logarithm, turns))]
        ),
    )


def _exponential(vector: ca.SX) -> ca.SX:
    angle = ca.sqrt(ca.sumsqr(vector) + _TINY)
    return ca.vertcat(ca.cos(angle / 2), vector * (ca.sin(angle / 2) / angle))


def _logarithm(quaternion: ca.SX) -> ca.SX:
    """The shorter way round, whichever sign the quaternion has."""
    sine = ca.sqrt(ca.sumsqr(quaternion[1:]) + _TINY)
    return quaternion[1:] * (2 * ca.atan(sine / quaternion[0]) / sine)


def _product(a: ca.SX, b: ca.SX) -> ca.SX:
    return ca.vertcat(
        a[0] * b[0] - ca.dot(a[1:], b[1:]), a[0] * b[1:] + b[0] * a[1:] + ca.cross(a[1:], b[1:])
    )
