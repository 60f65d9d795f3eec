import numpy as np

from ocp.body.body import BASE
from ocp.synthesis.node import Node
from ocp.synthesis.terms import Bounds, Constraint
from ocp.synthesis.variables import loaded_points

_BAND = 0.002  # body weights, and body weights times a metre


class NoBaseForce(Constraint):
    """τ = 0 for the six base coordinates: only gravity and the contact forces move the body.

    In flight, or on fewer than three points, the forces cannot balance every direction. The nodes would
    then over-determine the spline, so there the rows get a narrow band.
    """

    def bounds(self, node: Node) -> Bounds:
        supported = loaded_points(node.contacts, node.schedule).sum(axis=1, keepdims=True) >= 3
        band = np.where(supported, 0, _BAND * node.body.weight)
        names = node.body.coordinate_names[:BASE]
        return Bounds(node.tau[:BASE], -band, band, "N or N·m", names, scale=node.body.weight)
