from dataclasses import dataclass

import casadi as ca

from ocp.body.body import foot_points
from ocp.body.links import SIDES
from ocp.errors import check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint


@dataclass
class ArmLegCoupling(Constraint):
    """Each arm swings against the leg on its side: (r_arm·m)(r_leg·m) ≤ `tolerance`.

    r_arm runs from the shoulder to the wrist, r_leg from the hip to the toes, and m is where the pelvis
    faces.

    Args:
        tolerance: in m².
    """

    tolerance: float = 0.0

    def bounds(self, node: Node) -> Bounds:
        tolerance = check_number("tolerance", self.tolerance)
        heading = node.angle("pelvis_rotation")
        forward = ca.vertcat(ca.cos(heading), ca.sin(heading), 0)
        rows = []
        for side in SIDES:
            arm = node.position(f"{side}_wrist") - node.position(f"{side}_shoulder")
            toes = sum(map(node.position, foot_points(side, ["toe"]))) / 2
            rows.append(ca.dot(arm, forward) * ca.dot(toes - node.position(f"{side}_hip"), forward))
        return Bounds(ca.vertcat(*rows), upper=tolerance, unit="m²", labels=list(SIDES), scale=0.1)
