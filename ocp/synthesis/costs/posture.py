from collections.abc import Mapping
from dataclasses import dataclass, field

import casadi as ca
import numpy as np

from ocp.errors import check_number
from ocp.synthesis.constraints.coordinate_limit import check_radians
from ocp.synthesis.costs.coordinate_cost import CoordinateCost
from ocp.synthesis.problem.node import Node, data_of
from ocp.world.schedule import facing


@dataclass
class Posture(CoordinateCost):
    """Σ w (q − target)², with relaxed standing for the coordinates that `target` does not name.

    Someone relaxed faces the way that their feet point.
    """

    target: Mapping[str, float] = field(default_factory=dict)

    def value(self, node: Node) -> ca.SX:
        pose = np.tile(node.body.standing_pose(), (len(node.times), 1))
        pose[:, node.body.index("pelvis_rotation")] = facing(node.schedule, node.times)
        for name, value in self.target.items():
            pose[:, node.body.index(name)] = check_number(name, value)
            check_radians(node, node.body.index(name), value)
        return self.squares(node, node.q - data_of(node, pose))
