"""The few file-system operations that the standard library lacks."""

import ctypes
import errno
import os
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import IO

from ocp.errors import OcpError

try:
    import fcntl
except ImportError:
    raise OcpError(
        "human-ocp runs on Linux and macOS. On Windows it needs WSL: run `wsl --install` in PowerShell, "
        "then install and use human-ocp in the Linux terminal that this gives you."
    ) from None

_AT_FDCWD = -100
_RENAME_EXCHANGE = 2  # macOS calls it RENAME_SWAP


def exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step. False, with nothing changed, where the system cannot."""
    libc, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if sys.platform == "darwin":
        return libc.renamex_np(one, other, _RENAME_EXCHANGE) == 0
    if not hasattr(libc, "renameat2"):
        return False
    return libc.renameat2(_AT_FDCWD, one, _AT_FDCWD, other, _RENAME_EXCHANGE) == 0


def can_rename(folder: Path) -> bool:
    """False for a mount point, such as a container's volume, and inside a read-only parent."""
    if os.path.ismount(folder) or not os.access(folder.parent, os.W_OK, effective_ids=True):
        return False
    # ismount misses a bind mount within one disk. Linux reports the boundary even for a missing file.
    missing = uuid.uuid4().hex
    try:
        (folder / missing).rename(folder.parent / missing)
    except OSError as error:
        return error.errno != errno.EXDEV
    return True


def lock(file: IO[str]) -> bool:
    """Hold `file` until it is closed or the process ends. False if another process holds it."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)  # some network file systems have no locks
    return True


def flush(path: Path) -> None:
    """Force a file, or a folder with all in it, to disk: a rename can get there before the data does."""
    if path.is_symlink():
        return
    if path.is_dir():
        for entry in path.iterdir():
            flush(entry)
    descriptor = os.open(path, os.O_RDONLY)
    try:
        if path.is_dir():
            with suppress(OSError):  # some network file systems cannot sync a folder
                os.fsync(descriptor)
        else:
            os.fsync(descriptor)
    finally:
        os.close(descriptor)
