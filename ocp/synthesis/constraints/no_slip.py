from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.errors import check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint


@dataclass
class NoSlip(Constraint):
    """Where the contact matrix says so, a point hardly moves.

    Args:
        tolerance: its greatest speed on each axis, in m/s.
    """

    tolerance: float = 0.04

    def bounds(self, node: Node) -> Bounds:
        contacts = node.contacts
        tolerance = check_number("tolerance", self.tolerance, 1e-4, unit="m/s")
        velocities = node.rate(ca.vertcat(*map(node.position, contacts.names)))
        band = np.where(np.repeat(contacts.matrix, 3, axis=1), tolerance, np.inf)
        labels = [f"{name} {axis}" for name in contacts.names for axis in "xyz"]
        return Bounds(velocities, -band, band, unit="m/s", labels=labels)
