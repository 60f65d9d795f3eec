"""Compares a walk's hip, knee and ankle with the bands measured on healthy adults."""

from typing import Any, Literal

import numpy as np

from ocp.analysis.comparison import Comparison
from ocp.analysis.gait.norms import band_file
from ocp.analysis.gait_cycles import gait_cycles
from ocp.body.links import SIDES
from ocp.trajectory.trajectory import Trajectory


def measured_walk() -> dict[str, Any]:
    return band_file("walk_fukuchi2018")


def compare_gait(
    trajectory: Trajectory, *, periodic: bool, quantity: Literal["angle", "moment"] = "angle"
) -> list[Comparison]:
    """Hip, knee and ankle of each leg that has a whole gait cycle, in degrees or in N·m per kg.

    The legs are kept apart, since their average would hide a limp. The measured hip angle is from a
    pelvis tilted about 10° forward, which shows in its `offset`.
    """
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
                comparisons.append(Comparison(joint + suffix, unit, percent, curve, mean, sd, len(curves)))
    return comparisons
