import casadi as ca

from ocp.synthesis.costs.coordinate_cost import CoordinateCost
from ocp.synthesis.problem.node import Node


class SmoothMotion(CoordinateCost):
    """Σ w a², the squared accelerations of the coordinates.

    Args:
        weights: the factors w by name or pattern, as in `Posture`.
    """

    def value(self, node: Node) -> ca.SX:
        return self.squares(node, node.a)
