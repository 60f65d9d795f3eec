import numpy as np

from ocp.body.body import BASE
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.world.schedule import loaded_points

_BAND = 0.012  # body weights, and body weights times a metre


class NoBaseForce(Constraint):
    """τ = 0 for the six base coordinates: only gravity and the contact forces move the body.

    In flight, or on fewer than three points, the forces cannot balance every direction. Equalities at
    all nodes would then over-determine the spline, so the nodes between the knots get a band.
    """

    def bounds(self, node: Node) -> Bounds:
        supported = loaded_points(node.contacts, node.schedule).sum(axis=1) >= 3
        band = np.where(supported | node.on_knot, 0, _BAND * node.body.weight)[:, None]
        names = node.body.coordinate_names[:BASE]
        return Bounds(node.tau[:BASE], -band, band, unit="N or N·m", labels=names, scale=node.body.weight)
