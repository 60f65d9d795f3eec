"""Reads a study file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from ocp.analysis.gait.person import as_person
from ocp.errors import InputError, check_whole
from ocp.files.disk import AnyPath, as_path, read_bytes
from ocp.files.toml import Schema, TomlTable, read_toml
from ocp.interrupts import interruptible
from ocp.study.attachments import anchored
from ocp.study.changes import Change, changes_in
from ocp.study.grid import VARIANT, Case, make_cases, values_of
from ocp.study.release import release
from ocp.synthesis.task_file.load import FORMAT_VERSION as TASK_FORMAT_VERSION
from ocp.synthesis.task_file.load import for_person, named_person
from ocp.synthesis.task_file.motions import MOTIONS
from ocp.trajectory.trajectory import Trajectory

FORMAT_VERSION = 1
MOST_CASES = 10_000


class _Options(Schema):
    title: str | None = None
    max_iterations: int | None = None


@dataclass(frozen=True)
class Study:
    """A study file whose cases have all been checked, made by `load_study`.

    Attributes:
        cases: each combination to be solved.
        varied: the names of the settings that differ.
        path, title, max_iterations: the file, and its keys of those names.
    """

    path: Path
    title: str
    varied: tuple[str, ...]
    max_iterations: int | None
    release: str
    cases: Sequence[Case] = field(repr=False)


@interruptible
def load_study(path: AnyPath, *, person: Trajectory | AnyPath | None = None) -> Study:
    """Read a study and check each of its cases, solving none. A mistake raises an `InputError`.

    Args:
        path: a TOML file.
        person: a tracked result or its folder, in place of the base task's body.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"study must be the path of a study file, not {path!r}.")
    document = read_toml(path, FORMAT_VERSION)
    for key in ("motion", "duration", "body", "person"):
        if key in document.values:
            raise document.error(
                "In a study, a task's keys go under [task], and lists of them under [vary].", key
            )
    options = document.validate(_Options, others=["format_version", "task", "vary", "variants"])
    if options.max_iterations is not None:
        with document.blaming():
            check_whole("max_iterations", options.max_iterations, 1, 100_000)
    for table in (document.table("vary"), *document.tables("variants")):
        _check_placement(table, "task", "format_version")
    varied, variants = list(changes_in(document.table("vary"))), _variants(document)
    _check_legible(document, "title", path)
    for table in document.tables("variants"):
        _check_legible(table, "name", path)
    for change in varied:
        if change.path in (("height",), ("mass",), ("sex",), ("gravity",)):
            raise change.error(f"That belongs to the body: write body.{change.name}.")
    if not varied and not variants:
        raise document.error("Nothing is varied. Add a [vary] table with lists, such as speed = [1.0, 1.2].")
    for own in variants.values() or [[]]:
        _check_distinct([*own, *varied])
    axes = [values_of(axis) for axis in varied]
    count = math.prod(map(len, axes)) * max(len(variants), 1)
    if count > MOST_CASES:
        raise document.error(f"That makes {count} cases, and a study may have {MOST_CASES}.", "vary")

    code = release()
    base = _base(document, Path(path))
    base = replace(base, values=anchored(base.values, base))
    if person is not None:
        base = for_person(base, as_person(person))
    elif isinstance(named := base.values.get("person"), str):  # relative to the file that names it
        base = replace(base, values={**base.values, "person": named_person(base, named, "person")})
    variants = {name: [_located(change) for change in own] for name, own in variants.items()}
    axes = [[_located(change) for change in axis] for axis in axes]
    cases = make_cases(base, variants, axes, f"{code} {options.max_iterations}")
    if all(case.refusal for case in cases):
        raise InputError(f"{cases[0].refusal} No case of the study is within range.")
    names = (*([VARIANT] if variants else []), *(axis.name for axis in varied))
    return Study(Path(path), options.title or Path(path).stem, names, options.max_iterations, code, cases)


def _base(document: TomlTable, path: Path) -> TomlTable:
    source = document.values.get("task", {})
    if not isinstance(source, str):
        _check_placement(document.table("task"))
        return document.table("task")
    if source in MOTIONS:
        return replace(document, values={"motion": source}, location=("task",))
    try:
        return read_toml(path.parent / as_path(source), TASK_FORMAT_VERSION)
    except InputError as error:
        raise document.error(str(error), "task") from None


def _located(change: Change) -> Change:
    """A person is read here once, and not by each of the cases."""
    if change.path != ("person",):
        return replace(change, value=anchored(change.value, change.source, change.path[-1]))
    person = named_person(change.source, change.value, *change.keys)
    return replace(change, value=person.model_copy(update={"name": change.value}))


def _variants(document: TomlTable) -> dict[str, list[Change]]:
    variants: dict[str, list[Change]] = {}
    for number, table in enumerate(document.tables("variants"), 1):
        name = table.values.get("name", f"variant {number}")
        if not isinstance(name, str) or not name.strip():
            raise table.error("Must be text in quotes, and not empty.", "name")
        if name in variants:
            raise table.error(f"Another variant is called {name!r} too.", "name")
        variants[name] = list(changes_in(table.without("name")))
    return variants


def _check_placement(table: TomlTable, *others: str) -> None:
    """In TOML a key belongs to the table above it, which is easy to overlook."""
    for key in (*_Options.model_fields, *others):
        if key in table.values:
            raise table.error(
                f"Move {key} to the top of the file, above the first [table]. It cannot vary.", key
            )


def _check_distinct(changes: Sequence[Change]) -> None:
    for index, change in enumerate(changes):
        if any(earlier.path == change.path for earlier in changes[:index]):
            raise change.error(f"{change.name} is set twice, under [vary] or in a variant. Keep one.")


def _check_legible(table: TomlTable, key: str, path: AnyPath) -> None:
    """A file that is not Unicode is read as Windows-1252, which would garble a label in another code page."""
    text = table.values.get(key, "")
    if not text.isascii() and text in read_bytes(path).decode("cp1252", errors="replace"):
        raise table.error(f"The file is not Unicode, so {text!r} may be misread. Save it as UTF-8.", key)
