from ocp.body.links import Coordinate
from ocp.synthesis.constraints.coordinate_limit import CoordinateLimit, magnitude, unit_of
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds


class TorqueLimit(CoordinateLimit):
    """lower ≤ τ ≤ upper, for the person's own torque, without what an element gives.

    Args:
        coordinate: a name or a list of names; all 37 joints by default.
        lower, upper: in N·m, or newtons for the pelvis position. With neither, the body's own strength.
        between_nodes: whether the solver stays slightly inside the limits, so that they hold between its
            nodes too.
    """

    def natural(self, coordinate: Coordinate) -> tuple[float, float]:
        return coordinate.torque

    def bounds(self, node: Node) -> Bounds:
        indices, names, lower, upper = self.table(node)
        scale, unit = magnitude(lower, upper), unit_of(node, indices, "N·m", "N")
        margin = 0.03 * scale * self.between_nodes
        return Bounds(
            node.own_tau[indices],
            lower,
            upper,
            unit=unit,
            labels=names,
            scale=scale,
            margin=margin,
            near=0.35,
        )
