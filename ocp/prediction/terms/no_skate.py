"""Keeps the foot that bears the weight from sliding."""

from dataclasses import KW_ONLY, dataclass

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import check_number
from ocp.prediction.model.kinematics import POINTS
from ocp.prediction.model.metrics import FEET
from ocp.prediction.model.state import RATE
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms.term import Term

_LIFTED = 0.05  # m over its lowest observed height, at which a joint is off the floor
_STILL = 0.15  # m/s by which a planted joint may be faster than the slowest


@dataclass(frozen=True)
class NoSkate(Term):
    """The root mean square of the horizontal speed of planted ankles and toes is at most `speed`.

    As a cost, weight ∫ speed² dt. Which joints are planted is read from the raw forecast, and then fixed: if
    it followed the solution, hovering would be a way out. So it cannot retime the steps.

    Args:
        speed: in m/s.
        weight: the factor of the cost.
    """

    speed: float = 0.1  # m/s
    _: KW_ONLY
    weight: float = 300.0

    def __post_init__(self) -> None:
        check_number("speed", self.speed, 0.01, unit="m/s")
        check_number("weight", self.weight, 0)

    def add_cost(self, refinement: Refinement) -> None:
        refinement.add_cost("NoSkate", self.weight * refinement.steps / RATE * _mean_square(refinement))

    def add_constraint(self, refinement: Refinement) -> None:
        refinement.allow_nudges()
        slip = ca.sqrt(_mean_square(refinement) + 1e-8)
        middle = refinement.times.mean()
        refinement.add_constraint("NoSkate", slip, (-np.inf, self.speed), "m/s", middle)


def _planted(refinement: Refinement) -> Floats:
    """(steps, 4): 1 for the joints that are near the floor and about as slow as the slowest such joint."""
    feet = [POINTS.index(joint) for joint in FEET]
    observed, raw = refinement.observed_points[:, feet], refinement.raw_points[:, feet]
    speeds = RATE * np.linalg.norm(np.diff(raw, axis=0, prepend=observed[-1:])[..., :2], axis=2)
    lowest = observed[..., 2].reshape(-1, 2, 2).min(axis=(0, 2)).repeat(2)  # either side's
    low = raw[..., 2] < lowest + _LIFTED * refinement.future.anchor.scale
    slowest = np.where(low, speeds, np.inf).min(axis=1, keepdims=True)
    return np.asarray(low & (speeds < slowest + _STILL), dtype=float)


def _mean_square(refinement: Refinement) -> ca.MX:
    planted, total = _planted(refinement), ca.MX(0)
    for joint, frames in zip(FEET, planted.T, strict=True):
        now = ca.DM(refinement.observed_points[-1, POINTS.index(joint)])
        velocities = RATE * ca.diff(ca.horzcat(now, refinement.joint(joint))[:2, :], 1, 1)
        total += ca.sum1(velocities**2) @ ca.DM(frames)
    return total / max(planted.sum(), 1)
