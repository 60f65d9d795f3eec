"""A recording's bytes, and the user's overrides, as every reader gets them."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ocp.errors import InputError
from ocp.files.disk import AnyPath, as_path, read_bounded, read_bytes
from ocp.files.text import decode
from ocp.formats.parsing import limits
from ocp.motion import Skeleton

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda packed: gzip.GzipFile(fileobj=packed),
    b"\xfd7zXZ\0": lzma.LZMAFile,
    b"BZh": bz2.BZ2File,
}
_COMPRESSED_SUFFIXES = (".gz", ".xz", ".bz2")


@dataclass(frozen=True)
class ReadOptions:
    """`skeleton` is an AMC's ASF file, and `degrees` says how a table's angles are written.

    `body_skeleton` gives bone lengths to formats that have none.
    """

    fps: float | None = None
    skeleton: AnyPath | None = None
    degrees: bool | None = None
    encoding: str | None = None
    body_skeleton: Callable[[], Skeleton] | None = None


@dataclass(frozen=True, eq=False)
class InputFile:
    """`data` is already decompressed."""

    path: Path
    data: bytes
    encoding: str | None = None

    @classmethod
    def open(cls, path: AnyPath, encoding: str | None = None) -> "InputFile":
        """Read a file, which may be compressed with gzip, xz or bzip2 whatever its name."""
        data = read_bytes(path)
        for magic, unpacking in _COMPRESSIONS.items():
            if data.startswith(magic):
                data = _unpacked(unpacking(io.BytesIO(data)), path)
                break
        if not data:
            raise InputError(f"{path} is empty.")
        return cls(as_path(path), data, encoding)

    @property
    def suffix(self) -> str:
        """In lower case and without that of a compression: ".bvh" for WALK.BVH.XZ."""
        return Path(uncompressed_name(self.path)).suffix.lower()

    @cached_property
    def text(self) -> str:
        """Decoded, with every line end as a newline."""
        return decode(self.data, self.path, self.encoding)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{'' if line is None else f', line {line}'}: {cause}")

    def check_counts(self, frames: int, count: int, kind: str, line: int | None = None) -> None:
        """`count` is the number of joints, markers, points or columns, as `kind` says."""
        most = limits.MOST_JOINTS if kind == "joints" else limits.MOST_MARKERS
        if count > most:
            raise self.error(f"it has {count:,} {kind}, and the limit is {most:,}.", line)
        if frames * count > limits.MOST_SAMPLES:
            size = f"{frames:,} frames of {count:,} {kind}"
            raise self.error(f"{size} are past the limit of {limits.MOST_SAMPLES:,} samples.", line)


def uncompressed_name(path: Path) -> str:
    return path.stem if path.suffix.lower() in _COMPRESSED_SUFFIXES else path.name


def _unpacked(stream: io.BufferedIOBase, path: AnyPath) -> bytes:
    try:
        with stream:
            return read_bounded(stream, f"{path}, once decompressed,")
    except EOFError:
        raise InputError(f"{path} is cut short: its compressed data end early.") from None
    except (OSError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path} is damaged and cannot be decompressed ({error}).") from None
