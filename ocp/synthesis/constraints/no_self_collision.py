from dataclasses import dataclass

from ocp.body.collision import collision_pairs, symbolic_gaps
from ocp.errors import check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint


@dataclass
class NoSelfCollision(Constraint):
    """The capsules of the legs and arms stay clear of each other and of the trunk.

    Args:
        gap: in metres.
    """

    gap: float = 0.005
    _at_check_nodes = True

    def bounds(self, node: Node) -> Bounds:
        labels = [f"{first.link} and {second.link}" for first, second in collision_pairs(node.body)]
        gap = check_number("gap", self.gap, -0.1, 0.1, "m")
        return Bounds(symbolic_gaps(node.body, node.q), gap, unit="m", labels=labels, scale=0.1, near=0.5)
