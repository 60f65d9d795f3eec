"""The plane that the feet stand on."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats


@dataclass(frozen=True)
class FloorPlane:
    """It passes through `height` above the origin, and rises by `gradient` along x and y."""

    height: float = 0.0
    gradient: tuple[float, float] = (0.0, 0.0)

    @property
    def slope(self) -> float:
        """In radians, up its steepest line."""
        return float(np.arctan(np.hypot(*self.gradient)))

    @property
    def normal(self) -> Floats:
        return np.array([-self.gradient[0], -self.gradient[1], 1]) * np.cos(self.slope)

    def above(self, points: Floats) -> Floats:
        """How far points (..., 3) are above it."""
        return np.asarray(points @ self.normal - self.height * np.cos(self.slope))
