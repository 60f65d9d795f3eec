"""Reads a user's map from our joint or marker names to those of their file."""

from collections.abc import Mapping
from os import PathLike

from ocp.files.disk import AnyPath
from ocp.files.toml import read_toml

NameMap = Mapping[str, str] | AnyPath


def as_name_map(names: NameMap | None) -> Mapping[str, str] | None:
    return read_name_map(names) if isinstance(names, str | PathLike) else names


def read_name_map(path: AnyPath) -> dict[str, str]:
    """A TOML file of lines such as `right_knee = "RShin"`. Whoever uses the map checks the names."""
    table = read_toml(path, format_version=1).without("format_version")
    if not table.values:
        raise table.error('The name map is empty. Write lines such as right_knee = "its name in your file".')
    for ours, theirs in table.values.items():
        if isinstance(theirs, dict):
            raise table.error("A name map has no tables. Put a key with a dot in quotes.", ours)
        if not isinstance(theirs, str) or not theirs.strip():
            raise table.error("Must be a name from your file, in quotes.", ours)
    return dict(table.values)
