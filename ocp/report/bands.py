"""Compares a walk's hip, knee and ankle with the bands measured on healthy adults."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import check_name
from ocp.resources import data_file
from ocp.synthesis.gait_cycles import gait_cycles
from ocp.synthesis.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Comparison:
    """One coordinate at each `percent` of the gait cycle, in `unit`.

    `curve` is ours, averaged over that leg's `cycles`; `mean` and `sd` are between the measured people.
    """

    coordinate: str
    unit: str
    cycles: int
    percent: Floats
    curve: Floats
    mean: Floats
    sd: Floats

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
        """Pearson's r; NaN for a joint that does not move."""
        if np.ptp(self.curve) < 1e-9:
            return float("nan")
        return float(np.corrcoef(self.curve, self.mean)[0, 1])


@cache
def measured_walk() -> dict[str, Any]:
    """The file that validation/make_bands.py writes."""
    return json.loads(data_file("validation/bands/walk_fukuchi2018.json").read_text(encoding="utf-8"))


def compare_gait(
    trajectory: Trajectory, *, periodic: bool, quantity: Literal["angle", "moment"] = "angle"
) -> list[Comparison]:
    """Hip, knee and ankle of each leg that has a whole gait cycle, in degrees or in N·m per kg.

    The legs are kept apart, since their average would hide a limp. The measured hip angle is from a
    pelvis tilted about 10° forward, which shows in its `offset`.
    """
    check_name("quantity", quantity, ("angle", "moment"))
    measured = measured_walk()
    percent, unit = np.array(measured["percent"]), measured["units"][quantity]
    signals = np.degrees(trajectory.q) if quantity == "angle" else trajectory.tau / trajectory.body.mass
    cycles = gait_cycles(trajectory, periodic=periodic)
    comparisons = []
    for joint, band in measured[quantity].items():
        mean, sd = np.array(band["mean"]), np.array(band["sd"])
        for side, suffix in SIDES.items():
            signal = signals[:, trajectory.body.index(joint + suffix)]
            curves = [cycle.normalise(signal, len(percent)) for cycle in cycles if cycle.side == side]
            if curves:
                curve = np.mean(curves, axis=0)
                comparisons.append(Comparison(joint + suffix, unit, len(curves), percent, curve, mean, sd))
    return comparisons
