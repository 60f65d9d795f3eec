"""What a recording shows of the person, in the file's own units and axes."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ocp.arrays import Floats, spread
from ocp.errors import InputError
from ocp.motion.cutting import pick
from ocp.motion.humanoid.joints import find_joints
from ocp.motion.humanoid.tree import Tree
from ocp.motion.marker_names import meanings_of
from ocp.motion.markers import Markers
from ocp.motion.motion import Motion

_MOST_FRAMES = 400  # spread over the recording, so that a long one costs no more
_ADULT_LEG, _ADULT_CLOUD = 0.83, 1.55  # metres: hip to knee to ankle, and across a whole marker set
_FEET = re.compile(r"toe|heel|ankle|foot|calc|malle|^[lr]?_?(hee|ank|mt\d|fcc|fm\d|fal|ft\d)")
# From the top down, each with its distance in metres from the feet of an upright adult.
_LEVELS = (
    (re.compile(r"head(?!.*(fib|meta))|^[lr][fb]hd"), 1.6),
    (re.compile(r"shoulder|acrom|neck|^c7|^[lr]?_?(sho|clav|sae)"), 1.38),
    (re.compile(r"asis|psis|sacr|pelvis|hip|^[lr]_?(asi|psi|[fb]wt|ias|ips|pv\d)"), 0.92),
)


@dataclass(frozen=True, eq=False)
class Sighting:
    """`points` (T, N, 3) are joints and bone tips, or markers, in frames that show any.

    `upward` (T', 3) runs from the feet to the upper body, and is None unless names show both. `size` is
    a length that would be `adult_size` metres on an average adult, and 0 if there is nothing to measure.
    """

    points: Floats
    upward: Floats | None
    size: float
    adult_size: float


def sighting_of(recording: Motion | Markers) -> Sighting:
    frames = spread(len(recording.time), _MOST_FRAMES)
    if isinstance(recording, Markers):
        return _from_points(recording.names, recording.positions[frames])
    motion = pick(recording, frames)
    person = _from_points(motion.names, motion.positions)
    person = replace(person, points=np.concatenate([motion.positions, *_tips(motion)], axis=1))
    return _with_legs(person, motion)


def _with_legs(person: Sighting, motion: Motion) -> Sighting:
    """Bones measure a person better than any pose does, and a humanoid's are found whatever their names."""
    try:
        joints = find_joints(motion.skeleton)
    except InputError:
        return person

    def pair(joint: str) -> Floats:
        return motion.positions[:, [joints[f"right_{joint}"], joints[f"left_{joint}"]]]

    bones = np.diff([pair("hip"), pair("knee"), pair("ankle")], axis=0)
    leg = float(np.median(np.linalg.norm(bones, axis=-1).sum(axis=0)))
    upward = (pair("shoulder") - pair("ankle")).mean(axis=1)
    upward = upward[np.linalg.norm(upward, axis=1) > 0]
    if not len(upward):
        return person
    # Many rigs hang the pelvis on a reference joint that stays at the origin, wherever the floor is.
    carriers = Tree(motion.skeleton).path(joints["pelvis"])[:-1]
    return Sighting(np.delete(person.points, carriers, axis=1), upward, leg, _ADULT_LEG)


def _tips(motion: Motion) -> list[Floats]:
    tips = motion.skeleton.tips
    return [
        (motion.positions[:, joint] + motion.world_rotations[:, joint] @ tips[name])[:, None]
        for joint, name in enumerate(motion.names)
        if name in tips
    ]


def _from_points(names: tuple[str, ...], points: Floats) -> Sighting:
    points = points[np.isfinite(points).all(axis=-1).any(axis=-1)]
    plain = [re.sub(r"[\s.-]+", "_", name.rpartition(":")[2].strip().lower()) for name in names]
    # Names in other languages and marker sets count through the landmarks that they mean.
    plain = [
        name
        if len(meaning) != 1 or _FEET.search(name) or any(level.search(name) for level, _ in _LEVELS)
        else meaning[0]
        for name, meaning in zip(plain, meanings_of(names), strict=True)
    ]
    feet = _centre(points[:, [bool(_FEET.search(name)) for name in plain]])
    for pattern, height in _LEVELS:
        level = [bool(pattern.search(name)) and not _FEET.search(name) for name in plain]
        upward = _centre(points[:, level]) - feet
        upward = upward[np.linalg.norm(upward, axis=1) > 0]
        if len(upward):
            # People crouch and sit, so their size shows in the frames in which they are longest.
            return Sighting(points, upward, float(np.percentile(np.linalg.norm(upward, axis=1), 90)), height)
    if not len(points):
        return Sighting(points, None, 0.0, _ADULT_CLOUD)
    extents = np.nanmax(points, axis=1) - np.nanmin(points, axis=1)
    return Sighting(points, None, float(np.percentile(extents.max(axis=1), 75)), _ADULT_CLOUD)


def _centre(points: Floats) -> Floats:
    """The mean (T, 3) of the points that are seen, and NaN where none is."""
    seen = np.isfinite(points)
    with np.errstate(invalid="ignore"):
        return np.where(seen, points, 0).sum(axis=1) / seen.sum(axis=1)
