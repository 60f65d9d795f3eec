"""The first block of a C3D file, which repeats the main parameters and may disagree with them."""

from dataclasses import dataclass

from ocp.formats.c3d.parameters import BLOCK
from ocp.formats.c3d.processor import Processor
from ocp.formats.parsing.input_file import InputFile
from ocp.motion import Event

KEY = 0x50
MOST_HEADER_EVENTS = 18


@dataclass(frozen=True)
class Header:
    """`analog_words` counts the samples of all channels in one frame. Starts are byte offsets."""

    processor: Processor
    parameter_start: int
    points: int
    analog_words: int
    first_frame: int
    last_frame: int
    scale: float
    data_start: int
    rate: float
    events: tuple[Event, ...]


def recognises(file: InputFile) -> bool:
    """Whether the first byte points to a parameter section. No text passes, as it has no NULs."""
    data = file.data
    if len(data) < BLOCK or data[1] != KEY or data[0] < 2 or b"\0" not in data[:BLOCK]:
        return False
    return _processor(data) is not None


def read_header(file: InputFile) -> Header:
    data = file.data
    if len(data) < 2 or data[1] != KEY or data[0] < 2:
        raise file.error("it does not begin as a C3D file does.")
    start = (data[0] - 1) * BLOCK
    if len(data) < start + 4:
        raise file.error("the file is cut short before its parameters.")
    processor = _processor(data)
    if processor is None:
        raise file.error(f"its processor type is {data[start + 3]}, not 84 (Intel), 85 (DEC) or 86 (MIPS).")
    words = [processor.unsigned(data[at : at + 2]) for at in range(0, 20, 2)]
    return Header(
        processor=processor,
        parameter_start=start,
        points=words[1],
        analog_words=words[2],
        first_frame=words[3],
        last_frame=words[4],
        scale=float(processor.floats(data[12:16])[0]),
        data_start=(words[8] - 1) * BLOCK,
        rate=float(processor.floats(data[20:24])[0]),
        events=_events(data, processor),
    )


def _processor(data: bytes) -> Processor | None:
    at = (data[0] - 1) * BLOCK + 3
    return Processor(data[at]) if at < len(data) and data[at] in list(Processor) else None


def _events(data: bytes, processor: Processor) -> tuple[Event, ...]:
    used = processor.unsigned(data[300:302])
    if used > MOST_HEADER_EVENTS:
        return ()
    times = processor.floats(data[304 : 304 + 4 * used])
    labels = (data[at : at + 4].decode("latin-1").strip("\0 ") for at in range(396, 396 + 4 * used, 4))
    return tuple(Event(label, "", float(time)) for label, time in zip(labels, times, strict=True))
