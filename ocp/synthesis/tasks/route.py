"""The line that a walk of a given number of steps follows: straight, or an arc."""

import math
from dataclasses import dataclass

import numpy as np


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
