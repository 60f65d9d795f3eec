"""Finds the shipped data files, in a checkout and in an install alike."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def data_file(relative: str) -> Path:
    """The shipped file that a checkout holds at `relative`, such as "models/human.toml"."""
    installed = _PACKAGE / "_data"
    return (installed if installed.is_dir() else _PACKAGE.parent) / relative
