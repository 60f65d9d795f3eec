"""The line that a walk follows over the floor: straight, or an arc."""

import math
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from ocp.synthesis.costs import Posture
from ocp.synthesis.costs.heading import Heading
from ocp.synthesis.problem.terms import Cost
from ocp.world.contacts import Footstep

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
