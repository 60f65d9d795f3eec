from ocp.body.links import Coordinate
from ocp.synthesis.constraints.coordinate_limit import CoordinateLimit, magnitude, unit_of
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds


class JointSpeed(CoordinateLimit):
    """lower ≤ v ≤ upper.

    Args:
        coordinate: a name or a list of names; all 37 joints by default.
        lower, upper: in rad/s, or m/s for the pelvis position. With neither, the body's own.
        between_nodes: whether the solver stays slightly inside the limits, so that they hold between its
            nodes too.
    """

    def natural(self, coordinate: Coordinate) -> tuple[float, float]:
        return -coordinate.speed, coordinate.speed

    def bounds(self, node: Node) -> Bounds:
        indices, names, lower, upper = self.table(node)
        scale, unit = magnitude(lower, upper), unit_of(node, indices, "rad/s", "m/s")
        margin = 0.05 * scale * self.between_nodes
        return Bounds(
            node.v[indices], lower, upper, unit=unit, labels=names, scale=scale, margin=margin, near=0.4
        )
