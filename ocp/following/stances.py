"""When each foot is down, from how low and slow it is, and from what must carry the body meanwhile."""

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError
from ocp.following.reference import Reference
from ocp.motion.spells import lasting, spells
from ocp.series import blurred
from ocp.tracking.forces.touching import of_feet

_SHORTEST_STANCE, _SHORTEST_SWING, _HAND_OVER = 0.07, 0.16, 0.08  # s

# A foot is down under this many body weights, or more if it moves at over `_SKID`, but always under `_FIRM`.
_LOADED, _SKID, _FIRM = 0.035, 0.3, 0.35
_DOUBLE_SUPPORT = 0.125  # s; heights and speeds alone make it far shorter than it is in walking
_FALLING = 0.55  # body weights; a motion that needs less than this with no foot down is in flight
_LONGEST_FLIGHT = 1.2  # s
_HIGH, _LONG = 0.3, 0.5  # m and s; feet that high for that long, with no fall, are carried by something else
# A foot cannot slide or pivot. Where the motion's does by this much, it takes a step.
_SLIDE, _PIVOT = 0.16, 0.9  # m, rad


def stances(reference: Reference, seated: Bools, headings: Floats) -> Bools:
    """(T, 2) for the right and the left foot, which point along `headings` (T, 2)."""
    t, remote = reference.poses, of_feet(reference.remote)
    down = _tidied(
        remote < 1 if reference.loads is None else _bearing(reference, reference.loads.sum(axis=2)), t.fps
    )
    for spell in spells(~down.any(axis=1) & ~seated):
        if not _is_flight(reference, spell):
            lower = blurred(np.diff(remote, axis=1)[:, 0].clip(-3, 3), 0.03 * t.fps)[spell] < 0
            down[spell] = np.column_stack([~lower, lower])
    down = _tidied(
        _overlapping(down, t.fps * (_DOUBLE_SUPPORT if reference.loads is None else _HAND_OVER)), t.fps
    )
    for foot in (0, 1):
        for spell in spells(down[:, foot]):
            _split(reference, down, foot, spell, headings[:, foot])
    return down


def _bearing(reference: Reference, loads: Floats) -> Bools:
    """A real foot takes some load while it still skids. The body's must be at rest by then."""
    t = reference.poses
    speeds = np.linalg.norm(np.gradient(t.contact_positions[:, : len(FOOT_POINTS)], t.time, axis=0), axis=2)
    slowest = speeds.reshape(len(speeds), 2, -1).min(axis=2)
    return np.asarray(loads > np.clip(_LOADED * (slowest / _SKID) ** 2 * ~reference.measured, _LOADED, _FIRM))


def _tidied(down: Bools, fps: float) -> Bools:
    feet = [lasting(~lasting(~foot, _SHORTEST_SWING * fps), _SHORTEST_STANCE * fps) for foot in down.T]
    return np.column_stack(feet)


def _is_flight(reference: Reference, spell: slice) -> bool:
    t = reference.poses
    seconds = (spell.stop - spell.start) / t.fps
    if seconds < _LONGEST_FLIGHT and t.needed_wrench[spell, 2].mean() < _FALLING * t.body.weight:
        return seconds > 0.025
    lowest = reference.floor.above(t.contact_positions[spell, : len(FOOT_POINTS)]).min(axis=1)
    if (lowest > _HIGH).sum() > _LONG * t.fps:
        start, end = t.time[spell][[0, -1]]
        raise InputError(
            f"From {start:.2f} to {end:.2f} s after its start, the feet are off the ground and the body does "
            "not fall. Only feet and a seat are read as contacts: cut that part out, or write the task's "
            "ContactSchedule yourself."
        )
    return False


def _overlapping(down: Bools, samples: float) -> Bools:
    """Forces start and end at zero, so a foot that takes over from the other needs some time with it."""
    longer, least = down.copy(), round(samples)
    for foot in (0, 1):
        for spell in spells(down[:, foot]):
            for other in spells(down[:, 1 - foot]):
                shared = other.stop - spell.start
                if other.start < spell.start and spell.stop > other.stop and 0 <= shared < least:
                    more = (least - shared + 1) // 2
                    longer[max(spell.start - more, 0) : spell.start, foot] = True
                    longer[other.stop : other.stop + more, 1 - foot] = True
    return longer


def _split(reference: Reference, down: Bools, foot: int, spell: slice, heading: Floats) -> None:
    """Lifts a foot where it slides the most while the other can bear the weight, until it slides little."""
    t, points = reference.poses, slice(6 * foot, 6 * foot + 6)
    swing, margin = round(1.5 * _SHORTEST_SWING * t.fps), round(_HAND_OVER * t.fps)
    if spell.stop - spell.start < swing + 3 * margin:
        return
    moves = np.diff(t.contact_positions[spell, points, :2], axis=0)
    slowest = moves[np.arange(len(moves)), np.linalg.norm(moves, axis=2).argmin(axis=1)]
    drift = np.column_stack([slowest.cumsum(axis=0) / _SLIDE, heading[spell][1:] / _PIVOT])
    if np.linalg.norm(np.ptp(drift, axis=0)) < 1:
        return
    starts = np.arange(spell.start + margin, spell.stop - swing - margin)
    gains = np.linalg.norm(drift[starts - spell.start + swing] - drift[starts - spell.start], axis=1)
    gains *= [down[start - margin : start + swing + margin, 1 - foot].all() for start in starts]
    if gains.max() > 0.3:
        start = int(starts[gains.argmax()])
        down[start : start + swing, foot] = False
        for part in (slice(spell.start, start), slice(start + swing, spell.stop)):
            _split(reference, down, foot, part, heading)
