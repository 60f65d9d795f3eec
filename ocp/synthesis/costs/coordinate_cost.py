"""What the costs with a weight for each coordinate have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE
from ocp.errors import check_name, check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost


def factors_of(node: Node, weights: Mapping[str, float] | None, otherwise: Floats | float = 0.0) -> Floats:
    """The 43 coordinates' weights, from `weights` as in `CoordinateCost`."""
    names = node.body.coordinate_names
    factors = np.zeros(len(names)) + otherwise
    if weights is None:
        factors[BASE:] = 1
    for pattern, weight in (weights or {}).items():
        matches = [fnmatchcase(name, pattern) for name in names]
        if not any(matches):
            check_name("coordinate", pattern, names)
        factors[matches] = check_number(f"the weight of {pattern}", weight, 0)
    return factors


@dataclass
class CoordinateCost(Cost):
    """`weights` maps names or patterns such as "knee_*" to weights; a later match overrides an earlier.

    Coordinates that nothing matches count for nothing. Without `weights`, the 37 joints count alike.
    """

    weights: Mapping[str, float] | None = None

    def squares(self, node: Node, values: ca.SX) -> ca.SX:
        return ca.dot(ca.SX(factors_of(node, self.weights)), values**2)
