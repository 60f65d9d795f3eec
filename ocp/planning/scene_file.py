"""Scene files: goals and obstacles for a forecast and, for a plan, the person and the robot."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from ocp.errors import InputError, check_number, check_point
from ocp.files.disk import AnyPath
from ocp.files.toml import Schema, TomlTable, read_toml
from ocp.planning.arm import Arm
from ocp.planning.coordination import Coordination
from ocp.planning.mobile_base import MobileBase
from ocp.planning.robot import Robot
from ocp.planning.urdf import Urdf
from ocp.prediction.predictor import steps_in
from ocp.prediction.terms import Avoid, Floor, NoSkate, RateLimits, Reach, Term
from ocp.world.description import read_avoidance
from ocp.world.obstacles import Obstacle

FORMAT_VERSION = 1
_SINGLE_TERMS = {"floor": Floor, "no_skate": NoSkate, "rate_limits": RateLimits}
_TABLES = ("format_version", "person", "robot", "coordination", "goals", "obstacles", *_SINGLE_TERMS)


@dataclass(frozen=True)
class RecordedPerson:
    """The person of a `Scene`, from a recording.

    Args:
        recording: a file with a skeleton, keypoints or markers.
        at: the last moment that is seen, in seconds.
    """

    recording: Path
    at: float


@dataclass(frozen=True)
class WalkingPerson:
    """The person of a `Scene`, as a synthesized walk.

    Args:
        speed: in m/s.
        height: in metres.
        position: (x, y) in metres, over which the pelvis passes as the forecast starts.
        heading: the direction of the walk, in radians from x towards y.
    """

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
    """What surrounds a forecast or a plan. What a scene file leaves out is None.

    Args:
        costs: terms such as `Reach`, `Avoid`, `Floor`, `NoSkate` and `RateLimits`, each counted by its
            weight.
        constraints: such terms that must hold.
        horizon: in seconds. By default 1 to predict, 4 to plan and 3 to replan.
        person: a `RecordedPerson` or a `WalkingPerson`.
        robot: a `MobileBase` or an `Arm`.
        coordination: how the two keep apart.
    """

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


class _ArmFile(Schema):
    urdf: str | None = None


def load_scene(path: AnyPath) -> Scene:
    """Read a `Scene`.

    Args:
        path: a TOML file. Paths in it are relative to its folder.
    """
    document = read_toml(path, FORMAT_VERSION)
    if not document.values:
        raise document.error("The scene is empty.")
    horizon = document.validate(_Top, _TABLES).horizon
    if horizon is not None:
        with document.blaming():
            steps_in(horizon)
    terms = [(table, table.built(Reach)) for table in document.tables("goals")]
    terms += [(table, read_avoidance(table, Avoid)) for table in document.tables("obstacles")]
    for key, build in _SINGLE_TERMS.items():
        if key in document.values:
            terms.append((document.table(key), document.table(key).built(build)))
    return Scene(
        tuple(term for table, term in terms if "weight" in table.values),
        tuple(term for table, term in terms if "weight" not in table.values),
        horizon,
        _person(document.table("person")) if "person" in document.values else None,
        _robot(document.table("robot")) if "robot" in document.values else None,
        document.table("coordination").built(Coordination),
    )


def scene_of(scene: Scene | AnyPath) -> Scene:
    if not isinstance(scene, Scene | str | os.PathLike):
        raise InputError(f"scene must be a Scene or a scene file, not {type(scene).__name__}.")
    return scene if isinstance(scene, Scene) else load_scene(scene)


def _person(table: TomlTable) -> RecordedPerson | WalkingPerson:
    if not table.values.keys() & _Recorded.model_fields.keys():
        return table.built(WalkingPerson, *_Recorded.model_fields)
    person = table.validate(_Recorded)
    with table.blaming():
        return RecordedPerson(table.existing("recording"), check_number("at", person.at))


def _robot(table: TomlTable) -> Robot:
    if table.kind("robot", ("base", "arm")) == "base":
        return table.built(MobileBase, "type")
    urdf = None
    if table.validate(_ArmFile, table.values.keys() - {"urdf"}).urdf is not None:
        urdf = table.existing("urdf")
        with table.blaming_key("urdf"):
            Urdf(urdf)
    return table.built(Arm, "type", "urdf", urdf=urdf)
