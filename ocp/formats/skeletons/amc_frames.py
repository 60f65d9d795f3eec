"""The frames of an AMC file: a line with the frame's number, then one line for each bone."""

from itertools import pairwise

import numpy as np

from ocp.arrays import Floats
from ocp.formats.skeletons.asf import Asf
from ocp.formats.skeletons.assembly import check_size
from ocp.formats.skeletons.lines import LARGEST_NUMBER, Lines, check_last_number, numbers, split_name, words


def is_frame_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 12


def first_frame_bones(lines: Lines) -> set[str]:
    """The first word of each bone's name, in lower case."""
    return {word for text in lines.texts[1 : _period(lines)] for word in words(text.lower())[:1]}


def read_frames(lines: Lines, asf: Asf, fully_specified: bool) -> tuple[dict[str, Floats], int, list[str]]:
    """Each bone's values (T, dofs) under its name in lower case, the number of frames, and notes."""
    widths = {bone.name.lower(): len(bone.dofs) for bone in asf.bones}
    period = _period(lines)
    check_size(lines.file, len(widths), -(-len(lines) // period))
    values = _regular_frames(lines, widths, period)
    if values is None:
        starts = [index for index, text in enumerate(lines.texts) if is_frame_number(text)]
        check_size(lines.file, len(widths), len(starts))
        values = _any_frames(lines, starts, widths, asf, fully_specified)
    else:
        starts = list(range(0, len(lines), period))
    if not values:
        raise lines.error("The frames hold no bones.", 0)
    notes = check_last_number(lines[(len(lines) - 1) % period :: period])
    steps = np.diff([int(lines.texts[start]) for start in starts])
    if (steps != steps[:1]).any():
        jump = starts[1 + int(np.argmax(steps != 1))]
        raise lines.error(
            f"Frame {lines.texts[jump]} is out of sequence: some are missing or repeated.", jump
        )
    if (steps != 1).any():
        notes.append(f"The frame numbers go in steps of {steps[0]}; check the frame rate.")
    if absent := [bone.name for bone in asf.bones if bone.dofs and bone.name.lower() not in values]:
        notes.append(f"No frame moves {', '.join(absent)}; they stay at rest.")
    return values, len(starts), notes


def _period(lines: Lines) -> int:
    """The number of lines in the first frame."""
    return next((index for index in range(1, len(lines)) if is_frame_number(lines.texts[index])), len(lines))


def _regular_frames(lines: Lines, widths: dict[str, int], period: int) -> dict[str, Floats] | None:
    """In one pass of NumPy's parser, if every frame is clean and laid out like the first."""
    names = [text.split()[0] for text in lines.texts[1:period] if not text.isspace()]
    keys = [name.lower() for name in names]
    if len(lines) % period or len(set(keys)) < period - 1 or not all(map(widths.get, keys)):
        return None
    if not all(map(is_frame_number, lines.texts[::period])):
        return None
    layout: list[tuple[str, str, tuple[int, ...]]] = [("frame number", "f8", ())]
    for name, key in zip(names, keys, strict=True):
        layout += [(f"{key} name", f"U{len(name) + 1}", ()), (key, "f8", (widths[key],))]
    rows = (" ".join(lines.texts[start : start + period]) for start in range(0, len(lines), period))
    try:
        table = np.loadtxt(rows, dtype=layout, comments=None, ndmin=1)
    except ValueError:
        return None
    for name, key in zip(names, keys, strict=True):
        if (table[f"{key} name"] != name).any() or not np.abs(table[key]).max() < LARGEST_NUMBER:
            return None
    return {key: table[key] for key in keys}


def _any_frames(
    lines: Lines, starts: list[int], widths: dict[str, int], asf: Asf, fully_specified: bool
) -> dict[str, Floats]:
    values: dict[str, Floats] = {}
    for frame, (start, end) in enumerate(pairwise([*starts, len(lines)])):
        for index in range(start + 1, end):
            name, rest = split_name(lines.texts[index], widths)
            if name not in widths:
                advice = "If that is the wrong skeleton, name the right one with --skeleton."
                raise lines.error(f"{name[:40]!r} is not a bone of {asf.file.path.name}. {advice}", index)
            row = numbers(lines.file, rest, widths[name], f"Bone {name!r}", lines.numbers[index])
            if not row:
                continue
            if name not in values:
                values[name] = np.full((len(starts), len(row)), np.nan)
            if not np.isnan(values[name][frame, 0]):
                raise lines.error(f"Bone {name!r} comes twice in frame {lines.texts[start]}.", index)
            values[name][frame] = row
    given = {name: ~np.isnan(rows[:, 0]) for name, rows in values.items()}
    only_last_lacks = all(frames[:-1].all() for frames in given.values())
    for name, frames in given.items():
        if not frames.all() and (fully_specified or only_last_lacks or not frames[0]):
            start = starts[int(frames.argmin())]
            hint = " The file seems to be cut short." if only_last_lacks else ""
            raise lines.error(f"Frame {lines.texts[start]} has no line for bone {name!r}.{hint}", start)
        # Unless a file is :FULLY-SPECIFIED, a bone that is left out keeps its last values.
        values[name] = values[name][np.maximum.accumulate(np.arange(len(frames)) * frames)]
    return values
