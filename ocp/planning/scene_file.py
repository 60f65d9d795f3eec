"""Scene files: goals and obstacles for a forecast and, for a plan, the person and the robot."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ocp.errors import InputError, check_name, check_number, check_point
from ocp.files.disk import AnyPath, as_path
from ocp.files.toml import Schema, TomlTable, read_toml
from ocp.planning.arm import Arm
from ocp.planning.coordination import Coordination
from ocp.planning.mobile_base import MobileBase
from ocp.planning.robot import Robot
from ocp.planning.urdf import Urdf
from ocp.prediction.predictor import steps_in
from ocp.prediction.terms import Avoid, Floor, NoSkate, RateLimits, Reach, Term
from ocp.world.obstacles import Box, Capsule, Grid, Obstacle, Sphere

FORMAT_VERSION = 1
_SINGLE_TERMS = {"floor": Floor, "no_skate": NoSkate, "rate_limits": RateLimits}
_TABLES = ("format_version", "person", "robot", "coordination", "goals", "obstacles", *_SINGLE_TERMS)


@dataclass(frozen=True)
class RecordedPerson:
    """The person of a recording, as seen up to the time `at`."""

    recording: Path
    at: float


@dataclass(frozen=True)
class WalkingPerson:
    """A synthesized walk. The forecast starts as the pelvis passes over `position`, going along `heading`."""

    speed: float = 1.25
    height: float = 1.75
    position: tuple[float, float] = (0.0, 0.0)
    heading: float = 0.0

    def __post_init__(self) -> None:
        check_number("speed", self.speed, 0.3, 2.2, "m/s")
        check_number("height", self.height, 1.0, 2.3, "m")
        check_number("heading", self.heading)
        check_point("position", self.position, "xy")


@dataclass(frozen=True, eq=False)
class Scene:
    """A term with a `weight` is among the `costs`, and any other is hard. What a file leaves out is None."""

    costs: tuple[Term, ...] = ()
    constraints: tuple[Term, ...] = ()
    horizon: float | None = None
    person: RecordedPerson | WalkingPerson | None = None
    robot: Robot | None = None
    coordination: Coordination = field(default_factory=Coordination)

    @property
    def obstacles(self) -> list[Obstacle]:
        return [term.obstacle for term in (*self.costs, *self.constraints) if isinstance(term, Avoid)]


class _Top(Schema):
    horizon: float | None = None


class _Recorded(Schema):
    recording: str
    at: float


class _GridFile(Schema):
    file: str


class _ArmFile(Schema):
    urdf: str | None = None


def load_scene(path: AnyPath) -> Scene:
    """Paths in the file are relative to its folder."""
    document, folder = read_toml(path, FORMAT_VERSION), as_path(path).parent
    if not document.values:
        raise document.error("The scene is empty.")
    horizon = document.validate(_Top, _TABLES).horizon
    if horizon is not None:
        with document.blaming():
            steps_in(horizon)
    terms = [(table, _built(table, Reach)) for table in document.tables("goals")]
    terms += [(table, _avoid(table, folder)) for table in document.tables("obstacles")]
    for key, build in _SINGLE_TERMS.items():
        if key in document.values:
            terms.append((document.table(key), _built(document.table(key), build)))
    return Scene(
        tuple(term for table, term in terms if "weight" in table.values),
        tuple(term for table, term in terms if "weight" not in table.values),
        horizon,
        _person(document.table("person"), folder) if "person" in document.values else None,
        _robot(document.table("robot"), folder) if "robot" in document.values else None,
        _built(document.table("coordination"), Coordination),
    )


def scene_of(scene: Scene | AnyPath) -> Scene:
    if not isinstance(scene, Scene | str | os.PathLike):
        raise InputError(f"scene must be a Scene or a scene file, not {type(scene).__name__}.")
    return scene if isinstance(scene, Scene) else load_scene(scene)


def _person(table: TomlTable, folder: Path) -> RecordedPerson | WalkingPerson:
    if not table.values.keys() & _Recorded.model_fields.keys():
        return _built(table, WalkingPerson, *_Recorded.model_fields)
    person = table.validate(_Recorded)
    with table.blaming():
        return RecordedPerson(_existing(table, "recording", folder), check_number("at", person.at))


def _robot(table: TomlTable, folder: Path) -> Robot:
    if _type(table, "robot", ("base", "arm")) == "base":
        return _built(table, MobileBase, "type")
    urdf = None
    if table.validate(_ArmFile, table.values.keys() - {"urdf"}).urdf is not None:
        urdf = _existing(table, "urdf", folder)
        with _blaming_key(table, "urdf"):
            Urdf(urdf)
    return _built(table, Arm, "type", "urdf", urdf=urdf)


def _avoid(table: TomlTable, folder: Path) -> Avoid:
    shapes: Mapping[str, Callable[..., Obstacle]] = {"sphere": Sphere, "box": Box, "capsule": Capsule}
    kind = _type(table, "obstacle", (*shapes, "grid"))
    settings = [name for name in inspect.signature(Avoid).parameters if name != "obstacle"]
    obstacle: Obstacle
    if kind == "grid":
        table.validate(_GridFile, ["type", *settings])
        file = _existing(table, "file", folder)
        with _blaming_key(table, "file"):
            obstacle = Grid.load(file)
    else:
        obstacle = _built(table, shapes[kind], "type", *settings)
    return _built(table, Avoid, *(table.values.keys() - set(settings)), obstacle=obstacle)


def _type(table: TomlTable, kind: str, known: tuple[str, ...]) -> str:
    if "type" not in table.values:
        raise table.error(f"The key 'type' is missing. Choose from: {', '.join(known)}.")
    with table.blaming():
        return check_name(f"{kind} type", table.values["type"], known)


def _existing(table: TomlTable, key: str, folder: Path) -> Path:
    path = folder / as_path(table.values[key])
    if not os.path.exists(path):  # noqa: PTH110 (and this one on a name that is too long)
        raise table.error(f"{path} does not exist. A path here is relative to the scene file.", key)
    return path


def _built(table: TomlTable, build: Callable[..., Any], *others: str, **given: object) -> Any:
    """The table's keys are the parameters of `build`, but for those `given`, and may include `others`."""
    arguments = table.arguments(build, given, others)
    with table.blaming():
        return build(**arguments, **given)


@contextmanager
def _blaming_key(table: TomlTable, key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise table.error(str(error), key) from None
