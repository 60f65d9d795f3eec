"""Brings one recording for each person onto one skeleton, one rate and one stretch of time."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count, takewhile
from pathlib import Path

from ocp.api.recordings import AnyRecording, motion_of
from ocp.errors import InputError, check_number
from ocp.files.disk import AnyPath, as_path
from ocp.motion import Motion
from ocp.motion.cutting import cut
from ocp.motion.resample import resample
from ocp.motion.retarget.retargeting import retarget
from ocp.push.person import Person, frame_at
from ocp.push.physics.stance import RATE
from ocp.push.scene import mass_of_each

_SHORTEST, _USUAL, _LONGEST = 0.5, 3.0, 10.0  # s of a window


def person_folders(path: AnyPath) -> list[Path]:
    """The people of a push's result folder in order, or else just the path."""
    folders = (as_path(path) / f"person_{index}" for index in count())
    return list(takewhile(os.path.isdir, folders)) or [Path(path)]


def recorded_people(
    recordings: AnyRecording | Sequence[AnyRecording],
    mass: float | Sequence[float],
    at: float | None,
    window: float | None,
    name_map: Mapping[str, str] | None,
) -> tuple[tuple[Person, ...], tuple[Motion, ...]]:
    """The people as they stand at `at`, and their equally long motions at 60 Hz, from there as time zero."""
    if isinstance(recordings, str | os.PathLike):
        recordings = person_folders(recordings)
    elif not isinstance(recordings, Sequence):
        recordings = [recordings]
    if not recordings:
        raise InputError("There is no recording to explain. Give one for each person.")
    masses, motions = mass_of_each(mass, len(recordings)), list(map(motion_of, recordings))
    if window is not None:
        window = check_number("window", window, _SHORTEST, _LONGEST, "s")
    at = float(max(motion.start for motion in motions)) if at is None else check_number("at", at)
    people, parts = [], []
    for index, (motion, own) in enumerate(zip(motions, masses, strict=True)):
        try:
            whole = retarget(motion, name_map)
            people.append(Person(mass=own, recording=whole, at=at))
            parts.append(_part(whole, at, window))
        except InputError as error:
            name = (motion.source and motion.source.path) or f"The recording of person_{index}"
            raise InputError(f"{name}: {error}") from None
    frames = min(len(part.time) for part in parts)
    return tuple(people), tuple(cut(part, 0, frames) for part in parts)


def _part(motion: Motion, at: float, window: float | None) -> Motion:
    first, needed, wanted = frame_at(motion, at), window or _SHORTEST, window or _USUAL
    if (left := motion.time[-1] - motion.time[first]) < needed - 0.5 / motion.fps:
        raise InputError(f"Only {left:.3g} s are recorded after {at:.4g} s, and the fit needs {needed:g} s.")
    part = resample(cut(motion, first, first + math.ceil(wanted * motion.fps) + 2), RATE)
    return replace(cut(part, 0, round(wanted * RATE) + 1), start=0.0)
