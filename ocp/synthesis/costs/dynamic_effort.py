from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.body.body import BASE
from ocp.errors import check_number
from ocp.synthesis.node import Node
from ocp.synthesis.terms import Cost


@dataclass
class DynamicEffort(Cost):
    """Σ (τ / strength)² over the joints, with each joint's strength the mean of its two directions.

    With a `reference` torque it is the paper's Σ (τ / reference)² over all 43 coordinates. Body
    weight is taken off the vertical base force first: that changes the exact integral by a constant,
    and it stops a coarse mesh from being rewarded for free fall at its nodes.
    """

    reference: float | None = None

    def value(self, node: Node) -> ca.SX:
        if self.reference is not None:
            weight = node.body.weight * np.equal(node.body.coordinate_names, "pelvis_tz")
            return ca.sumsqr((node.tau - weight) / check_number("reference", self.reference, 1e-3))
        strength = [np.ptp(coordinate.torque) / 2 for coordinate in node.body.coordinates[BASE:]]
        return ca.sumsqr(node.tau[BASE:] / np.array(strength))
