import casadi as ca

from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost


class PeakForce(Cost):
    """(F / 2)⁸ for the vertical ground force F in body weights, which counts its peaks and little else.

    Force costs least effort on straight legs, so effort alone pushes off in a late spike. Muscles cannot:
    they weaken as they shorten faster, and our joints' strengths do not.
    """

    def value(self, node: Node) -> ca.SX:
        return (ca.sum2(node.forces[2, :]) / (2 * node.body.weight)) ** 8
