"""Finds the shipped data files, in a checkout and in an install alike."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any

_PACKAGE = Path(__file__).resolve().parent


def data_file(relative: str) -> Path:
    """The shipped file that a checkout holds at `relative`, such as "models/human.toml"."""
    installed = _PACKAGE / "_data"
    return (installed if installed.is_dir() else _PACKAGE.parent) / relative


@cache
def data_table(relative: str) -> Mapping[str, Any]:
    """A shipped TOML file. Every caller gets the same one, so it is read-only, with tuples for arrays."""
    table: Mapping[str, Any] = _frozen(tomllib.loads(data_file(relative).read_text(encoding="utf-8")))
    return table


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
