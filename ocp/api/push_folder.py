"""The summary and the result folder of a push."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ocp.api.figures_only import facts_of, summary_of
from ocp.api.folder import REPORT, write_text, writing_folder
from ocp.formats.bvh_writer import write_bvh
from ocp.formats.disk import AnyPath, as_path
from ocp.formats.npz import write_npz
from ocp.formats.ownership import MOTION
from ocp.push.impulse import direction_of
from ocp.push.person import Person
from ocp.report.push_page import push_page

if TYPE_CHECKING:
    from ocp.api.push_result import PushResult, Question


def summarize(result: "PushResult", question: "Question", seconds: Mapping[str, float]) -> dict[str, Any]:
    outcome = None if question.answer is None else question.answer.outcome
    solving = {
        "build": outcome.build_seconds if outcome else 0.0,
        "solve": outcome.solve_seconds if outcome else 0.0,
    }
    stances = [person.stance for person in result.people]
    inputs = {
        "question": question.kind,
        "scene": None if question.scene is None else str(question.scene),
        "model": "shipped" if question.model is None else str(question.model),
        "people": len(stances),
        "duration": float(result.time[-1]),
    }
    pushes = [
        {"person": int(push.person), "direction": float(direction_of(push, stances))}
        | {key: float(getattr(push, key)) for key in ("impulse", "start", "duration")}
        for push in result.pushes
    ]
    people = [
        _person(person) | {"displacement": float(moved), "onset": None if math.isnan(onset) else float(onset)}
        for person, moved, onset in zip(result.people, result.displacements, result.onsets, strict=True)
    ]
    summary = summary_of(
        "push", inputs | dict(question.settings), outcome, solving | dict(seconds), result.audit
    )
    return summary | {"warnings": list(result.warnings), "pushes": pushes, "people": people}


def report(result: "PushResult", headline: str) -> str:
    summary = result.summary
    return push_page(
        result.motions,
        result.simulation,
        recorded=result.recorded,
        pushes=summary["pushes"],
        people=summary["people"],
        headline=headline,
        warnings=result.warnings,
        audit=list(result.audit.values()),
        facts=facts_of(summary),
    )


def write_folder(folder: AnyPath, result: "PushResult", page: str) -> Path:
    summary = result.summary
    with writing_folder(folder, summary, [person["recording"] for person in summary["people"]]) as new:
        for index, kept in enumerate(result.motions):
            # A copy, or a crowd's cached joint positions would all stay in memory.
            motion, own = replace(kept), new / f"person_{index}"
            own.mkdir()
            write_npz(motion, own / MOTION, _arrays(result, index))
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


def _arrays(result: "PushResult", index: int) -> dict[str, Any]:
    simulation = result.simulation
    arrays = {
        "cart": result.pendulums.carts[:, index],
        "point_mass": result.pendulums.hips[:, index],
        "pendulum_q": simulation.q[:, index],
        "pendulum_v": simulation.v[:, index],
        "rod_length": simulation.lengths[:, index],
        "pendulum_axes": result.people[index].stance.axes,
        "force_names": list(result.forces),
        "forces": np.stack([force[:, index] for force in result.forces.values()], axis=1),
    }
    return arrays | ({"recorded_positions": result.recorded[index].positions} if result.recorded else {})
