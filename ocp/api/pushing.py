"""From people and pushes to everyone's motion, and from a motion or a limit back to the push."""

import os
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ocp.api.push_recordings import recorded_people
from ocp.api.recordings import AnyRecording, motion_of
from ocp.errors import InputError, check_number
from ocp.files.disk import AnyPath, as_path
from ocp.formats.name_map import NameMap, as_name_map
from ocp.interrupts import interruptible
from ocp.push import inverse
from ocp.push.person import Person
from ocp.push.physics import measures
from ocp.push.physics.impulse import Push, check_person, push_table
from ocp.push.physics.model import PushModel
from ocp.push.physics.simulation import simulate
from ocp.push.physics.stance import RATE
from ocp.push.restoration.networks import Restoration
from ocp.push.scene import IMPULSE, SPACING, PushScene, list_of, row
from ocp.push.scene_file import load_push_scene
from ocp.results.push.question import Question
from ocp.results.push.result import PushResult

# A push may run through a crowd for a minute, and every frame of every person takes 2.5 kB.
_CROWD, _CROWD_SECONDS, _MOST_PERSON_SECONDS = 100, 6.0, 20_000
_MOVING = 0.05  # m/s
_POOR_FIT = 0.15  # m
_Models = tuple[PushModel, Restoration]


@interruptible
def simulate_push(
    scene: AnyPath | None = None,
    *,
    impulse: float | None = None,
    people: int | Sequence[Person] | None = None,
    pushes: Sequence[Push] | None = None,
    mass: float | Sequence[float] | None = None,
    spacing: float | None = None,
    seconds: float | None = None,
    model: AnyPath | None = None,
) -> PushResult:
    """Predict how standing people react to pushes.

    Raises `InputError` for a scene that cannot be used, and `NoSolutionError` if someone falls.

    Args:
        scene: a scene file, in place of `people`, `spacing` and `pushes`.
        impulse: in N·s, up to 1000. It replaces that of every push.
        people: a list of `Person`, or how many stand in a row, up to 10,000; one by default.
        pushes: a list of `Push`. Without it person_0, the back of the row, gets 80 N·s from behind.
        mass: in kg. It replaces everyone's or, as a list, each person's.
        spacing: between the pelvises of a row, in metres; 0.4 by default.
        seconds: how many seconds to simulate. By default until all are at rest, or for a crowd of more than
            100 until 6 s after the last push starts.
        model: a folder that `ocp train push` wrote; the shipped model by default.
    """
    known = _scene(scene, people, pushes, mass, spacing)
    if impulse is not None:
        known = known.with_impulse(impulse)
    models = _models(model)
    known.check(models[0])
    return _run(known, models, _seconds(known, seconds), Question("simulate", scene, model))


@interruptible
def largest_push(
    scene: AnyPath | None = None,
    *,
    distance: float,
    watched: int | None = None,
    people: int | Sequence[Person] | None = None,
    pushes: Sequence[Push] | None = None,
    mass: float | Sequence[float] | None = None,
    spacing: float | None = None,
    seconds: float | None = None,
    model: AnyPath | None = None,
) -> PushResult:
    """Find the largest push that a person stays near their place under, and simulate it.

    The first push's impulse varies, and any other pushes stay. The answer is `result.push`.

    Args:
        scene: a scene file, as in `simulate_push`.
        distance: how far the watched pelvis may get from its start, in metres.
        watched: that person, counted from 0; the last by default.
        people, pushes: as in `simulate_push`.
        mass: in kg, everyone's or a list of each person's.
        spacing: between the pelvises of a row, in metres.
        seconds: how many seconds to simulate; by default until all are at rest.
        model: a folder that `ocp train push` wrote; the shipped model by default.
    """
    known = _scene(scene, people, pushes, mass, spacing)
    known = known if known.pushes else known.with_impulse(IMPULSE)
    watched = check_person(
        "watched", len(known.people) - 1 if watched is None else watched, len(known.people)
    )
    models, seconds = _models(model), _seconds(known, seconds)
    known.check(models[0])
    first, *others = known.pushes
    answer = inverse.largest(models[0], known.stances, first, watched, distance, others=others)
    question = Question("largest", scene, model, {"watched": watched, "distance": float(distance)}, answer)
    return _run(replace(known, pushes=(answer.push, *others)), models, seconds, question)


