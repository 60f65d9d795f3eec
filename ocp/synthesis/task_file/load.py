"""Puts a task together from its file and from the options that override the file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ocp.analysis.gait.person import TrackedPerson, as_person
from ocp.body import Body
from ocp.body.conditions import EntryError
from ocp.errors import InputError, check_name
from ocp.files.disk import AnyPath, as_path
from ocp.files.toml import Key, Schema, TomlTable, read_toml
from ocp.interrupts import interruptible
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import Task
from ocp.synthesis.task_file.motions import (
    MOTIONS,
    SCHEDULE_KEYS,
    all_settings,
    custom_task,
    named_task,
    refuse_settings,
)
from ocp.synthesis.task_file.terms import change_terms
from ocp.synthesis.tasks.paper import MASS
from ocp.trajectory.trajectory import Trajectory

FORMAT_VERSION = 1
SIZE = ("height", "mass", "sex", "dimensions")  # what a person gives the body
_TABLES = (
    "format_version",
    "person",
    "body",
    "mesh",
    "remove",
    "costs",
    "constraints",
    "elements",
    "devices",
    "obstacles",
)
_CONDITIONS = {
    "load": "{ back = 15 }",
    "strength": "{ ankle_angle_r = 0.5 }",
    "brace": "{ knee_angle_r = [0, 0.5] }",
    "muscle_strength": "{ calf_r = 0.5 }",
    "muscle_length": "{ hamstrings = 0.8 }",
}


class _Choice(Schema):
    motion: str
    paper: bool = False


@interruptible
def load_task(
    source: AnyPath | TomlTable,
    *,
    height: float | None = None,
    mass: float | None = None,
    sex: str | None = None,
    gravity: float | None = None,
    age: float | None = None,
    muscles: bool | None = None,
    person: Trajectory | AnyPath | None = None,
    basis: str | None = None,
    paper: bool | None = None,
    **settings: Any,
) -> Task:
    """The task in a file, or a ready-made one. The other arguments override the file, unless they are None.

    Args:
        source: a TOML file, or a motion's name on the command line, such as "sit-stand".
        height: in metres.
        mass: in kg.
        sex: "male" or "female".
        gravity: in m/s².
        age: in years.
        muscles: whether 86 muscles drive the legs.
        person: a tracked result or its folder. It gives the body its size, mass and sex, and the report that
            person's own gait to compare with.
        basis: the splines, "trig" or "bspline".
        paper: whether to use the paper's formulation.
        settings: the motion's own, such as `speed`. One that does not apply to it is an error.
    """
    document, settings = _document(source), _given(**settings)
    size = _given(height=height, mass=mass, sex=sex, gravity=gravity, age=age, muscles=muscles)
    _check_placement(document)
    if person is not None:
        document = for_person(document, as_person(person))
    who = _person(document, size)
    own = {key: getattr(who, key) for key in SIZE} if who else {}
    if "motion" in document.values:
        choice = document.validate(_Choice, others=set(document.values) - set(_Choice.model_fields))
        paper = choice.paper if paper is None else paper
        body = _body(document, ({"mass": MASS} if paper else {}) | own, size)
        task = named_task(document, body, settings, paper=paper, others=(*_Choice.model_fields, *_TABLES))
    else:
        overrides = settings | ({"paper": True} if paper else {})
        refuse_settings(overrides, f"{document.path}, which has its own contact schedule", ())
        task = custom_task(
            document, _body(document, own, size), Path(document.path or "").name, others=_TABLES
        )
    task.mesh = _mesh(document.table("mesh"), task, _given(basis=basis))
    change_terms(document, task)
    if who is not None:
        task.person, task.settings = who, {**task.settings, "person": who.name}
    return task


def for_person(document: TomlTable, person: object) -> TomlTable:
    """With `person` in the place of whoever the file describes. A load, a weakness or a brace stays."""
    body = document.table("body").without(*SIZE).values
    return replace(document, values={**document.values, "person": person, "body": body})


def _person(document: TomlTable, overrides: dict[str, Any]) -> TrackedPerson | None:
    given = document.values.get("person")
    if given is None:
        return None
    cause = "Give either person or height: a tracked person has their own."
    if "height" in overrides:
        raise InputError(cause)
    if "height" in document.table("body").values:
        raise document.table("body").error(cause, "height")
    return named_person(document, given, "person")


def named_person(table: TomlTable, given: object, *keys: Key) -> TrackedPerson:
    """The person at `keys` of a file. Their folder is relative to that file."""
    try:
        return as_person(Path(table.path or "").parent / as_path(given) if isinstance(given, str) else given)
    except InputError as error:
        raise table.error(str(error), *keys) from None


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _document(source: AnyPath | TomlTable) -> TomlTable:
    if isinstance(source, TomlTable):  # a case of a study
        return source
    if isinstance(source, str):
        looks_like_a_name = Path(source).name == source and not Path(source).suffix
        if source in MOTIONS or (looks_like_a_name and not Path(source).is_file()):
            return TomlTable({"motion": check_name("motion", source, MOTIONS)})
    return read_toml(source, FORMAT_VERSION)


def _check_placement(document: TomlTable) -> None:
    """In TOML a key belongs to the table above it, which is easy to overlook."""
    body = document.table("body")
    for key, example in _CONDITIONS.items():
        is_lifted = key == "load" and document.values.get("motion") == "lift"
        if key in document.values and not is_lifted:
            raise document.error(f"It belongs to the body: write {key} = {example} under [body].", key)
        if not isinstance(body.values.get(key, {}), dict):
            raise body.error(f"Must be a table, as in {key} = {example}.", key)
    for key in ("gravity", "age", "muscles"):
        if key in document.values:
            raise document.error("It belongs to the body: write it under [body].", key)
    for table in (body, *map(body.table, _CONDITIONS), document.table("mesh")):
        for key in (
            "format_version",
            "person",
            "remove",
            *_Choice.model_fields,
            *SCHEDULE_KEYS,
            *all_settings(),
        ):
            if key in table.values and (table, key) != (body, "load"):
                raise table.error(f"Move {key} to the top of the file, above the first [table].", key)


def _body(document: TomlTable, defaults: dict[str, Any], overrides: dict[str, Any]) -> Body:
    table = document.table("body")
    arguments = defaults | table.arguments(Body) | overrides
    if "dimensions" in defaults:
        arguments["dimensions"] = {**defaults["dimensions"], **(arguments["dimensions"] or {})}
    try:
        return Body(**arguments)
    except EntryError as error:
        raise table.error(str(error), *error.keys) from None
    except InputError:
        with table.blaming(overrides):
            raise


def _mesh(table: TomlTable, task: Task, overrides: dict[str, Any]) -> Mesh:
    arguments = table.arguments(Mesh) | overrides
    with table.blaming(overrides):
        mesh = replace(task.mesh, **arguments)
        mesh.spline(task.contacts)  # some of its checks need the schedule
    for key in ("spacing", "extra_knots"):
        if mesh.uniform and key in arguments:
            raise table.error("It has no effect on a uniform mesh, such as the paper's.", key)
    return mesh
