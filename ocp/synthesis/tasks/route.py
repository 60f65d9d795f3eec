"""The line that a walk follows over the floor: straight, or an arc."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Self

import casadi as ca
import numpy as np

from ocp.synthesis.contacts import Footstep
from ocp.synthesis.costs import Posture
from ocp.synthesis.node import Node
from ocp.synthesis.terms import Cost

_HEADING = "pelvis_rotation"


@dataclass(frozen=True)
class Route:
    """Starts at the origin along x, and bends left by `curvature` radians a metre on a floor with `slope`."""

    slope: float = 0.0
    curvature: float = 0.0

    def place(self, along: float, left: float = 0.0) -> tuple[float, float]:
        """The x and y of the floor point that far `along` the line and to its `left`."""
        angle = self.curvature * along
        chord = along * float(np.sinc(angle / (2 * math.pi)))
        uphill = chord * math.cos(angle / 2) - left * math.sin(angle)
        return uphill * math.cos(self.slope), chord * math.sin(angle / 2) + left * math.cos(angle)

    def lay(self, step: Footstep) -> Footstep:
        """Moves a footstep of a straight, level walk on to this route."""
        heading = step.heading + self.curvature * step.position[0]
        return replace(step, position=self.place(*step.position), heading=heading)


@dataclass
class Heading(Cost):
    """(pelvis_rotation − heading)², with the heading linear between its (time, angle) `keys`."""

    keys: list[tuple[float, float]]

    def retimed(self, clock: Callable[[float], float]) -> Self:
        return replace(super().retimed(clock), keys=[(clock(time), angle) for time, angle in self.keys])

    def value(self, node: Node) -> ca.SX:
        times, angles = np.transpose(self.keys)
        return (node.angle(_HEADING) - node.given(np.interp(node.times, times, angles))) ** 2


def turning(costs: list[Cost], keys: list[tuple[float, float]]) -> list[Cost]:
    """The same costs, with the wish to face along x replaced by one to face along the route."""
    turned: list[Cost] = []
    for cost in costs:
        if isinstance(cost, Posture) and cost.weights:
            matches = [weight for pattern, weight in cost.weights.items() if fnmatchcase(_HEADING, pattern)]
            turned.append(replace(cost, weights={**cost.weights, _HEADING: 0.0}))
            turned += [Heading(keys, weight=cost.weight * weight) for weight in matches[-1:]]
        else:
            turned.append(cost)
    return turned
