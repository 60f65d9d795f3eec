"""The summary and the result folder of a push."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.figure import Figure
from ocp.files.disk import AnyPath, as_path
from ocp.files.ownership import MOTION
from ocp.formats.skeletons.bvh_writer import write_bvh
from ocp.formats.skeletons.npz import write_npz
from ocp.motion import Motion
from ocp.push.person import Person
from ocp.push.physics.impulse import Push, direction_of
from ocp.push.physics.simulation import Simulation
from ocp.results.figures_only import summary_of
from ocp.results.folder import REPORT, write_text, writing_folder
from ocp.results.push.question import Question


def summarize(
    question: Question,
    people: Sequence[Person],
    pushes: Sequence[Push],
    *,
    duration: float,
    displacements: Floats,
    onsets: Floats,
    audit: Mapping[str, Figure],
    seconds: Mapping[str, float],
    warnings: Sequence[str],
) -> dict[str, Any]:
    outcome = None if question.answer is None else question.answer.outcome
    solving = {
        "build": outcome.build_seconds if outcome else 0.0,
        "solve": outcome.solve_seconds if outcome else 0.0,
    }
    stances = [person.stance for person in people]
    inputs = {
        "question": question.kind,
        "scene": None if question.scene is None else str(question.scene),
        "model": "shipped" if question.model is None else str(question.model),
        "people": len(stances),
        "duration": duration,
    }
    push_rows = [
        {"person": int(push.person), "direction": float(direction_of(push, stances))}
        | {key: float(getattr(push, key)) for key in ("impulse", "start", "duration")}
        for push in pushes
    ]
    person_rows = [
        _person(person) | {"displacement": float(moved), "onset": None if math.isnan(onset) else float(onset)}
        for person, moved, onset in zip(people, displacements, onsets, strict=True)
    ]
    summary = summary_of("push", inputs | dict(question.settings), outcome, solving | dict(seconds), audit)
    return summary | {"warnings": list(warnings), "pushes": push_rows, "people": person_rows}


def write_folder(
    folder: AnyPath,
    summary: dict[str, Any],
    page: str,
    *,
    people: Sequence[Person],
    motions: Sequence[Motion],
    simulation: Simulation,
    recorded: Sequence[Motion],
) -> Path:
    with writing_folder(folder, summary, [person["recording"] for person in summary["people"]]) as new:
        for index, kept in enumerate(motions):
            # A copy, or a crowd's cached joint positions would all stay in memory.
            motion, own = replace(kept), new / f"person_{index}"
            own.mkdir()
            write_npz(motion, own / MOTION, _arrays(simulation, index, people[index], recorded))
            write_bvh(motion, own / "motion.bvh")
        write_text(new / REPORT, page)
    return as_path(folder)


def _person(person: Person) -> dict[str, Any]:
    stance, source = person.stance, person.recording and person.recording.source
    return {
        "position": stance.hip[:2].tolist(),
        "heading": math.atan2(stance.axes[1, 0], stance.axes[0, 0]),
        "mass": stance.mass,
        "recording": (source and source.path) or None,
    }


def _arrays(simulation: Simulation, index: int, person: Person, recorded: Sequence[Motion]) -> dict[str, Any]:
    arrays = {
        "cart": simulation.pendulums.carts[:, index],
        "point_mass": simulation.pendulums.hips[:, index],
        "pendulum_q": simulation.q[:, index],
        "pendulum_v": simulation.v[:, index],
        "rod_length": simulation.lengths[:, index],
        "pendulum_axes": person.stance.axes,
        "force_names": list(simulation.forces),
        "forces": np.stack([force[:, index] for force in simulation.forces.values()], axis=1),
    }
    return arrays | ({"recorded_positions": recorded[index].positions} if recorded else {})
