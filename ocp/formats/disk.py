"""Turns the operating system's errors into messages for the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike

from ocp.errors import InputError

AnyPath = str | PathLike[str]


@contextmanager
def writing_to(path: AnyPath) -> Iterator[None]:
    """Report a full disk, a missing permission and the like as an `InputError` that names `path`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write to {path}: {error.strerror or error}.") from error
