"""The summary and the result folder of a push."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ocp.api.prediction_folder import check_keeps_input, facts_of
from ocp.api.summary import FORMAT_VERSION, Solver
from ocp.formats.atomic import replacing_folder
from ocp.formats.bvh import write_bvh
from ocp.formats.disk import AnyPath, as_path
from ocp.formats.npz import write_npz
from ocp.formats.ownership import SUMMARY
from ocp.push.person import Person
from ocp.report.push_page import push_page

if TYPE_CHECKING:
    from ocp.api.push_result import PushResult, Question

_NOT_SOLVED = Solver(status="Not_Needed", iterations=0, variables=0, constraints=0, cost=0.0)


def summarize(result: "PushResult", question: "Question", seconds: Mapping[str, float]) -> dict[str, Any]:
    solver, solving = _NOT_SOLVED, {"build": 0.0, "solve": 0.0}
    if question.answer is not None:
        outcome = question.answer.outcome
        solver = Solver.model_validate(outcome, from_attributes=True)
        solving = {"build": outcome.build_seconds, "solve": outcome.solve_seconds}
    stances = [person.stance for person in result.people]
    inputs = {
        "question": question.kind,
        "scene": None if question.scene is None else str(question.scene),
        "model": "shipped" if question.model is None else str(question.model),
        "people": len(stances),
        "duration": float(result.time[-1]),
    }
    pushes = [
        {"person": int(push.person), "direction": float(push.heading(stances))}
        | {key: float(getattr(push, key)) for key in ("impulse", "start", "duration")}
        for push in result.pushes
    ]
    people = [
        _person(person) | {"displacement": float(moved), "onset": None if math.isnan(onset) else float(onset)}
        for person, moved, onset in zip(result.people, result.displacements, result.onsets, strict=True)
    ]
    figures = {
        name: {"description": item.description, "value": item.value, "unit": item.unit, "time": item.time}
        for name, item in result.audit.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "kind": "push",
        "converged": True,
        "warnings": list(result.warnings),
        "inputs": inputs | dict(question.settings),
        "solver": solver.model_dump(),
        "seconds": solving | dict(seconds),
        "audit": {"figures": figures},
        "pushes": pushes,
        "people": people,
    }


def write_folder(folder: AnyPath, result: "PushResult", headline: str) -> Path:
    summary, target = result.summary, as_path(folder)
    for person in summary["people"]:
        check_keeps_input(folder, person["recording"])
    facts = facts_of(summary) | {"Time": _times(summary["seconds"])}
    page = push_page(
        result.motions,
        result.simulation,
        recorded=result.recorded,
        pushes=summary["pushes"],
        people=summary["people"],
        headline=headline,
        warnings=result.warnings,
        audit=list(result.audit.values()),
        facts=facts,
    )
    with replacing_folder(folder) as new:
        for index, kept in enumerate(result.motions):
            # A copy, or a crowd's cached joint positions would all stay in memory.
            motion, own = replace(kept), new / f"person_{index}"
            own.mkdir()
            write_npz(motion, own / "motion.npz", _arrays(result, index))
            write_bvh(motion, own / "motion.bvh")
        (new / SUMMARY).write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")
        (new / "report.html").write_text(page, encoding="utf-8", errors="replace")
    return target


def _person(person: Person) -> dict[str, Any]:
    stance, source = person.stance, person.recording and person.recording.source
    return {
        "position": stance.hip[:2].tolist(),
        "heading": math.atan2(stance.axes[1, 0], stance.axes[0, 0]),
        "mass": stance.mass,
        "recording": (source and source.path) or None,
    }


def _times(seconds: Mapping[str, float]) -> str:
    return ", ".join(f"{spent:.3f} s to {what}" for what, spent in seconds.items() if spent)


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
