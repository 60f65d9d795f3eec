"""Gives each force plate's load to the foot that stands on it."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from ocp.arrays import Bools, Floats, Ints
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError
from ocp.motion import ForcePlate
from ocp.motion.spells import lasting, spells
from ocp.trajectory.trajectory import Trajectory

_UNLOADED = 0.025  # body weights; below this a plate shows noise
_UNDER_FOOT, _ELSEWHERE = 0.06, 0.25  # m between the centre of pressure and the line from heel to toes
_REAR, _FRONT = np.arange(4), np.arange(2, 6)  # a foot's points behind and before its ball


def measured_forces(t: Trajectory, plates: Sequence[ForcePlate]) -> tuple[Floats, Bools, list[str]]:
    """Point forces (T, C, 3) with exactly the plates' wrenches, the feet (T, 2) that have them, and notes."""
    forces, loaded, notes = np.zeros_like(t.contact_forces), np.zeros((len(t.time), 2), dtype=bool), []
    soles = t.contact_positions[:, : len(FOOT_POINTS)].reshape(len(t.time), 2, 6, 3)
    if plates and all(plate.time[-1] < t.time[0] or plate.time[0] > t.time[-1] for plate in plates):
        raise InputError(
            f"The forces run from {plates[0].time[0]:g} to {plates[0].time[-1]:g} s, "
            f"and the motion from {t.time[0]:g} to {t.time[-1]:g} s."
        )
    readings = [_reading(plate, t, soles) for plate in plates]
    occupied = [
        [active & (distance[:, foot] < _UNDER_FOOT) for foot in (0, 1)] for _, _, active, distance in readings
    ]
    busy = np.any(occupied, axis=0).T if plates else loaded
    for plate, (wrench, centre, active, distance) in zip(plates, readings, strict=True):
        # The centre of pressure is unreliable under a light load, so each spell is judged as a whole.
        for spell in spells(active):
            typical = np.average(distance[spell], axis=0, weights=wrench[spell, 2])
            if np.average(distance[spell].min(axis=1), weights=wrench[spell, 2]) > _ELSEWHERE:
                notes.append(
                    f"Plate {plate.name} is loaded away from both feet "
                    f"at {t.time[spell.start]:.2f} s; that is left out."
                )
                continue
            for sample in range(spell.start, spell.stop):
                nearer = int(distance[sample].argmin())
                if typical.min() < _UNDER_FOOT:
                    feet = [int(typical.argmin())]
                elif (
                    distance[sample, nearer] < _UNDER_FOOT
                    or busy[sample, 1 - nearer]
                    or soles[sample, 1 - nearer, :, 2].min() > centre[sample, 2] + 0.04
                ):
                    feet = [nearer]
                else:
                    feet = [0, 1]  # both stand on this plate
                points = np.concatenate(
                    [6 * foot + _carrying(soles[sample, foot], centre[sample]) for foot in feet]
                )
                forces[sample, points] += _spread(
                    wrench[sample], t.contact_positions[sample, points], centre[sample]
                )
                loaded[sample, feet] = True
    return forces, loaded, notes


def _reading(plate: ForcePlate, t: Trajectory, soles: Floats) -> tuple[Floats, Floats, Bools, Floats]:
    """Per sample: the wrench about the origin, its centre, whether loaded, and the distance to each foot."""
    load = np.maximum(plate.force[:, 2:], 1e-6)
    columns = np.hstack(
        [plate.force, np.cross(plate.point, plate.force) + plate.moment, load * plate.point, load]
    )
    # Averaging first keeps the noise of a fast plate from aliasing.
    columns = uniform_filter1d(columns, 1 + 2 * int(0.5 / t.fps / np.median(np.diff(plate.time))), axis=0)
    margin = 0.5 / t.fps
    covered = (t.time >= plate.time[0] - margin) & (t.time <= plate.time[-1] + margin)
    values = np.column_stack([np.interp(t.time, plate.time, column) for column in columns.T])
    wrench, centre = values[:, :6], values[:, 6:9] / np.maximum(values[:, 9:], 1e-9)
    heel, along = soles[:, :, :2].mean(axis=2), soles[:, :, 4:].mean(axis=2) - soles[:, :, :2].mean(axis=2)
    share = np.clip(((centre[:, None] - heel) * along).sum(axis=2) / (along**2).sum(axis=2), 0, 1)
    distance = np.linalg.norm(heel + share[..., None] * along - centre[:, None], axis=2)
    active = lasting(wrench[:, 2] > _UNLOADED * t.body.weight, 0.04 * t.fps)
    return wrench, centre, covered & active, distance


def _carrying(sole: Floats, centre: Floats) -> Ints:
    ball = sole[2:4].mean(axis=0)
    return _FRONT if (centre - ball) @ (sole[4:].mean(axis=0) - ball) > 0 else _REAR


def _spread(wrench: Floats, points: Floats, centre: Floats) -> Floats:
    """The least forces on `points` that add up to `wrench`, favouring the points near the `centre`."""
    arms = points - centre
    favour = np.repeat(1 / (np.linalg.norm(arms, axis=1) + 0.01), 3)
    summing = np.hstack([np.vstack([np.eye(3), np.cross(arm, np.eye(3)).T]) for arm in arms])
    about_centre = np.concatenate([wrench[:3], wrench[3:] - np.cross(centre, wrench[:3])])
    return np.asarray(
        favour * (np.linalg.solve(summing * favour @ summing.T, about_centre) @ summing)
    ).reshape(-1, 3)
