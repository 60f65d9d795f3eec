from ocp.body.links import Coordinate
from ocp.synthesis.constraints.coordinate_limit import CoordinateLimit, check_radians, unit_of
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds


class JointRange(CoordinateLimit):
    """lower ≤ q ≤ upper.

    `JointRange("knee_angle_r", upper=0.5)` is a knee brace; `JointRange()` is every joint's human range.

    Args:
        coordinate: a name or a list of names; all 37 joints by default.
        lower, upper: in radians, or metres for the pelvis position. With neither, the body's own.
        between_nodes: whether the solver stays slightly inside the limits, so that they hold between its
            nodes too.
    """

    def natural(self, coordinate: Coordinate) -> tuple[float, float]:
        return coordinate.range

    def bounds(self, node: Node) -> Bounds:
        indices, names, lower, upper = self.table(node)
        for index, *limits in zip(indices, lower, upper, strict=True):
            for limit in limits:
                check_radians(node, index, limit)
        margin = [0.002 if node.body.coordinates[index].slides else 0.015 for index in indices]
        unit = unit_of(node, indices, "rad", "m")
        return Bounds(
            node.q[indices],
            lower,
            upper,
            unit=unit,
            labels=names,
            margin=margin if self.between_nodes else 0,
            near=0.25,
        )
