"""What the readers of skeletons share once the numbers are read: limits, counts and the `Motion`."""

from dataclasses import replace

import numpy as np

from ocp.arrays import Floats
from ocp.errors import check_number
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.motion import Motion, Skeleton, Source


def check_size(
    file: InputFile, joints: int, frames: int = 1, depth: int = 1, line: int | None = None
) -> None:
    if joints > limits.MOST_JOINTS:  # some readers are still counting
        raise file.error(f"It has more than {limits.MOST_JOINTS:,} joints, which is the limit.", line)
    if depth > limits.DEEPEST_NESTING:
        raise file.error(
            f"Its joints nest more than {limits.DEEPEST_NESTING} deep, which is the limit.", line
        )
    file.check_counts(frames, joints, "joints", line)
    if frames < 1:
        raise file.error("It holds no frames.", line)


def frame_rate(file: InputFile, options: ReadOptions, stated: float | None, line: int | None = None) -> float:
    """The user's rate, or else the file's."""
    if options.fps is not None:
        return check_number("fps", options.fps, *limits.RATES)
    if stated is None or not limits.is_usable_rate(stated):
        raise file.error("It states no usable frame rate. Give one with --fps.", line)
    return stated


def count_notes(declared: float | None, found: int, used: int) -> list[str]:
    if declared is None or declared == found:
        return []
    return [f"The file declares {declared:.0f} frames but holds {found}; {used} were read."]


def parents_first(file: InputFile, parent_of: dict[str, str | None]) -> tuple[list[str], tuple[int, ...]]:
    """The names in their own order, except that parents come first, and each one's parent in that list."""
    check_size(file, len(parent_of))
    depths: dict[str | None, int] = {None: 0}
    for name in parent_of:
        waiting: dict[str, None] = {}
        ancestor: str | None = name
        while ancestor is not None and ancestor not in depths:
            if ancestor in waiting:
                raise file.error(f"The hierarchy has a loop: {ancestor!r} is its own ancestor.")
            waiting[ancestor] = None
            ancestor = parent_of[ancestor]
        for joint in reversed(waiting):
            depths[joint] = depths[parent_of[joint]] + 1
    check_size(file, len(parent_of), depth=max(depths.values()))
    index = {name: place - 1 for place, name in enumerate(depths)}
    names = [name for name in depths if name is not None]
    return names, tuple(index[parent_of[name]] for name in names)


def assemble(
    skeleton: Skeleton, fps: float, places: dict[int, Floats], rotations: Floats, source: Source
) -> Motion:
    """A motion from the places (T, 3) of the first joint, and of any others, in their parents.

    A joint that stays put has its place as its offset. One that slides without an offset gets its mean place.
    """
    offsets, sliding = skeleton.offsets.copy(), {}
    for joint, place in places.items():
        if joint == 0:
            continue
        if np.abs(place - place[0]).max() <= 1e-9 * np.abs(place[0]).max():
            offsets[joint] = place[0]
        else:
            sliding[joint] = place
            offsets[joint] = offsets[joint] if offsets[joint].any() else place.mean(axis=0)
    translations = None
    if sliding:
        translations = np.tile(offsets, (len(rotations), 1, 1))
        translations[:, list(sliding)] = np.stack(list(sliding.values()), axis=1)
    return Motion(
        replace(skeleton, offsets=offsets), fps, places[0].copy(), rotations, 0.0, translations, source
    )


def radians_in(file: InputFile, unit: str, line: int) -> float:
    if not unit.lower().startswith(("deg", "rad")):
        raise file.error(f"The angle unit must be degrees or radians, not {unit[:40]!r}.", line)
    return np.pi / 180 if unit.lower().startswith("deg") else 1.0
