"""A small store on disk for what is slow to work out, and safe to lose.

Entries are plain bytes with a checksum, never code. Whatever goes wrong with one, it counts as missing.
"""

import os
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

MOST_BYTES = 128_000_000
_SUFFIX = ".ocp-cache"  # only such files are ever deleted, whatever else the folder holds


def folder() -> Path | None:
    """None if `OCP_CACHE` is "off", or the folder cannot be made, or others could write to it."""
    chosen = os.environ.get("OCP_CACHE")
    if chosen == "off":
        return None
    try:
        path = Path(chosen or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "human-ocp"))
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        return path if _is_private(path.stat()) else None
    except (OSError, RuntimeError):  # the second, for a user without a home
        return None


def read(name: str) -> memoryview | None:
    if (place := folder()) is None:
        return None
    path = place / f"{name}{_SUFFIX}"
    try:
        status = path.lstat()
        if not _is_private(status) or status.st_size > MOST_BYTES or not path.is_file():
            return None
        stored = memoryview(path.read_bytes())
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)  # the entries that were used longest ago go first
    return stored[4:] if stored[:4] == _checksum(name, stored[4:]) else None


def write(name: str, content: bytes) -> None:
    if (place := folder()) is None or len(content) > MOST_BYTES / 4:
        return
    with suppress(OSError):
        _make_room(place, len(content) + 4)
        # A killed writer leaves this file behind, and it is deleted in its turn like any entry.
        handle, partial = tempfile.mkstemp(_SUFFIX, "partial-", place)
        with os.fdopen(handle, "wb") as file:
            file.writelines([_checksum(name, content), content])
        Path(partial).replace(place / f"{name}{_SUFFIX}")


def _checksum(name: str, content: bytes | memoryview) -> bytes:
    return zlib.crc32(content, zlib.crc32(name.encode())).to_bytes(4)


def _is_private(status: os.stat_result) -> bool:
    return not hasattr(os, "geteuid") or (status.st_uid == os.geteuid() and not status.st_mode & 0o022)


def _make_room(place: Path, needed: int) -> None:
    entries = []
    for path in place.glob(f"*{_SUFFIX}"):
        with suppress(OSError):  # another writer may just have deleted it
            status = path.lstat()
            entries.append((status.st_mtime, max(status.st_size, 4096), path))
    for _, size, path in sorted(entries, reverse=True):
        needed += size
        if needed > MOST_BYTES:
            path.unlink(missing_ok=True)
