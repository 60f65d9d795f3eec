"""Rechecks the muscles at every sample: with NumPy, Pinocchio's torques, and speeds from differences."""

import numpy as np

from ocp.arrays import Floats
from ocp.body.muscles.curves import FALL_TIME, RISE_TIME
from ocp.trajectory.trajectory import Trajectory


def muscle_figures(t: Trajectory) -> list[tuple[str, str, Floats, str, float, bool]]:
    """Name, description, series, unit, limit, and whether the figure is an RMS."""
    if t.muscle_work is None:
        return []
    a, rates = t.activations, np.gradient(t.activations, t.time, axis=0)
    outside = np.max([-a, a - 1, -a - FALL_TIME * rates, a + RISE_TIME * rates - 1], axis=(0, 2))
    reserve = np.abs(t.muscle_work.reserves).max(axis=1) / t.body.mass
    imbalances = []
    for leg, activations, forces in zip(
        t.body.muscles, *(np.split(x, 2, axis=1) for x in (a, t.muscle_forces)), strict=True
    ):
        lengths, is_there = leg.geometry(t.q)[0], leg.elastic & (leg.force > 0)
        tensions = np.divide(forces, leg.force, out=0 * forces, where=is_there)
        speeds, tension_rates = (np.gradient(x, t.time, axis=0, edge_order=2) for x in (lengths, tensions))
        imbalances.append(
            leg.pull(lengths, speeds, activations, tensions, tension_rates).imbalance * is_there
        )
    imbalance = 100 * np.abs(np.hstack(imbalances)).max(axis=1)
    return [
        ("muscle_torque_rms", "Leg torque that muscles do not give, RMS", reserve, "N·m/kg", 0.05, True),
        ("muscle_torque_peak", "Leg torque that muscles do not give, peak", reserve, "N·m/kg", 0.25, False),
        ("tendon_imbalance", "Fibre against tendon force, RMS", imbalance, "% of strength", 3, True),
        ("activation_excess", "Activation or excitation outside 0 to 1", outside, "", 0.01, False),
    ]
