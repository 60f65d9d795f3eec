"""A recording's bytes, and the user's overrides, as every reader gets them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ocp.errors import InputError
from ocp.formats.disk import AnyPath
from ocp.formats.text import decode
from ocp.motion import Skeleton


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
        import gzip
        import lzma

        data = Path(path).read_bytes()
        unpack = {".xz": lzma.decompress, ".gz": gzip.decompress}.get(Path(path).suffix)
        return cls(Path(path), unpack(data) if unpack else data, encoding)

    @cached_property
    def text(self) -> str:
        """Decoded, with every line end as a newline."""
        return decode(self.data, self.path)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{'' if line is None else f', line {line}'}: {cause}")
