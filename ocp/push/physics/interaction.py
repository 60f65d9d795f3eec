"""The forces between two neighbours.

The repulsion is the gradient of U = u exp(-b / σ), where b is the semi-minor axis of an ellipse that
stretches along their relative velocity. It acts between the pelvises, since feet interleave.
"""

from functools import cache

import casadi as ca

from ocp.push.physics import layout
from ocp.push.physics.layout import Row

REACH = 0.8  # m between pelvises, past which there is no force
DEPTH, WIDTH = 0.2, 0.36  # m: a body seen from above
_TYPICAL = 0.3  # m
_STRONGEST = 2000.0  # N, which keeps the steps in time stable
_CORE_FREQUENCY, _CORE_DAMPING = 40.0, 0.4  # rad/s; s/m
_MOVING, _LEANING = 0.1, 0.1  # m/s; m


def _onset(value: ca.SX, half: float) -> ca.SX:
    """Exactly zero up to zero, a half at `half`, and smoothly on to one."""
    positive = ca.fmax(value, 0)
    return positive**2 / (positive**2 + half**2)


def _distance(offset: ca.SX, one: Row, other: Row) -> ca.SX:
    """With sideways parts shrunk, so that bodies touch at `DEPTH` from any side."""
    sideways = sum((offset[1] * body.ahead[0] - offset[0] * body.ahead[1]) ** 2 for body in (one, other)) / 2
    return ca.sqrt(ca.sumsqr(offset) - (1 - (DEPTH / WIDTH) ** 2) * sideways + 1e-8)


@cache
def separation() -> ca.Function:
    """one, other → their distance, which is below `DEPTH` if they overlap"""
    one, other = Row(layout.SEEN), Row(layout.SEEN)
    return ca.Function(
        "separation", [one.whole, other.whole], [_distance(one.place - other.place, one, other)]
    )


@cache
def meet() -> ca.Function:
    """one, other → the other's `CONTACT` on the one, and the interaction network's input"""
    one, other = Row(layout.SEEN), Row(layout.SEEN)
    physics, offset, closing = one.physics, one.place - other.place, other.velocity - one.velocity
    distance, first = (_distance(vector, one, other) for vector in (offset, one.start - other.start))
    stride = physics.look_ahead * closing
    major = distance + _distance(offset - stride, one, other)
    minor = ca.sqrt(major**2 - _distance(stride, one, other) ** 2 + 1e-3) / 2
    outwards, normal = ca.gradient(minor, one.place), ca.gradient(distance, one.place)
    away = offset / ca.sqrt(ca.sumsqr(offset) + 1e-8)

    # People put up with the distance at which they began, and with any once neither has just been shoved.
    felt = physics.repulsion * (
        ca.exp((_TYPICAL - minor) / physics.repulsion_range)
        - ca.exp((_TYPICAL - first) / physics.repulsion_range)
    )
    alert = 1 - (1 - one.alert) * (1 - other.alert)
    near = alert * ca.fmax(1 - (ca.sumsqr(offset) / REACH**2) ** 2, 0) ** 2
    pressure = near * felt * _onset(felt, 20.0)
    repulsion = pressure * outwards / ca.sqrt(1 + ca.sumsqr(pressure * outwards) / _STRONGEST**2)
    # The exponential alone would let a hard push drive one body through another.
    stiffness = _CORE_FREQUENCY**2 * one.mass * other.mass / (one.mass + other.mass)
    squeeze = ca.fmin(DEPTH, first) - distance
    core = stiffness * squeeze * _onset(squeeze, 0.005) * (1 + ca.tanh(_CORE_DAMPING * ca.dot(closing, away)))
    repulsion += core * normal

    upright = (1 - _onset(ca.dot(other.lean, away), _LEANING)) * (
        1 - _onset(-ca.dot(one.lean, away), _LEANING)
    )
    couple = physics.tipping * (1 - upright) * pressure / (pressure + 100) * away
    # Running into someone is no shove; being run into is.
    shove = repulsion * _onset(ca.dot(other.velocity, away), _MOVING)

    motion = ca.horzcat(1.5 * one.velocity, 1.5 * other.velocity, 10 * one.lean, 10 * other.lean).T @ away
    features = ca.vertcat(
        motion,
        8 * (distance - 0.4),
        5 * ca.tanh(first - distance),
        3 * ca.log(other.mass / one.mass),
        2 * ca.dot(away, one.ahead) ** 2 - 1,
        ca.asinh(pressure / 100),
    )
    weight = near * one.mass / (1 + (distance / 0.5) ** 4)
    outputs = [ca.vertcat(repulsion, couple, shove), ca.vertcat(features, weight * away)]
    return ca.Function("meet", [one.whole, other.whole], outputs, {"cse": True})
