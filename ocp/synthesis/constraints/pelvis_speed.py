import math
from dataclasses import dataclass

import casadi as ca

from ocp.synthesis.node import Node
from ocp.synthesis.terms import Bounds, Constraint


@dataclass
class PelvisSpeed(Constraint):
    """lower ≤ |pelvis velocity| ≤ upper, in m/s."""

    lower: float = 0.0
    upper: float = math.inf

    def bounds(self, node: Node) -> Bounds:
        # The small term keeps the derivative finite at rest.
        speed = ca.sqrt(ca.sumsqr(node.v[:3]) + 1e-6)
        return Bounds(speed, self.lower or -math.inf, self.upper, "m/s")
