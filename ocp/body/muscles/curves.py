"""The curves of De Groote et al. (2016), with OpenSim's constants, for NumPy arrays and CasADi vectors alike.

Forces are shares of the greatest isometric force. Fibre lengths are in optimal lengths, and fibre speeds in
optimal lengths a second, positive in lengthening.
"""

import math
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Bools, Floats

RISE_TIME, FALL_TIME = 0.01, 0.04  # s, of activation, as in gait2392
# A muscle drawn as a line overstates how much its fibres change length. This width is near that of the curve
# for which gait2392 was made.
WIDTH = 1.5
_FASTEST = 10.0
_BELLS = (
    (0.8150671, 1.0550334, 0.1623846, 0.0633034),
    (0.4330050, 0.7167754, -0.0299471, 0.2003568),
    (0.1, 1.0, 0.3535534, 0.0),
)
_TENDON_STIFFNESS = math.log(6) / 0.049  # a strain of 4.9% at the greatest force


def maths_of(value: Any) -> Any:
    """The module whose functions take it."""
    return ca if isinstance(value, ca.SX | ca.MX) else np


def above_zero(value: Any, blend: float) -> Any:
    """max(value, 0), with its corner rounded over about `blend`."""
    return (value + maths_of(value).sqrt(value**2 + blend**2)) / 2


def by_length(length: Any) -> Any:
    narrowed = 1 + (length - 1) / WIDTH
    exp = maths_of(length).exp
    return sum(
        top * exp(-0.5 * ((narrowed - at) / (wide + skew * narrowed)) ** 2) for top, at, wide, skew in _BELLS
    )


def by_speed(speed: Any) -> Any:
    """It stays at zero beyond the fastest shortening, where the published curve would push."""
    return above_zero(0.8825328 - 0.3211346 * maths_of(speed).asinh(-8.149 * speed / _FASTEST - 0.374), 0.02)


def passive(length: Any) -> Any:
    slack = math.exp(4 * (0.2 - 1) / 0.6)
    return maths_of(length).exp(4 * (length - 1) / 0.6) / (math.exp(4) - slack)


def excitation_limits(
    activations: ca.SX, rates: ca.SX, gap: Any, goes_on: Bools, is_first: Bools
) -> tuple[ca.SX, Floats, Floats]:
    """Rows, and their limits at each node, that keep excitations and so activations between 0 and 1.

    Activations are linear until the next node, `gap` seconds on, and the limits are tightest just before it.
    """
    following, count = activations + gap * rates, activations.numel()
    held = np.repeat(np.column_stack([goes_on, goes_on, is_first]), count, axis=1)
    lower, upper = np.repeat([[0, -np.inf, 0], [np.inf, 1, 1]], count, axis=1)
    rows = ca.vertcat(following + FALL_TIME * rates, following + RISE_TIME * rates, activations)
    return rows, np.where(held, lower, -np.inf), np.where(held, upper, np.inf)


def tendon_stretch(force: Any, rate: Any) -> tuple[Any, Any]:
    """A tendon's length over its slack length, and the rate of that, from its force and the force's rate."""
    # The logarithm is continued in a straight line below zero, where only a solver's trial steps go.
    maths = maths_of(force)
    pull = maths.fmax(force, -0.1)
    stretch = maths.log(5 * pull + 1) + 10 * (force - pull)
    return 1 + stretch / _TENDON_STIFFNESS, rate / (pull + 0.2) / _TENDON_STIFFNESS
