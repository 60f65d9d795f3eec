"""Where the frames are and how many: the header, the parameters and the file's size must agree."""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeVar

from ocp.formats.c3d.header import Header
from ocp.formats.c3d.parameters import BLOCK, ParameterSection
from ocp.formats.c3d.segments import has_only_segments
from ocp.formats.parsing.input_file import InputFile

FULL_WORD = 2**16 - 1
Value = TypeVar("Value")


@dataclass(frozen=True)
class Layout:
    """Each frame holds four words a point, then `analog_words`. A negative `scale` means floats."""

    start: int
    points: int
    analog_words: int
    scale: float
    frames: int = 0

    @property
    def frame_words(self) -> int:
        return 4 * self.points + self.analog_words

    @property
    def frame_bytes(self) -> int:
        return self.frame_words * (4 if self.scale < 0 else 2)

    @property
    def end(self) -> int:
        return self.start + self.frames * self.frame_bytes


def find_layout(file: InputFile, header: Header, parameters: ParameterSection, notes: list[str]) -> Layout:
    """Of the layouts that the file states, take the one whose frames fill it."""
    if has_only_segments(header, parameters) and not header.analog_words:
        if not (counts := _frame_counts(header, parameters)):
            raise file.error("it holds no frames.")
        return Layout(0, 0, 0, -1.0, counts[0])
    shapes = _frame_shapes(file, header, parameters, notes)
    counts = _frame_counts(header, parameters)
    stop = _data_stop(file, parameters, shapes[0].start)
    stated = [replace(shape, frames=frames) for shape in shapes for frames in counts]
    filling = [each for each in stated if 0 <= stop - each.end <= BLOCK]
    # In a short file several may fit. Zeros after the last frame then point to the right one.
    layout = min(filling, key=lambda each: any(file.data[each.end : stop]), default=None)
    if layout is None and len(shapes) > 1:
        raise file.error(
            "its header and its parameters disagree on the size or place of the frames, "
            "and neither fits the length of the file: it is damaged or cut short."
        )
    if layout is None or _is_saturated(header, layout.frames, counts):
        layout = _fit_to_size(file, header, layout or shapes[0], counts, stop, notes)
    elif len(stated) > 1 and layout.frames < FULL_WORD:
        notes.append(
            f"The header and the parameters disagree; {layout.frames} frames of {layout.points} points "
            "were read, which fits the file's size."
        )
    if layout.frames == 0:
        raise file.error("it holds no frames.")
    file.check_counts(layout.frames, layout.points, "points")
    return layout


def first_frame(header: Header, parameters: ParameterSection) -> int:
    """Counted from 1 at the start of the capture, though some exporters write 0."""
    actual = _long_field(parameters, "TRIAL:ACTUAL_START_FIELD") or 0
    overflowed = actual > FULL_WORD and header.first_frame in (FULL_WORD, actual % 2**16)
    return actual if overflowed else max(1, header.first_frame)


def _frame_shapes(
    file: InputFile, header: Header, parameters: ParameterSection, notes: list[str]
) -> list[Layout]:
    block = parameters.count("POINT:DATA_START") or 0
    starts = [at for at in (header.data_start, (block - 1) * BLOCK) if _is_free(at, header, parameters)]
    if not starts:
        raise file.error("neither its header nor POINT:DATA_START says where the frames begin.")
    scales = [s for s in (parameters.number("POINT:SCALE"), header.scale) if s and math.isfinite(s)]
    if not scales:
        raise file.error("its POINT:SCALE is zero, so integers cannot be told from floats.")
    if scales[0] * scales[-1] > 0:
        if scales[0] > 0 and not math.isclose(scales[0], scales[-1], rel_tol=1e-3):
            notes.append(f"POINT:SCALE, {scales[0]:g}, was used, though the header says {scales[-1]:g}.")
        scales = scales[:1]
    choices = product(
        _distinct(*starts),
        _distinct(header.points, parameters.count("POINT:USED")),
        _distinct(header.analog_words, _analog_words(parameters)),
        scales,
    )
    shapes = [shape for choice in choices if (shape := Layout(*choice)).frame_words]
    if not shapes:
        raise file.error("it holds neither points nor analog channels.")
    return shapes


