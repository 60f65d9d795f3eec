import math
from dataclasses import dataclass

import casadi as ca

from ocp.errors import check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint


@dataclass
class PelvisSpeed(Constraint):
    """lower ≤ |pelvis velocity| ≤ upper.

    Args:
        lower, upper: in m/s.
    """

    lower: float = 0.0
    upper: float = math.inf

    def bounds(self, node: Node) -> Bounds:
        lower = check_number("lower", self.lower, 0, unit="m/s")
        upper = math.inf if self.upper == math.inf else check_number("upper", self.upper, 0.002, unit="m/s")
        # The small term keeps the derivative finite at rest.
        speed = ca.sqrt(ca.sumsqr(node.v[:3]) + 1e-6)
        return Bounds(speed, lower or -math.inf, upper, unit="m/s")
