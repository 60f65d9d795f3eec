"""Finds the recordings among files and folders, and the force file that goes with each."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ocp.api.recordings import read
from ocp.errors import InputError
from ocp.files.disk import AnyPath, as_path
from ocp.files.ownership import holds_trials
from ocp.formats.parsing.input_file import uncompressed_name
from ocp.study.folder import MARK

MOST_FILES = 20_000
_RECORDINGS = (".c3d", ".trc", ".bvh", ".amc", ".htr", ".htr2", ".bva", ".vpm", ".npz", ".csv")
_TABLES = (".mot", ".sto")
_FORCES = r"grfs?|fp|(?:ground[\W_]?(?:reaction[\W_]?)?)?forces?"
_FORCE_WORD = re.compile(rf"[\W_]+(?:{_FORCES})$|^(?:{_FORCES})[\W_]+")


def kind_of(file: Path) -> str:
    return Path(uncompressed_name(file)).suffix.lower()


def stem_of(file: Path) -> str:
    return Path(uncompressed_name(file)).stem


class FoundFiles:
    """`recordings` are in order of name. `tables` are MOT and STO files that were only seen in a folder."""

    def __init__(self, sources: Sequence[AnyPath], others: Sequence[Path]) -> None:
        """`others` are files and folders that are no trials, such as the table of masses."""
        named, seen, places = set(), set(), []
        for source in sources:
            path = Path(os.path.abspath(as_path(source)))  # noqa: PTH100 (a link keeps its own name)
            if not os.path.exists(path):  # noqa: PTH110 (Path's may raise)
                raise InputError(f"Cannot read {source}: there is no such file or folder.")
            is_tree = holds_trials(path)
            places.append(path if is_tree else path.parent)
            if not is_tree:
                named.add(path)
                continue
            for file in _walk(path):
                seen.add(file)
                if len(seen) > MOST_FILES:
                    raise InputError(
                        f"{source} holds more than the {MOST_FILES} files that a study may have."
                    )
        left_out = {os.path.realpath(other) for other in others}
        wanted = {file for file in named | seen if os.path.realpath(file) not in left_out}
        self.root = Path(os.path.commonpath(places))
        self.tables = sorted(file for file in wanted - named if kind_of(file) in _TABLES)
        self.recordings = sorted(wanted.difference(self.tables), key=_in_order)
        self._listings: dict[Path, list[Path]] = {}
        self._by_folder: dict[Path, dict[str, list[Path]]] = {}

    def label(self, file: Path) -> str:
        return (file.relative_to(self.root) if file.is_relative_to(self.root) else file).as_posix()

    def forces_of(self, recording: Path) -> list[Path]:
        """Those named after it, as walk_grf.mot is, beside it or else in a neighbouring folder of forces."""
        stem = re.sub(r"[\W_]ik$", "", stem_of(recording).casefold())
        home = recording.parent
        near = [
            f
            for f in (*self._listing(home.parent), *self._listing(home))
            if re.match("(?i)grf|force", f.name)
        ]
        for folders in ([home], near):
            files = [file for folder in folders for file in self._force_files(folder).get(stem, [])]
            # One with the trial's very name may as well hold angles.
            files = [f for f in files if f != recording and (stem_of(f).casefold() != stem or _has_plates(f))]
            if files:
                return [] if kind_of(recording) == ".c3d" and _has_plates(recording) else files
        return []

    def skeletons_of(self, recording: Path) -> list[Path]:
        beside = self._listing(recording.parent) if kind_of(recording) == ".amc" else []
        return [file for file in beside if kind_of(file) == ".asf"]

    def _listing(self, folder: Path) -> list[Path]:
        if folder not in self._listings:
            self._listings[folder] = []
            with suppress(OSError):
                self._listings[folder] = sorted(folder.iterdir())
        return self._listings[folder]

    def _force_files(self, folder: Path) -> dict[str, list[Path]]:
        """By the name of their trial."""
        if folder not in self._by_folder:
            self._by_folder[folder] = defaultdict(list)
            for file in self._listing(folder):
                if kind_of(file) in _TABLES:
                    self._by_folder[folder][_FORCE_WORD.sub("", stem_of(file).casefold())].append(file)
        return self._by_folder[folder]


def _walk(top: Path) -> Iterator[Path]:
    """Without hidden files, results and studies."""

    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.")

    visited = set()
    for folder, inner, names in os.walk(top, onerror=refuse, followlinks=True):
        real = os.path.realpath(folder)
        if real in visited or MARK in names or not holds_trials(Path(folder)):
            inner.clear()
            continue
        visited.add(real)
        inner[:] = sorted(name for name in inner if not name.startswith((".", "__MACOSX")))
        for name in names:
            if not name.startswith((".", "~$")) and kind_of(Path(name)) in (*_RECORDINGS, *_TABLES):
                yield Path(folder, name)


def _in_order(file: Path) -> list[str]:
    """With walk2 before walk10."""
    return [re.sub(r"\d+", lambda number: number[0].zfill(12), part.casefold()) for part in file.parts] + [
        str(file)
    ]


def _has_plates(file: Path) -> bool:
    try:
        return bool(getattr(read(file, raw=True), "plates", ()))
    except InputError:
        return False
