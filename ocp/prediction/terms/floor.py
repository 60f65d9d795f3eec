"""Keeps the body from sinking into the floor."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import casadi as ca

from ocp.errors import InputError, check_number
from ocp.prediction.model.state import RATE
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms.reach import Reach
from ocp.prediction.terms.soft_minimum import keep_positive
from ocp.prediction.terms.term import Term

_SOFTNESS = 0.004  # m


@dataclass(frozen=True)
class Floor(Term):
    """No joint or tip of a forecast goes below the floor. It does not stop hovering.

    As a cost, weight ∫ Σ depth² dt.

    Args:
        height: in metres. Recordings seldom have their floor exactly at zero, so by default it is at zero or
            at the lowest point observed, whichever is lower.
        weight: the factor of the cost.
    """

    height: float | None = None
    _: KW_ONLY
    weight: float = 1e5

    def __post_init__(self) -> None:
        if self.height is not None:
            check_number("height", self.height)
        check_number("weight", self.weight, 0)

    def add_cost(self, refinement: Refinement) -> None:
        refinement.add_cost("Floor", self.weight / RATE * ca.sumsqr(ca.fmin(self._gaps(refinement), 0)))

    def add_constraint(self, refinement: Refinement) -> None:
        keep_positive(refinement, "Floor", self._gaps(refinement), _SOFTNESS)

    def check(self, refinement: Refinement, terms: Sequence[Term]) -> None:
        for goal in terms:
            if isinstance(goal, Reach) and not goal.ignore_height:
                depth = self._level(refinement) - goal.point[2]
                if depth > 0:
                    raise InputError(f"The goal of {goal.joint} is {depth:.3g} m below the floor.")

    def _level(self, refinement: Refinement) -> float:
        lowest = min(float(refinement.observed_points[..., 2].min()), 0.0)
        return lowest if self.height is None else self.height

    def _gaps(self, refinement: Refinement) -> ca.MX:
        return ca.reshape(refinement.points[2, :], -1, refinement.steps) - self._level(refinement)
