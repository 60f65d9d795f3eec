"""The bytes of a plain Intel C3D file whose header, parameters and size agree."""

import math
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocp.errors import InputError
from ocp.formats.c3d.header import KEY
from ocp.formats.c3d.layout import FULL_WORD, Layout
from ocp.formats.c3d.parameters import BLOCK, FLOAT, INTEGER, TEXT
from ocp.formats.c3d.processor import Processor

LONGEST_LIST = 255
MOST_RECORD_BYTES = 32_000  # a record's link is a signed 16-bit number
MOST_BLOCKS = 255


def encode(
    words: NDArray[Any], layout: Layout, rate: float, first_frame: int, parameters: Mapping[str, Any]
) -> bytes:
    """`words` has a row for each frame. A parameter is text, a list of texts, or numbers in C order."""
    last_frame = first_frame + len(words) - 1
    channels = parameters.get("ANALOG:USED", 0)
    per_frame = layout.analog_words // channels if channels else 1
    entries = {
        "POINT:USED": layout.points,
        "POINT:SCALE": layout.scale,
        "POINT:RATE": float(rate),
        "POINT:FRAMES": len(words) if len(words) < 2**15 else float(len(words)),
        "POINT:DATA_START": 0,
        "ANALOG:USED": 0,
        "ANALOG:RATE": float(np.float32(rate)) * per_frame,
        "ANALOG:GEN_SCALE": 1.0,
        "TRIAL:ACTUAL_START_FIELD": divmod(first_frame, 2**16)[::-1],
        "TRIAL:ACTUAL_END_FIELD": divmod(last_frame, 2**16)[::-1],
        **parameters,
    }
    if last_frame >= FULL_WORD:
        entries["POINT:LONG_FRAMES"] = float(len(words))
    data_block = 2 + len(_section(entries)) // BLOCK
    entries["POINT:DATA_START"] = data_block
    header = struct.pack(
        "<BB5HfHHf",
        *(2, KEY, layout.points, layout.analog_words),
        *(min(first_frame, FULL_WORD), min(last_frame, FULL_WORD), 0),
        *(layout.scale, data_block, per_frame, rate),
    )
    frames = words.astype("<f4" if layout.scale < 0 else "<i2").tobytes()
    return _padded(header) + _section(entries) + _padded(frames)


def _section(entries: Mapping[str, Any]) -> bytes:
    groups = list(dict.fromkeys(key.split(":")[0] for key in entries))
    records = [_record(-number, group, b"") for number, group in enumerate(groups, 1)]
    for key, value in entries.items():
        group, name = key.split(":")
        for number, part in enumerate(_values(key, value), 1):
            records.append(_record(groups.index(group) + 1, name if number == 1 else f"{name}{number}", part))
    body = b"".join(records) + bytes(4)
    blocks = math.ceil((4 + len(body)) / BLOCK)
    if blocks > MOST_BLOCKS:
        raise InputError(f"The names and events need {blocks} parameter blocks; C3D holds {MOST_BLOCKS}.")
    return _padded(bytes([1, KEY, blocks, Processor.INTEL]) + body)


def _record(group: int, name: str, value: bytes) -> bytes:
    link = struct.pack("<h", len(value) + 3)
    return struct.pack("bb", len(name), group) + name.encode() + link + value + b"\0"


def _values(key: str, value: Any) -> list[bytes]:
    """More than one where a long list has to go on in NAME2."""
    array = np.asarray(value)
    if array.dtype.kind == "U":
        texts = [text.encode() for text in array.flat]
        width = max([1, *map(len, texts)])
        if width > LONGEST_LIST:
            raise InputError(f"C3D holds texts of up to {LONGEST_LIST} bytes, and one in {key} has {width}.")
        padded = b"".join(text.ljust(width) for text in texts)
        kind, array = TEXT, np.frombuffer(padded, np.uint8).reshape(*array.shape, width)
    elif array.dtype.kind == "f":
        kind, array = FLOAT, array.astype("<f4")
    else:
        kind, array = INTEGER, array.astype("<u2")
    parts = [array]
    if array.ndim and array.size:
        step = min(LONGEST_LIST, MOST_RECORD_BYTES // array[0].nbytes)
        parts = [array[at : at + step] for at in range(0, len(array), step)]
    return [struct.pack("bB", kind, part.ndim) + bytes(part.shape[::-1]) + part.tobytes() for part in parts]


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % BLOCK)
