"""Cuts a walk or a run into gait cycles, each from one foot strike to the next of the same foot."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ocp.arrays import Bools, Floats, Ints
from ocp.body.links import SIDES
from ocp.motion import Event
from ocp.motion.spells import lasting, spells
from ocp.series import linear
from ocp.trajectory.trajectory import Trajectory, foot_columns, has_contact_forces

_SHORTEST_SWING = 0.08  # s
_SCUFF = 0.2  # body weights: a touch that never carries this much is no stance


@dataclass(frozen=True, eq=False)
class GaitCycle:
    """The `samples` of a trajectory in one cycle of the "right" or "left" foot, with both strikes."""

    side: str
    samples: Ints

    def normalise(self, signal: Floats, points: int = 51) -> Floats:
        """A signal (T, ...) at `points` even steps from 0 to 100 % of the cycle."""
        # Where the cycle wraps round a periodic stride, a signal that advances goes on advancing.
        laps = np.cumsum(np.diff(self.samples, prepend=0) < 0)
        return normalised(signal[self.samples] + np.multiply.outer(laps, signal[-1] - signal[0]), points)


def normalised(signal: Floats, points: int) -> Floats:
    return linear(np.linspace(0, 1, len(signal)), signal, np.linspace(0, 1, points))


def in_stance(trajectory: Trajectory, side: str) -> Bools:
    """When any part of the foot is down, leaving out scuffs in swing and flickers in stance."""
    down = ~lasting(~_touches(trajectory, side), _SHORTEST_SWING * trajectory.fps)
    if has_contact_forces(trajectory):
        load = trajectory.ground_force(side)[:, 2] / trajectory.body.weight
        for spell in spells(down):
            if spell.start > 0 and spell.stop < len(down) and load[spell].max() < _SCUFF:
                down[spell] = False
    return down


def foot_strikes(trajectory: Trajectory, side: str) -> list[int]:
    """The samples at which the foot comes down after a swing, be it on the heel or on the toes."""
    return [spell.start for spell in spells(in_stance(trajectory, side)) if spell.start > 0]


def foot_events(trajectory: Trajectory) -> list[Event]:
    """Each "foot strike" and "foot off" in order of time, with the side as its context."""
    stance = np.column_stack([_touches(trajectory, side) for side in SIDES])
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
        for start, end in pairwise(foot_strikes(trajectory, side))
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
        for strike in foot_strikes(trajectory, "left")[:1]
    ]
    return [GaitCycle("right", stride), *left]


def _touches(trajectory: Trajectory, side: str) -> Bools:
    return np.asarray(trajectory.in_contact[:, foot_columns(trajectory, side)].any(axis=1))
