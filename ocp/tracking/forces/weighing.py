"""The person's mass from the plates, and the steps that a plate caught only in part."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from ocp.arrays import Bools, Floats
from ocp.body.body import FOOT_POINTS, GRAVITY
from ocp.motion import ForcePlate
from ocp.motion.spells import spells
from ocp.tracking.forces.measured import FootLoads
from ocp.tracking.forces.touching import OUT_OF_REACH, of_feet
from ocp.trajectory.trajectory import Trajectory

_ENOUGH = 0.12  # s of body weight that a weighing needs
_PARTIAL = 0.8  # of what the other steps read
_OFF = 1.5  # remoteness from which a foot carries next to nothing


def rough_mass(plates: Sequence[ForcePlate], stature: float) -> float:
    """Before there is a motion. Running reads too much, so the stature bounds it."""
    loads = np.concatenate([plate.force[:, 2] for plate in plates])
    total = np.abs(sum(np.interp(plates[0].time, plate.time, plate.force[:, 2]) for plate in plates))
    mass = np.median(total[total >= 0.5 * np.quantile(np.abs(loads), 0.999)]) / GRAVITY
    return float(np.clip(mass if mass < 36 * stature**2 else 23 * stature**2, max(14 * stature**2, 15), 250))


def weighed(
    t: Trajectory, measured: FootLoads, remote: Floats, trust_mass: bool
) -> tuple[float | None, Bools]:
    """The mass in kg, if the plates ever carry the whole person, and the samples (T, 2) of partial steps.

    The plates' impulse is set against what the motion needs, so accelerations do not count as weight.
    """
    near_step = maximum_filter1d(measured.feet.any(axis=1), 2 * round(0.05 * t.fps) + 1)
    whole = near_step & (measured.feet | (of_feet(remote) > _OFF)).all(axis=1)
    whole &= remote[:, len(FOOT_POINTS) :].min(axis=1) > OUT_OF_REACH
    read, needed = measured.forces[..., 2].sum(axis=1), t.needed_wrench[:, 2]
    steps, ratios, margin = [], [], round(0.05 * t.fps)
    for foot in (0, 1):
        for spell in spells(measured.feet[:, foot]):
            around = slice(max(spell.start - margin, 0), spell.stop + margin)
            alone = whole[around] & ~measured.feet[around, 1 - foot]
            used = alone if alone.sum() > 2 * _ENOUGH * t.fps else whole[around]
            if (impulse := needed[around][used].sum()) > _ENOUGH * t.fps * t.body.weight:
                steps.append((spell, foot))
                ratios.append(read[around][used].sum() / impulse)
    partial = np.zeros_like(measured.feet)
    if not steps:
        return None, partial
    # One light step alone is more likely half off its plate than the given mass is wrong.
    usual = 1.0 if trust_mass and len(steps) == 1 else float(np.quantile(ratios, 0.75, method="higher"))
    usual = min(usual, 1.0) if trust_mass else usual
    for (spell, foot), ratio in zip(steps, ratios, strict=True):
        partial[spell, foot] = ratio < _PARTIAL * usual
    whole &= ~maximum_filter1d(partial.any(axis=1), 2 * margin + 1)
    if needed[whole].sum() < _ENOUGH * t.fps * t.body.weight:
        return None, partial
    return float(t.body.mass * read[whole].sum() / needed[whole].sum()), partial
