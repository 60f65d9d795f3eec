"""Finds where a movement that is no walk begins and ends, alike in recordings and results.

A movement lasts from the first to the last moment at which the mean speed of the shoulders, hips, knees and
ankles is above a tenth of its peak. `points` are (T, 8, 3), for `JOINTS`; any further ones are ignored.
"""

import numpy as np
import scipy

from ocp.analysis.gait_cycles import normalised
from ocp.arrays import Floats, Ints
from ocp.body.links import SIDES
from ocp.trajectory.trajectory import Trajectory

JOINTS = [f"{side}_{joint}" for joint in ("shoulder", "hip", "knee", "ankle") for side in SIDES]
_MOVING, _PAUSE = 0.1, 0.2  # shares of the peak speed: what counts as moving, and the least depth of a pause
_SMOOTHING = 0.03  # s; without it, marker noise would count as movement
_SPARE_PAUSES = 3  # that a recorded repetition may have beyond the model's
_ALIKE = 0.15  # how far a repetition's likeness may fall short of the best one's
_LEG = ("hip_flexion", "hip_adduction", "knee_angle")


def mean_speed(time: Floats, points: Floats) -> Floats:
    width = _SMOOTHING / np.diff(time).mean()
    smooth = scipy.ndimage.gaussian_filter1d(points[:, : len(JOINTS)], width, axis=0, mode="nearest")
    return np.asarray(np.linalg.norm(np.gradient(smooth, time, axis=0), axis=2).mean(axis=1))


def speed_of(motion: Trajectory) -> Floats:
    return mean_speed(motion.time, motion.body.positions(motion.q, JOINTS))


def moving(speed: Floats) -> Ints:
    """The samples of the one movement that has this speed."""
    first, last = np.flatnonzero(speed >= _MOVING * speed.max())[[0, -1]]
    return np.arange(first, last + 1)


def repetitions(recording: Trajectory, model: Trajectory) -> list[Ints]:
    """The samples of each time that `recording` does what `model` does once, in order.

    The model only chooses among the stretches between the recording's pauses, so that rises are told from
    sitting down. It does not move their ends, which would flatter it. If no stretch is clearly more like it
    than the whole recording, that is the one repetition.
    """
    speed, own = speed_of(recording), speed_of(model)
    wanted, legs = _shape(_legs(model)[moving(own)]), _legs(recording)
    stops, reach = [0, *_pauses(speed), len(speed) - 1], len(_pauses(own)) + _SPARE_PAUSES + 1

    def likeness(samples: Ints) -> float:
        shape = _shape(legs[samples])
        return float(2 * (shape * wanted).sum() / max((shape**2).sum() + (wanted**2).sum(), 1e-12))

    stretches = [
        start + moving(speed[start : end + 1])
        for index, start in enumerate(stops)
        for end in stops[index + 1 : index + 1 + reach]
    ]
    scored = sorted(((likeness(s), s) for s in stretches if len(s) > 1), key=lambda pair: -pair[0])
    found: list[Ints] = []
    for score, samples in scored:
        if score >= scored[0][0] - _ALIKE and all(samples[0] >= s[-1] or samples[-1] <= s[0] for s in found):
            found.append(samples)
    if (
        not found
        or scored[0][0] < 0.5
        or (len(found) == 1 and likeness(moving(speed)) >= scored[0][0] - _ALIKE)
    ):
        return [moving(speed)]
    return sorted(found, key=lambda samples: samples[0])


def _pauses(speed: Floats) -> Ints:
    return np.asarray(scipy.signal.find_peaks(-speed, prominence=_PAUSE * speed.max())[0])


def _legs(motion: Trajectory) -> Floats:
    return np.column_stack([motion.angle(joint + suffix) for joint in _LEG for suffix in SIDES.values()])


def _shape(angles: Floats) -> Floats:
    curves = normalised(angles, 51)
    return np.asarray(curves - curves.mean(axis=0))
