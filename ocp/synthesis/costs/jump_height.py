import casadi as ca

from ocp.errors import InputError
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost


class JumpHeight(Cost):
    """−(z + v_z² / 2g): minus the height that the pelvis would reach if it took off `at` this instant."""

    def value(self, node: Node) -> ca.SX:
        if self.at is None:
            raise InputError("give the instant of take-off as at.")
        return -(node.angle("pelvis_tz") + node.speed("pelvis_tz") ** 2 / (2 * node.body.gravity))
