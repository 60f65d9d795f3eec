"""The parameter section: named arrays of numbers or text, such as POINT:LABELS."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ocp.arrays import Floats
from ocp.formats.c3d.processor import Processor
from ocp.formats.parsing.input_file import InputFile

BLOCK = 512
TEXT, BYTE, INTEGER, FLOAT = -1, 1, 2, 4
MOST_SECTION_BYTES = 2**20  # the format itself allows 255 blocks


@dataclass(frozen=True)
class Parameter:
    """`shape` is in the file's order, in which the first index runs fastest."""

    kind: int
    shape: tuple[int, ...]
    data: bytes


@dataclass(frozen=True)
class ParameterSection:
    """Look-ups by "GROUP:NAME" that take any numeric type, and give nothing for what is absent.

    `end` is the offset after the last sound record, and `damaged` says that an unsound one followed.
    """

    entries: dict[str, Parameter]
    processor: Processor
    encoding: str | None
    end: int
    damaged: bool

    def numbers(self, key: str) -> Floats:
        pieces = [self._numbers(part) for part in self._parts(key)]
        return np.concatenate(pieces) if pieces else np.empty(0)

    def number(self, key: str) -> float | None:
        values = self.numbers(key)
        return float(values[0]) if len(values) and np.isfinite(values[0]) else None

    def count(self, key: str) -> int | None:
        """A count above 32767 overflows into the sign of a 16-bit integer."""
        value = self.number(key)
        if value is None:
            return None
        return int(value) if value >= 0 else int(value) % 2**16

    def columns(self, key: str) -> Floats:
        """One row for each of the file's columns, such as the channels of each force plate."""
        values = self.numbers(key)
        if not len(values):
            return np.empty((0, 0))
        shape = self.entries[key].shape
        width = max(1, shape[0] if shape else 1)
        return values[: len(values) // width * width].reshape(-1, width)

    def texts(self, key: str) -> list[str]:
        found = []
        for part in self._parts(key):
            if part.kind == TEXT and part.data:
                width = part.shape[0] if part.shape else 1
                found += [self._text(part.data[at : at + width]) for at in range(0, len(part.data), width)]
        return found

    def text(self, key: str) -> str:
        return next(iter(self.texts(key)), "")

    def _parts(self, key: str) -> Iterator[Parameter]:
        """A list of more than 255 items goes on in NAME2, NAME3 and so on."""
        for number in count(1):
            part = self.entries.get(key if number == 1 else f"{key}{number}")
            if part is None:
                return
            yield part

    def _numbers(self, part: Parameter) -> Floats:
        if part.kind == TEXT:
            return np.empty(0)
        if part.kind == BYTE:
            return np.frombuffer(part.data, np.uint8).astype(float)
        decode = self.processor.floats if part.kind == FLOAT else self.processor.integers
        return decode(part.data).astype(float)

    def _text(self, padded: bytes) -> str:
        data = padded.split(b"\0")[0]
        try:
            return data.decode(self.encoding or "utf-8").strip()
        except (UnicodeError, LookupError):
            return data.decode("cp1252", errors="replace").strip()


def read_parameters(file: InputFile, start: int, stop: int, processor: Processor) -> ParameterSection:
    """Follow the chain of records from `start`. The section's own block count is often wrong."""
    data = file.data
    groups: dict[int, str] = {}
    members: list[tuple[int, str, Parameter]] = []
    at = end = start + 4
    damaged = False
    while at + 2 <= stop and data[at] != 0 and data[at + 1] != 0:
        name_length, group = (int.from_bytes([byte], signed=True) for byte in data[at : at + 2])
        link = at + 2 + abs(name_length)  # a negative length marks a locked record
        name = data[at + 2 : link].decode("latin-1").strip("\0 ").upper()
        parameter = _read_value(data, link + 2, stop) if group > 0 else None
        if link + 2 > stop or not name.isprintable() or (group > 0 and parameter is None):
            damaged = True
            break
        end = link + 2
        if parameter is None:
            groups.setdefault(-group, name)
        else:
            members.append((group, name, parameter))
            end += 2 + len(parameter.shape) + len(parameter.data)
        if end - start > MOST_SECTION_BYTES:
            raise file.error(f"its parameters exceed the limit of {MOST_SECTION_BYTES / 2**20:g} MiB.")
        step = processor.unsigned(data[link : link + 2])
        if step == 0:
            break
        # Some exporters write the link in the wrong byte order. The description's length also leads on.
        after_description = end + 1 + int.from_bytes(data[end : end + 1])
        at = link + step if end <= link + step <= stop else after_description
    entries = {f"{groups[group]}:{name}": value for group, name, value in members if group in groups}
    return ParameterSection(entries, processor, file.encoding, end, damaged)


def _read_value(data: bytes, at: int, stop: int) -> Parameter | None:
    if at + 2 > stop:
        return None
    kind, rank = int.from_bytes([data[at]], signed=True), data[at + 1]
    if kind not in (TEXT, BYTE, INTEGER, FLOAT) or rank > 7:
        return None
    first = at + 2 + rank
    shape = tuple(data[at + 2 : first])
    last = first + abs(kind) * math.prod(shape)
    return Parameter(kind, shape, data[first:last]) if last <= stop else None
