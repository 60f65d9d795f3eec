from collections.abc import Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError, check_name, check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.world.ground import surface_axes

_LIFT_TIME = 0.12  # s


@dataclass
class NoPenetration(Constraint):
    """z ≥ height for contact points that are not in contact; by default the feet and the floor.

    They stay `clearance` metres above it, except just after they lift and before they land. On a slope,
    the feet's heights are measured square to the floor.
    """

    points: str | Sequence[str] = FOOT_POINTS
    height: float = 0.0
    clearance: float = 0.0

    @property
    def names(self) -> list[str]:
        return [self.points] if isinstance(self.points, str) else list(self.points)

    def bounds(self, node: Node) -> Bounds:
        contacts = node.contacts
        columns = [
            contacts.names.index(check_name("contact point", name, contacts.names)) for name in self.names
        ]
        if not columns:
            raise InputError("points is an empty list.")
        lifted = np.minimum(contacts.gap[:, columns] / _LIFT_TIME, 1)
        floor = check_number("height", self.height) + check_number("clearance", self.clearance, 0) * lifted
        normals = surface_axes(node.schedule.slope, self.names)[..., 2]
        heights = ca.vertcat(*map(ca.dot, map(ca.SX, normals), map(node.position, self.names)))
        lower = np.where(contacts.matrix[:, columns], -np.inf, floor)
        return Bounds(heights, lower, unit="m", labels=self.names, scale=0.1)
