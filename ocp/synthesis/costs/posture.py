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
    """Σ w (q − target)². Someone relaxed faces the way that their feet point.

    Args:
        weights: the factors w by name or pattern, as in {"*": 1, "knee_*": 0}. A later match overrides an
            earlier one, and what nothing matches counts for nothing. Without them the 37 joints count alike,
            so a target for the pelvis needs them.
        target: in radians or metres, by coordinate. Relaxed standing is the target of the others.
    """

    target: Mapping[str, float] = field(default_factory=dict)

    def value(self, node: Node) -> ca.SX:
        pose = np.tile(node.body.standing_pose(), (len(node.times), 1))
        pose[:, node.body.index("pelvis_rotation")] = facing(node.schedule, node.times)
        for name, value in self.target.items():
            pose[:, node.body.index(name)] = check_number(name, value)
            check_radians(node, node.body.index(name), value)
        return self.squares(node, node.q - data_of(node, pose))
