from collections.abc import Mapping
from dataclasses import dataclass, field

import casadi as ca

from ocp.errors import check_number
from ocp.synthesis.constraints.coordinate_limit import check_radians
from ocp.synthesis.costs.coordinate_cost import CoordinateCost
from ocp.synthesis.problem.node import Node


@dataclass
class Posture(CoordinateCost):
    """Σ w (q − target)², with relaxed standing for the coordinates that `target` does not name."""

    target: Mapping[str, float] = field(default_factory=dict)

    def value(self, node: Node) -> ca.SX:
        pose = node.body.standing_pose()
        for name, value in self.target.items():
            pose[node.body.index(name)] = check_number(name, value)
            check_radians(node, node.body.index(name), value)
        return self.squares(node, node.q - pose)
