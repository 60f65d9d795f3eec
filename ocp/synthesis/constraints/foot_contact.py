from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.body import Body
from ocp.errors import check_number
from ocp.synthesis.problem.free_footprints import anchor_shifts, footprint_sets
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.schedule import ContactSchedule


@dataclass
class FootContact(Constraint):
    """Where the contact matrix says so, a point stays at its place.

    This is a band and no equality, because the points of a rigid foot are redundant and there are more nodes
    than knots. It holds all other supports too, and adds the variables of free footsteps.

    Args:
        tolerance: how far it may be off on each axis, in metres.
    """

    tolerance: float = 0.001

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        return footprint_sets(body, schedule)

    def bounds(self, node: Node) -> Bounds:
        contacts = node.contacts
        tolerance = check_number("tolerance", self.tolerance, 1e-5, unit="m")
        positions = ca.vertcat(*map(node.position, contacts.names)) - anchor_shifts(node)
        places = contacts.anchors.reshape(len(node.times), -1)
        band = np.where(np.repeat(contacts.matrix, 3, axis=1), tolerance, np.inf)
        labels = [f"{name} {axis}" for name in contacts.names for axis in "xyz"]
        return Bounds(positions, places - band, places + band, unit="m", labels=labels, scale=0.1)
