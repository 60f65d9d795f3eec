"""Finds the steps and strides of a walk or a run, over ground or on a treadmill."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from ocp.analysis.gait_cycles import GaitCycle, in_stance, normalised
from ocp.arrays import Bools, Floats, Ints
from ocp.body.links import SIDES
from ocp.motion.spells import spells
from ocp.trajectory.trajectory import Trajectory, foot_columns

_STEP_TIMES = (0.12, 3.2)  # s; two strikes that are closer are one landing on both feet
_PAUSE, _LIMP = 1.7, 2.5  # a step that takes this many of its own foot's, or of both feet's, is a pause
_SHORTEST_STRIDE = 0.1  # m
_CLOSING = 0.25  # of its stride: a last step that is shorter only brings the feet together
_SLOWEST_BELT = 0.1  # m/s
_LAPS = 4  # of a periodic stride, so that the second has neighbours on both sides
TURNING = math.radians(20)  # in one stride


@dataclass(frozen=True, eq=False)
class GaitStep:
    """From the other foot's strike to this one's, in seconds and metres."""

    side: str
    time: float
    length: float
    width: float


@dataclass(frozen=True, eq=False)
class Stride(GaitCycle):
    """`travel` (3) leads from footprint to footprint, and `ahead` is the level direction of the body's front
    along it. `down` (samples - 1, 2) says whether this foot and the other are on the ground.
    """

    time: float
    travel: Floats
    ahead: Floats
    turn: float
    down: Bools

    @property
    def runs(self) -> bool:
        return bool(self.down.mean() < 0.5)


class _PiecedStride(Stride):
    """Its end is taken from before its strike, since the recording stops too soon."""

    def normalise(self, signal: Floats, points: int = 51) -> Floats:
        return normalised(signal[self.samples], points)


@dataclass(frozen=True, eq=False)
class StepsTaken:
    """The steps and strides that count. `closing` are strides that end with the feet together."""

    steps: list[GaitStep]
    strides: list[Stride]
    closing: list[Stride]
    runs: bool
    on_treadmill: bool
    notes: list[str]

    @property
    def cycles(self) -> list[Stride]:
        """What curves are cut into. A walk of two steps has only its closing stride."""
        return self.strides or self.closing


@dataclass(frozen=True, eq=False)
class _Footprint:
    """`start` is zero for a foot that is down already, whose strike is unknown."""

    foot: int
    start: int
    heel: Floats


@dataclass(frozen=True, eq=False)
class _Feet:
    """At every sample, of several laps if the motion is periodic. `soles` are (T, 2, 6, 3)."""

    samples: Ints
    fps: float
    down: Bools
    soles: Floats
    pelvis: Floats
    heading: Floats


def find_footwork(trajectory: Trajectory, *, periodic: bool) -> StepsTaken:
    """Steps are left out if they pause or close the feet, or turn or change gait unlike the rest."""
    feet = _feet(trajectory, periodic)
    belt = _belt_travel(feet)
    prints = _footprints(feet, belt)
    steps = _steps(feet, prints)
    closing = {
        index
        for index, step in steps.items()
        if index + 1 not in steps
        and index > 1
        and step.length < _CLOSING * np.linalg.norm(prints[index].heel - prints[index - 2].heel)
    }
    # Steps and strides are known by the footprint in which they end.
    strides = {i: _stride(feet, prints[i - 2], prints[i]) for i in steps if i - 1 in steps}
    if periodic:
        lap = len(trajectory.time) - 1
        steps = {i: step for i, step in steps.items() if lap <= prints[i - 1].start < 2 * lap}
        strides = {i: stride for i, stride in strides.items() if lap <= prints[i - 2].start < 2 * lap}
    last = [strides.pop(index) for index in sorted(closing) if index in strides]
    kept, notes = _alike(strides)
    dropped = {end - back for end in strides.keys() - kept.keys() for back in (0, 1)}
    dropped -= {end - back for end in kept for back in (0, 1)}
    counted = {index: step for index, step in steps.items() if index not in dropped | closing}
    spans = [feet.down[prints[index - 1].start : prints[index].start] for index in counted]
    runs = bool(spans and np.concatenate(spans).mean() < 0.5)
    whole = list(kept.values())
    for foot, side in enumerate(SIDES):
        strikes = [p.start for i in counted for p in prints[i - 1 : i + 1] if p.foot == foot]
        if closing or not strikes or any(stride.side == side for stride in whole):
            continue
        period = 2 * np.mean([step.time for step in counted.values()]) * feet.fps
        if pieced := _pieced(feet, belt, foot, strikes[0], float(period)):
            whole.append(pieced)
            notes.append(
                f"The {side} foot has no two strikes in a row, so the end of its cycle is taken from before "
                "its strike."
            )
    return StepsTaken(list(counted.values()), whole, last, runs, bool(belt.any()), notes)


def _feet(trajectory: Trajectory, periodic: bool) -> _Feet:
    lap = len(trajectory.time) - 1
    count = np.arange(lap * (_LAPS if periodic else 1) + 1)
    laps = np.maximum(count - 1, 0) // lap
    samples = count - lap * laps
    q = trajectory.q[:, :4]
    advance = laps[:, None] * (q[-1] - q[0])
    soles = trajectory.contact_positions[:, [foot_columns(trajectory, side) for side in SIDES]]
    down = np.column_stack([in_stance(trajectory, side) for side in SIDES])
    q = q[samples] + advance
    soles = soles[samples] + advance[:, None, None, :3]
    return _Feet(samples, trajectory.fps, down[samples], soles, q[:, :3], q[:, 3])


def _belt_travel(feet: _Feet) -> Floats:
    """How far the ground has moved (T, 3). In the middle of a stance the ball of the foot moves with it."""
    total, found = len(feet.down), []
    velocity = np.gradient(feet.soles[:, :, 2:4].mean(axis=2), axis=0) * feet.fps
    for foot in (0, 1):
        for stance in spells(feet.down[:, foot]):
            if stance.start > 0 and stance.stop < total:
                quarter = (stance.stop - stance.start) // 4
                middle = velocity[stance.start + quarter : stance.stop - quarter, foot]
                found.append([(stance.start + stance.stop) / 2, *np.median(middle, axis=0)])
    if not found:
        return np.zeros((total, 3))
    at, *axes = np.array(sorted(found)).T
    # Over ground, fitted feet slide a little too, but far more slowly than the body travels.
    usual = np.linalg.norm(np.median(axes, axis=1))
    over_ground = np.linalg.norm(np.diff(feet.pelvis[at.astype(int)], axis=0), axis=1).sum() / max(
        np.ptp(at), 1
    )
    if len(at) == 1:
        over_ground = np.linalg.norm(feet.pelvis[-1] - feet.pelvis[0]) / total
    if usual < max(_SLOWEST_BELT, 0.5 * over_ground * feet.fps):
        return np.zeros((total, 3))
    belt = np.column_stack([np.interp(np.arange(total), at, axis) for axis in axes])
    return np.asarray(scipy.integrate.cumulative_trapezoid(belt, dx=1 / feet.fps, axis=0, initial=0))


def _footprints(feet: _Feet, belt: Floats) -> list[_Footprint]:
    """The heel's place on the ground when the foot is stillest, which does not depend on how it lands."""
    soles = feet.soles - belt[:, None, None]
    restless = np.linalg.norm(np.gradient(soles, axis=0), axis=3).max(axis=2)
    prints = [
        _Footprint(foot, stance.start, soles[stance][restless[stance, foot].argmin(), foot, :2].mean(axis=0))
        for foot in (0, 1)
        for stance in spells(feet.down[:, foot])
    ]
    # Of two feet that are down at the start, the one that leaves first came first.
    return sorted(prints, key=lambda item: (item.start, feet.down[:, item.foot].argmin()))


