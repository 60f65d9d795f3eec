import casadi as ca

from ocp.body import GRAVITY
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost

_SHARING_TIME, _BENDING_TIME = 0.1, 0.025  # s


class SmoothForces(Cost):
    """Σ |df/dt|² + |0.025 s · d²f/dt²|² + |f / 0.1 s|² over the contact points, f in body weights on Earth.

    The first two parts keep the ground reaction smooth. The last spreads it over the points of a foot,
    which the dynamics alone leave undecided.
    """

    def value(self, node: Node) -> ca.SX:
        parts = (node.force_rates, node.force_bends * _BENDING_TIME, node.forces / _SHARING_TIME)
        return sum(map(ca.sumsqr, parts)) / (node.body.weight * GRAVITY / node.body.gravity) ** 2
