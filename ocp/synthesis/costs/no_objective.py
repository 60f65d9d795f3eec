import casadi as ca

from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost


class NoObjective(Cost):
    """Zero. As a task's only cost, it asks for any motion that meets the constraints."""

    def value(self, node: Node) -> ca.SX:
        return ca.SX(0)