def _is_free(offset: int, header: Header, parameters: ParameterSection) -> bool:
    return offset >= parameters.end or BLOCK <= offset < header.parameter_start


def _analog_words(parameters: ParameterSection) -> int | None:
    channels = parameters.count("ANALOG:USED")
    analog_rate, point_rate = parameters.number("ANALOG:RATE"), parameters.number("POINT:RATE")
    if channels is None or not analog_rate or not point_rate or analog_rate / point_rate < 0.5:
        return None
    return channels * round(analog_rate / point_rate)


def _frame_counts(header: Header, parameters: ParameterSection) -> list[int]:
    """Every stated length, the most trusted first."""
    first, last = (_long_field(parameters, f"TRIAL:ACTUAL_{end}_FIELD") for end in ("START", "END"))
    short = [header.last_frame - header.first_frame + 1, parameters.count("POINT:FRAMES")]
    long = [None if first is None or not last else last - first + 1, parameters.count("POINT:LONG_FRAMES")]
    if header.last_frame == FULL_WORD and (last or 0) > FULL_WORD > (short[1] or FULL_WORD):
        short[0] = None  # a short clip late in a capture: the header's last frame has run out of digits
    ranked = long + short[::-1] if header.last_frame == FULL_WORD else short + long
    return [frames for frames in _distinct(*ranked) if frames > 0]


def _long_field(parameters: ParameterSection, key: str) -> int | None:
    """Two 16-bit words, the low one first."""
    words = parameters.numbers(key)
    if len(words) != 2 or not math.isfinite(words.sum()):
        return None
    return int(words[0]) % 2**16 + (int(words[1]) % 2**16 << 16)


def _data_stop(file: InputFile, parameters: ParameterSection, start: int) -> int:
    """Segment rotations, or even the parameters, may follow the frames."""
    rotations = ((parameters.count("ROTATION:DATA_START") or 0) - 1) * BLOCK
    later = [at for at in (rotations, (file.data[0] - 1) * BLOCK) if at > start]
    return min([len(file.data), *later])


def _is_saturated(header: Header, frames: int, counts: list[int]) -> bool:
    """Whether `frames` is only where a 16-bit count stopped."""
    ceilings = (FULL_WORD, FULL_WORD - header.first_frame + 1)
    return header.last_frame == FULL_WORD and frames in ceilings and len(set(counts) - set(ceilings)) == 0


def _fit_to_size(
    file: InputFile, header: Header, shape: Layout, counts: list[int], stop: int, notes: list[str]
) -> Layout:
    room = max(0, stop - shape.start) // shape.frame_bytes
    if counts and max(counts) > room:
        raise file.error(f"it declares {max(counts)} frames but holds {room}: the file is cut short.")
    held = _without_padding(file, replace(shape, frames=room), stop)
    stated = max(counts, default=0)
    wrapped = held.frames > stated and (held.frames - stated) % 2**16 == 0
    if not counts or wrapped or _is_saturated(header, stated, counts):
        if held.frames > stated:
            notes.append(f"The frame count, {held.frames}, was taken from the file's size.")
        return replace(shape, frames=max(stated, held.frames))
    layout = replace(shape, frames=stated)
    if file.data.count(0, layout.end, stop) < stop - layout.end:
        notes.append(
            f"The file declares {stated} frames but has room for {room}; what follows them was not read."
        )
    return layout


def _without_padding(file: InputFile, layout: Layout, stop: int) -> Layout:
    """The zeros that fill the last block are not frames."""
    tail = file.data[max(layout.start, stop - BLOCK + 1) : stop]
    last_used = stop - len(tail) + len(tail.rstrip(b"\0"))
    frames = math.ceil(max(0, last_used - layout.start) / layout.frame_bytes)
    if frames > layout.frames:
        raise file.error(f"it ends in the middle of frame {frames}: the file is cut short.")
    return replace(layout, frames=frames)


def _distinct(*values: Value | None) -> list[Value]:
    return [value for value in dict.fromkeys(values) if value is not None]
