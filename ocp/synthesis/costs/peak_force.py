import casadi as ca

from ocp.body import GRAVITY
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost


class PeakForce(Cost):
    """(F / 2)⁸ for the vertical ground force F in body weights, which counts its peaks and little else.

    Squared effort favours a shallow dip and a hard, short push. People crouch deeper, and push for longer.
    """

    def value(self, node: Node) -> ca.SX:
        return (ca.sum2(node.forces[2, :]) / (2 * node.body.weight * GRAVITY / node.body.gravity)) ** 8
