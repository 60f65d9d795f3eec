"""Cuts a walk into gait cycles, each from one heel strike to the next of the same foot."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline

from ocp.arrays import Bools, Floats, Ints
from ocp.body.body import FOOT_PARTS
from ocp.body.links import SIDES
from ocp.motion import Event
from ocp.trajectory.trajectory import Trajectory, foot_columns


@dataclass(frozen=True, eq=False)
class GaitCycle:
    """The `samples` of a trajectory in one cycle of the "right" or "left" foot, with both heel strikes."""

    side: str
    samples: Ints

    def normalise(self, signal: Floats, points: int = 51) -> Floats:
        """A signal (T, ...) at `points` even steps from 0 to 100 % of the cycle."""
        return normalised(signal[self.samples], points)


def normalised(signal: Floats, points: int) -> Floats:
    return make_interp_spline(np.linspace(0, 1, len(signal)), signal, k=1)(np.linspace(0, 1, points))


def heel_strikes(trajectory: Trajectory, side: str) -> list[int]:
    """The samples at which the heel first touches after a swing. Rocking back on to it is no strike."""
    heel, foot = _touches(trajectory, side, ("heel",)), _touches(trajectory, side, FOOT_PARTS)
    strikes, has_swung = [], False
    for sample in range(len(heel)):
        if not foot[sample]:
            has_swung = True
        elif has_swung and heel[sample]:
            strikes.append(sample)
            has_swung = False
    return strikes


def foot_events(trajectory: Trajectory) -> list[Event]:
    """Each "foot strike" and "foot off" in order of time, with the side as its context."""
    stance = np.column_stack([_touches(trajectory, side, FOOT_PARTS) for side in SIDES])
    return [
        Event(
            "foot strike" if stance[after, foot] else "foot off",
            list(SIDES)[foot],
            float(trajectory.time[after]),
        )
        for after, foot in np.argwhere(np.diff(stance, axis=0)) + np.array([1, 0])
    ]


def strike_to_strike(trajectory: Trajectory) -> list[GaitCycle]:
    """Every whole cycle of both feet, the right foot's first."""
    return [
        GaitCycle(side, np.arange(start, end + 1))
        for side in SIDES
        for start, end in pairwise(heel_strikes(trajectory, side))
    ]


def gait_cycles(trajectory: Trajectory, *, periodic: bool) -> list[GaitCycle]:
    """The whole cycles of both feet, the right foot's first; there may be none.

    A `periodic` trajectory is one right stride. Its left cycle wraps round, so it suits only signals
    that repeat. Any other runs from rest to rest, and its last step merely closes the feet: the cycle
    that ends there is left out unless it is the only one.
    """
    if periodic:
        return _periodic_cycles(trajectory)
    cycles = strike_to_strike(trajectory)
    if len(cycles) > 1:
        cycles.remove(max(cycles, key=lambda cycle: cycle.samples[-1]))
    return cycles


def _periodic_cycles(trajectory: Trajectory) -> list[GaitCycle]:
    stride = np.arange(len(trajectory.time))
    # The last sample is the same instant as the first, so the wrapped cycle takes only one of them.
    left = [
        GaitCycle("left", np.concatenate([stride[strike:], stride[1 : strike + 1]]))
        for strike in heel_strikes(trajectory, "left")[:1]
    ]
    return [GaitCycle("right", stride), *left]


def _touches(trajectory: Trajectory, side: str, parts: tuple[str, ...]) -> Bools:
    return np.asarray(trajectory.in_contact[:, foot_columns(trajectory, side, parts)].any(axis=1))