def _steps(feet: _Feet, prints: list[_Footprint]) -> dict[int, GaitStep]:
    times = {
        index: (later.start - earlier.start) / feet.fps
        for index, (earlier, later) in enumerate(pairwise(prints), 1)
        if earlier.start > 0 and earlier.foot != later.foot
    }
    landings = {index for index, time in times.items() if time < _STEP_TIMES[0]}
    times = {index: time for index, time in times.items() if not landings & {index - 1, index, index + 1}}
    usual = [
        np.median([t for i, t in times.items() if prints[i].foot in of] or [0]) for of in ([0], [1], [0, 1])
    ]
    found = {
        index: _step(feet, prints, index, time)
        for index, time in times.items()
        if time <= min(_STEP_TIMES[1], _PAUSE * usual[prints[index].foot], _LIMP * usual[2])
    }
    return {index: step for index, step in found.items() if step}


def _step(feet: _Feet, prints: list[_Footprint], index: int, time: float) -> GaitStep | None:
    """Length is along, and width across, the stride that the step belongs to. A side step is none."""
    earlier, later = prints[index - 1], prints[index]
    facing = _facing(feet, earlier.start, later.start)
    between = later.heel - earlier.heel
    if index > 1 and prints[index - 2].foot == later.foot:
        travel = later.heel - prints[index - 2].heel
    elif index + 1 < len(prints) and prints[index + 1].foot == earlier.foot:
        travel = prints[index + 1].heel - earlier.heel
    else:
        travel = 2 * (between @ facing) * facing
    level = np.linalg.norm(travel[:2])
    if level < _SHORTEST_STRIDE or abs(travel @ facing) < 0.5 * level:
        return None
    left = np.cross((0, 0, 1), _ahead(travel, facing))
    length, width = between @ travel / np.linalg.norm(travel), between @ left * (1 if later.foot else -1)
    return GaitStep(list(SIDES)[later.foot], time, float(length), float(width))