@interruptible
def explain_push(
    recordings: AnyRecording | Sequence[AnyRecording],
    *,
    mass: float | Sequence[float],
    at: float | None = None,
    window: float | None = None,
    person: int = 0,
    name_map: NameMap | None = None,
    model: AnyPath | None = None,
) -> PushResult:
    """Find the push that best explains how the recorded pelvises move, and simulate it.

    Args:
        recordings: one skeleton for each person, in one world frame and on one clock, or the result folder of
            a push.
        mass: in kg, everyone's or a list of each person's. The impulse scales with it.
        at: a time in seconds at which everyone stands still, by default the start. It is the result's time
            zero.
        window: the seconds to fit from there, 0.5 to 10. By default all that is recorded, up to 3.
        person: who is pushed, counted from 0.
        name_map: a mapping or a TOML file, from our names of joints or landmarks to the recording's.
        model: a folder that `ocp train push` wrote; the shipped model by default.
    """
    people, recorded = recorded_people(recordings, mass, at, window, as_name_map(name_map))
    known, models = PushScene(people, ()), _models(model)
    person = check_person("person", person, len(known.people))
    known.check(models[0])
    hips = np.stack([motion.root_positions for motion in recorded], axis=1)
    answer = inverse.best_fitting(models[0], known.stances, hips, person=person)
    settings = {"at": people[0].at, "window": (len(hips) - 1) / RATE}
    known = replace(known, pushes=(answer.push,))
    question = Question("explain", None, model, settings, answer, recorded)
    result = _run(known, models, _seconds(known, None), question)
    if len(result.time) < len(hips):
        result = _run(known, models, (len(hips) - 1) / RATE, question)
    if answer.distance > _POOR_FIT:
        result.warnings.append(
            f"One push on person_{person} explains the recording poorly: the pelvises are "
            f"{answer.distance:.2f} m off. Check who is pushed, and that everyone stands still at the start."
        )
    return result


def _scene(
    file: AnyPath | None,
    people: int | Sequence[Person] | None,
    pushes: Sequence[Push] | None,
    mass: float | Sequence[float] | None,
    spacing: float | None,
) -> PushScene:
    if file is not None:
        if not isinstance(file, str | os.PathLike):
            raise InputError(
                f"scene must be the path of a file, not {type(file).__name__}. Name the arguments."
            )
        for name, value in (("people", people), ("pushes", pushes), ("spacing", spacing)):
            if value is not None:
                raise InputError(f"{name} cannot be given with a scene file: {file} says who stands where.")
        scene = load_push_scene(file, motion_of)
    else:
        if people is None or isinstance(people, int | np.integer):
            persons = row(1 if people is None else people, SPACING if spacing is None else spacing)
        elif spacing is not None:
            raise InputError(
                "spacing goes with a number of people. Those in a list have their own positions."
            )
        elif not (persons := list_of(Person, "people", people)):
            raise InputError("people is empty: there is nobody to push.")
        scene = PushScene(persons, list_of(Push, "pushes", Push(IMPULSE) if pushes is None else pushes))
    return scene if mass is None else scene.with_mass(mass)


def _models(folder: AnyPath | None) -> _Models:
    if folder is None:
        return PushModel.load(), Restoration.load()
    files = [as_path(folder) / name for name in ("impulse.onnx", "restoration.onnx")]
    if not all(map(os.path.isfile, files)):
        raise InputError(
            f"{folder} is not a push model: that is a folder with impulse.onnx and restoration.onnx, "
            "as `ocp train push` writes it."
        )
    model = PushModel.load(files[0])
    if model.protocol != "impulse":
        raise InputError(f"{files[0]} was trained on {model.protocol} forces, and cannot take an impulse.")
    return model, Restoration.load(files[1])


def _seconds(scene: PushScene, seconds: float | None) -> float | None:
    """None runs until rest."""
    count = len(scene.people)
    if seconds is not None:
        seconds = check_number("seconds", seconds, 0.1, 120, "s")
    elif count > _CROWD:
        seconds = _CROWD_SECONDS + max((push.start for push in scene.pushes), default=0)
    if seconds is not None and seconds * count > _MOST_PERSON_SECONDS:
        raise InputError(
            f"{count:,} people for {seconds:g} s would take over 3 GB. "
            f"Give seconds of at most {_MOST_PERSON_SECONDS / count:.3g}."
        )
    return seconds


def _run(scene: PushScene, models: _Models, seconds: float | None, question: Question) -> PushResult:
    (model, restoration), stances, started = models, scene.stances, time.perf_counter()
    simulation = simulate(model, stances, push_table(scene.pushes, stances), seconds)
    simulated = time.perf_counter()
    motions = restoration.restore(stances, simulation.pendulums)
    spent = {"simulate": simulated - started, "restore": time.perf_counter() - simulated}
    warnings, end = model.warnings(stances, scene.pushes), simulation.time[-1]
    if any(push.start + push.duration > end + 1 / RATE for push in scene.pushes):
        warnings.append(f"The simulation ends at {end:.3g} s, before the last push does. Give more seconds.")
    elif measures.speeds(simulation.pendulums.hips)[-1].max() > _MOVING:
        warnings.append(
            f"Not everyone is at rest when the simulation ends at {end:.3g} s. Give more seconds."
        )
    return PushResult(scene.people, scene.pushes, motions, warnings, simulation, model, question, spent)
