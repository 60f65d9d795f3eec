"""Tells a result's own files from those a user put beside them."""

import json
from itertools import count
from pathlib import Path
from typing import Any

SUMMARY, MOTION = "summary.json", "motion.npz"
_MANIFEST = ".ocp-files.json"


def stored_summary(folder: Path) -> dict[str, Any] | None:
    """None if the folder is no result."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, ValueError):
        return None
    return summary if isinstance(summary, dict) and "format_version" in summary else None


def write_manifest(folder: Path) -> None:
    """Record everything now in `folder` as ours."""
    manifest = {"format_version": 1, "files": sorted(_listing(folder))}
    (folder / _MANIFEST).write_text(json.dumps(manifest) + "\n", encoding="utf-8")


def own_paths(folder: Path, successor: Path) -> set[Path]:
    """What `successor` may replace or remove in `folder`."""
    try:
        names = {str(name) for name in json.loads((folder / _MANIFEST).read_bytes())["files"]}
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        # `cp result/*` leaves the manifest behind. Then only what is written anew is known to be ours.
        names = _listing(successor)
    return {folder / name for name in (*names, _MANIFEST)}


def is_all_ours(path: Path, ours: set[Path]) -> bool:
    if path not in ours or path.is_symlink():
        return False
    return not path.is_dir() or all(is_all_ours(entry, ours) for entry in path.iterdir())


def spare_name(path: Path, successor: Path) -> Path:
    """Where a user's file goes when the folder `successor` brings a file of the same name."""
    names = (f"{path.stem}.kept{number}{path.suffix}" for number in count(1))
    taken = {entry.name for folder in (path.parent, successor) for entry in folder.iterdir()}
    return path.with_name(next(name for name in names if name not in taken))


def _listing(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*")}