def _stride(feet: _Feet, first: _Footprint, last: _Footprint) -> Stride:
    samples = feet.samples[first.start : last.start + 1].copy()
    if samples[1] < samples[0]:  # the end of one lap is the start of the next
        samples[0] = 0
    travel = last.heel - first.heel
    return Stride(
        list(SIDES)[first.foot],
        samples,
        time=(last.start - first.start) / feet.fps,
        travel=travel,
        ahead=_ahead(travel, _facing(feet, first.start, last.start)),
        turn=float(feet.heading[last.start] - feet.heading[first.start]),
        down=feet.down[first.start : last.start][:, [first.foot, 1 - first.foot]],
    )


def _pieced(feet: _Feet, belt: Floats, foot: int, strike: int, period: float) -> Stride | None:
    """From a whole cycle round the `strike` that starts at another event, such as a foot off."""
    changes = np.diff(feet.down.astype(int), axis=0)
    spans = [
        (start, end)
        for events in (*(changes == 1).T, *(changes == -1).T)
        for start, end in pairwise((np.flatnonzero(events) + 1).tolist())
        if start < strike < end and abs(end - start - period) < period / 4
    ]
    if not spans:
        return None
    start, end = max(spans)
    samples = np.concatenate([np.arange(strike, end), np.arange(start, strike + 1)])
    travel = feet.pelvis[end] - belt[end] - feet.pelvis[start] + belt[start]
    if np.linalg.norm(travel[:2]) < _SHORTEST_STRIDE:
        return None
    return _PiecedStride(
        list(SIDES)[foot],
        feet.samples[samples],
        time=(end - start) / feet.fps,
        travel=travel,
        ahead=_ahead(travel, _facing(feet, start, end)),
        turn=float(feet.heading[end] - feet.heading[start]),
        down=feet.down[samples[:-1]][:, [foot, 1 - foot]],
    )


def _alike(strides: dict[int, Stride]) -> tuple[dict[int, Stride], list[str]]:
    notes = []
    straight = {index: stride for index, stride in strides.items() if abs(stride.turn) < TURNING}
    if len(strides) / 3 <= len(straight) < len(strides):
        notes.append(f"Cycles in turns are left out: {len(strides) - len(straight)}.")
        strides = straight
    runs = 2 * sum(stride.runs for stride in strides.values()) > len(strides)
    same = {index: stride for index, stride in strides.items() if stride.runs == runs}
    if len(same) < len(strides):
        notes.append(f"{'Walking' if runs else 'Running'} cycles are left out: {len(strides) - len(same)}.")
    return same, notes


def _facing(feet: _Feet, start: int, stop: int) -> Floats:
    mean = np.angle(np.exp(1j * feet.heading[start:stop]).mean())
    return np.array([np.cos(mean), np.sin(mean), 0])


def _ahead(travel: Floats, facing: Floats) -> Floats:
    level = travel * (1, 1, 0)
    return np.asarray(level / np.linalg.norm(level) * math.copysign(1, level @ facing))
