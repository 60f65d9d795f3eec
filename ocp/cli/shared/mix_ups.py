"""Five commands take TOML files. This says so when one of them is given another's."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ocp.errors import InputError

# The first that shares a top-level key with the file is taken.
_KEYS = {
    "sweep": {"vary", "task"},
    "train": {"architecture"},
    "push": {"people", "pushes"},
    "plan": {"robot"},
    "synthesize": {"motion", "contacts", "body", "footsteps"},
    "predict --scene": {"goals", "obstacles"},
}


@contextmanager
def naming_the_right_command(file: str | Path | None, *commands: str) -> Iterator[None]:
    """Add a hint to an `InputError` if `file` is meant for none of `commands`."""
    try:
        yield
    except InputError as error:
        keys: set[str] = set()
        with suppress(OSError, ValueError, RecursionError):
            if file is not None and Path(file).suffix == ".toml" and Path(file).is_file():
                keys = set(tomllib.loads(Path(file).read_text(encoding="utf-8-sig")))
        meant = [command for command, own in _KEYS.items() if own & keys]
        if not meant or set(meant) & set(commands):
            raise
        raise InputError(f"{error} It looks like a file for `ocp {meant[0]}`.") from None
