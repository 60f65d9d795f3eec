import math
from dataclasses import dataclass

from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint


@dataclass
class PointRange(Constraint):
    """Keeps a joint or named point inside a box.

    Args:
        point: one of `body.frame_names`.
        lower, upper: the box's corners (x, y, z), in metres.
    """

    point: str
    lower: tuple[float, float, float] = (-math.inf,) * 3
    upper: tuple[float, float, float] = (math.inf,) * 3

    def bounds(self, node: Node) -> Bounds:
        labels = [f"{self.point} {axis}" for axis in "xyz"]
        return Bounds(node.position(self.point), self.lower, self.upper, unit="m", labels=labels, scale=0.1)
