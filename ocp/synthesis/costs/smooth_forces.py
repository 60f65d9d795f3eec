import casadi as ca

from ocp.synthesis.node import Node
from ocp.synthesis.terms import Cost

_SHARING_TIME = 0.1  # s


class SmoothForces(Cost):
    """Σ |df/dt|² + |f / 0.1 s|² over the contact points, with f in body weights.

    The first part keeps the ground reaction smooth. The second spreads it over the points of a foot,
    which the dynamics alone leave undecided.
    """

    def value(self, node: Node) -> ca.SX:
        return (ca.sumsqr(node.force_rates) + ca.sumsqr(node.forces / _SHARING_TIME)) / node.body.weight**2
