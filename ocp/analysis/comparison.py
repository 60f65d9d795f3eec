"""One of our curves over a measured band, and how well they agree."""

import math
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """`curve` is ours; `mean` and `sd` are measured, and `sd` is None where only one curve is known.

    `cycles` counts those that were averaged on the side that has several.
    """

    name: str
    unit: str
    x: Floats
    curve: Floats
    mean: Floats
    sd: Floats | None
    cycles: int = 1

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.curve - self.mean) ** 2)))

    @property
    def offset(self) -> float:
        """How far our curve lies above the measured one on average."""
        return float(np.mean(self.curve - self.mean))

    @property
    def rmse_without_offset(self) -> float:
        return float(np.std(self.curve - self.mean))

    @property
    def correlation(self) -> float:
        """Pearson's r; NaN if either curve moves by less than a thousandth of the other's range."""
        smaller, larger = sorted([np.ptp(self.curve), np.ptp(self.mean)])
        return math.nan if smaller <= 1e-3 * larger else float(np.corrcoef(self.curve, self.mean)[0, 1])

    @property
    def inside(self) -> float:
        """The share of the curve within one SD of the mean; NaN without an SD."""
        return math.nan if self.sd is None else float(np.mean(np.abs(self.curve - self.mean) <= self.sd))
