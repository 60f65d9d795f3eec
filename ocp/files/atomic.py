"""Writes a result folder whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from os.path import lexists
from pathlib import Path

from ocp.errors import InputError
from ocp.files.disk import AnyPath, as_path, writing_to
from ocp.files.filesystem import exchange, flush
from ocp.files.ownership import SUMMARY, is_all_ours, own_paths, spare_name, stored_summary, write_manifest
from ocp.files.workspace import Move, Workspace


def check_output_folder(path: AnyPath) -> None:
    """Raise the `InputError` that `replacing_folder` would, before a long solve rather than after it."""
    with _workspace_for(path):
        pass


@contextmanager
def replacing_folder(path: AnyPath) -> Iterator[Path]:
    """Yield an empty folder whose contents become the result at `path` if the block ends without error.

    The earlier result's own files go; what a user added stays. The block must write a summary.json with
    a `format_version` and a `kind`, by which the next call knows the folder for a result.
    """
    with _workspace_for(path) as workspace:
        yield workspace.new
        write_manifest(workspace.new)
        flush(workspace.new)
        _check_replaceable(workspace, path)  # it may have changed during the block
        _install(workspace)


@contextmanager
def _workspace_for(path: AnyPath) -> Iterator[Workspace]:
    with writing_to(path):
        # With links resolved, the folder behind a link is replaced and the link stays.
        target = Path(os.path.realpath(as_path(path)))
        nearest = next(place for place in (target, *target.parents) if lexists(place))
        if not nearest.is_dir():
            blocker = "it" if nearest == target else nearest
            raise InputError(f"Cannot write a result to {path}: {blocker} is a file, not a folder.")
        workspace = Workspace(target)
        # Refuse a user's folder before touching anything, unless a killed run has to be undone first.
        if not lexists(workspace.root):
            _check_replaceable(workspace, path)
        with workspace.claimed():
            _check_replaceable(workspace, path)
            if target.exists():
                # Permission bits do not show a read-only disk; trying does.
                tempfile.TemporaryFile(dir=target).close()
            yield workspace


def _check_replaceable(workspace: Workspace, path: AnyPath) -> None:
    target = workspace.target
    if target.exists() and set(target.iterdir()) - {workspace.root} and not stored_summary(target):
        raise InputError(
            f"{path} is not empty and is not an earlier result (it has no {SUMMARY} that human-ocp wrote)."
            " Choose a new or empty folder."
        )


def _install(workspace: Workspace) -> None:
    target, new = workspace.target, workspace.new
    if not target.exists():
        new.rename(target)
        return
    ours = own_paths(target, new)
    # The folder itself has to stay if it holds a user's files, or if their shell is standing in it.
    if not _holds_working_directory(target) and all(is_all_ours(entry, ours) for entry in target.iterdir()):
        shutil.copymode(target, new)
        if exchange(new, target):
            return
    if workspace.is_inside:
        workspace.perform(_file_moves(workspace, ours, target))
    else:
        # Parked under another name, the folder is never seen with files of both results.
        parked = workspace.parked
        workspace.perform([(target, parked), *_file_moves(workspace, ours, parked), (parked, target)])


def _holds_working_directory(folder: Path) -> bool:
    try:
        return Path.cwd().is_relative_to(folder)
    except FileNotFoundError:
        return False


def _file_moves(workspace: Workspace, ours: set[Path], location: Path) -> list[Move]:
    """The renames that change the target's files for the new ones while the target is at `location`."""
    outgoing: list[Move] = []
    incoming: list[Move] = []

    def merge(relative: Path) -> None:
        fresh, folder = workspace.new / relative, location / relative
        arriving = {entry.name for entry in fresh.iterdir()} if fresh.is_dir() else set()
        for entry in (workspace.target / relative).iterdir():
            name, is_folder = entry.name, entry.is_dir() and not entry.is_symlink()
            if is_all_ours(entry, ours):
                outgoing.append((folder / name, workspace.old / f"{len(outgoing)}-{name}"))
            elif is_folder and ((fresh / name).is_dir() or (entry in ours and name not in arriving)):
                merge(relative / name)
                arriving.discard(name)
            elif name in arriving:
                outgoing.append((folder / name, folder / spare_name(entry, fresh).name))
        incoming.extend((fresh / name, folder / name) for name in sorted(arriving))

    merge(Path())
    # The summary marks a whole result, so it leaves first and arrives last.
    outgoing.sort(key=lambda move: move[0].name != SUMMARY)
    incoming.sort(key=lambda move: move[1] == location / SUMMARY)
    return outgoing + incoming
