from collections.abc import Mapping
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.body.body import BASE
from ocp.body.passive import PassiveTorques
from ocp.errors import InputError, check_number
from ocp.synthesis.costs.coordinate_cost import weighted_squares
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost


@dataclass
class DynamicEffort(Cost):
    """Σ w (τ / strength)² over the joints, with each joint's strength the mean of its two directions.

    With `passive`, τ is the active torque: the net torque less what relaxed tissue gives for nothing.
    `weights` maps names or patterns to w, as in `Posture`; without them every w is 1.

    With a `reference` torque it is the paper's Σ (τ / reference)² over all 43 coordinates. Body
    weight is taken off the vertical base force first: that changes the exact integral by a constant,
    and it stops a coarse mesh from being rewarded for free fall at its nodes.
    """

    reference: float | None = None
    weights: Mapping[str, float] | None = None
    passive: bool = False

    def value(self, node: Node) -> ca.SX:
        body, tau = node.body, node.tau
        if self.passive:
            tau = tau - PassiveTorques(body).symbolic(node.q, node.v)
        if self.reference is not None:
            if self.weights is not None:
                raise InputError("give either reference or weights, not both.")
            weight = body.weight * np.equal(body.coordinate_names, "pelvis_tz")
            return ca.sumsqr((tau - weight) / check_number("reference", self.reference, 1e-3))
        strength = [np.ptp(coordinate.torque) / 2 for coordinate in body.coordinates[BASE:]]
        shares = ca.vertcat(ca.SX.zeros(BASE), tau[BASE:] / np.array(strength))
        return weighted_squares(node, self.weights, shares)
