"""A synthesized motion with its audit, and its result folder."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal

from ocp.api.summary import Summary, Tracked, read_summary
from ocp.errors import InputError
from ocp.figure import Figure
from ocp.formats.atomic import replacing_folder
from ocp.formats.disk import AnyPath, as_path
from ocp.formats.ownership import SUMMARY
from ocp.motion import Event
from ocp.report import animation, frame_strip, trajectory_page
from ocp.synthesis.gait_cycles import foot_events
from ocp.synthesis.storage import read_trajectory, write_trajectory
from ocp.synthesis.trajectory import Trajectory

FORCE_SOURCES = {
    "measured": "from measured forces",
    "estimated": "estimated from the motion, not measured",
    "measured and estimated": "measured on the plates, estimated from the motion elsewhere",
}


@dataclass(frozen=True, eq=False, repr=False)
class Result(Trajectory):
    """What `synthesize`, `track` and `load_result` return. A failed solve never becomes one.

    `time` is (T,). `q`, `v`, `a` and `tau` are (T, 43), in the order of `body.coordinate_names`.
    `contact_forces` (T, C, 3) and `in_contact` (T, C) are in the order of `contact_names`.
    """

    _summary: Summary

    def __repr__(self) -> str:
        return f"<Result: {self._summary.inputs.motion} of {self.body}, {self.time[-1]:.2f} s>"

    @property
    def summary(self) -> dict[str, Any]:
        """A copy of what summary.json holds."""
        return self._summary.model_dump()

    @property
    def audit(self) -> dict[str, Figure]:
        """The audit's figures by name, each with `value`, `unit`, `limit`, `time` and `passed`."""
        figures = self._summary.audit.figures
        return {name: Figure(name, **entry.model_dump(exclude={"passed"})) for name, entry in figures.items()}

    @property
    def verdict(self) -> str:
        """The audit in a sentence, and a line for each figure that fails."""
        figures, tracked = self.audit.values(), self._summary.tracking
        if tracked is not None:
            error = self.audit["point_error_rms"].value
            return (
                f"Fitted to {error:.1f} mm RMS. Ground forces and torques: {FORCE_SOURCES[tracked.forces]}."
            )
        if self._summary.audit.passed is None:
            return "Audit: figures only. The paper's formulation promises no limits."
        failed = [_failure(figure) for figure in figures if not figure.passed]
        if not failed:
            return f"Audit passed: all {len(figures)} figures are within their limits."
        return "\n  ".join([f"Audit failed on {len(failed)} of {len(figures)} figures:", *failed])

    @property
    def events(self) -> list[Event]:
        """When each foot strikes and leaves the floor."""
        return foot_events(self)

    def save(self, folder: AnyPath) -> Path:
        """Write the data files, the summary and the report to `folder`, whole or not at all."""
        with replacing_folder(folder) as new:
            write_trajectory(self, new)
            (new / SUMMARY).write_text(self._summary.model_dump_json(indent=2) + "\n", encoding="utf-8")
            (new / "report.html").write_text(_page(self, self._summary), encoding="utf-8")
            frame_strip(self, new / "frames.png")
            animation(self, new / "motion.gif")
        return as_path(folder)


def result_of(trajectory: Trajectory, summary: Summary) -> Result:
    arrays = {field.name: getattr(trajectory, field.name) for field in fields(Trajectory)}
    return Result(**arrays, _summary=summary)


def load_result(folder: AnyPath) -> Result:
    """Read a folder that `Result.save` or `ocp synthesize` wrote."""
    path = as_path(folder)
    try:
        if not path.is_dir():
            cause = "it is a file; give the folder" if path.exists() else "there is no such folder"
            raise InputError(f"Cannot read a result from {folder}: {cause}.")
    except OSError as error:
        raise InputError(f"Cannot read a result from {folder}: {error.strerror}.") from error
    summary = read_summary(path / SUMMARY)
    return result_of(read_trajectory(path), summary)


def _failure(figure: Figure) -> str:
    when = "" if figure.time is None else f" at t = {figure.time:.3f} s"
    return f"{figure.name}: {figure.value:.3g} {figure.unit}{when}, and the limit is {figure.limit:g}"


def _listed(condition: str, entries: dict[str, Any]) -> str:
    wording = {"load": "{:g} kg", "strength": "× {:g}", "brace": "{0[0]:.3g} to {0[1]:.3g} rad"}[condition]
    return ", ".join(f"{name} {wording.format(value)}" for name, value in entries.items())


def _tracking_page(result: Result, summary: Summary, tracked: Tracked) -> str:
    body = result.body
    facts = {
        "Recording": str(summary.inputs.settings.get("recording", "")),
        "Body": f"{body.height:.2f} m, {body.mass:g} kg, {body.sex}",
        "Span": f"{result.time[0]:.2f} to {result.time[-1]:.2f} s",
        "Forces and torques": FORCE_SOURCES[tracked.forces],
        "Events": ", ".join(f"{event.side} {event.label} {event.time:.2f} s" for event in tracked.events[:60])
        or "none",
        "Time": f"{summary.seconds.build:.1f} s to build, {summary.seconds.solve:.1f} s to solve",
    }
    return trajectory_page(
        result,
        title=summary.inputs.motion,
        facts=facts,
        audit=list(result.audit.values()),
        notes=[*tracked.notes, summary.audit.note],
        forces_label=f"Ground force, {tracked.forces}",
    )


def _page(result: Result, summary: Summary) -> str:
    if summary.tracking is not None:
        return _tracking_page(result, summary, summary.tracking)
    inputs, solver, body = summary.inputs, summary.solver, summary.inputs.body
    settings = [
        f"{name} = {f'{value:.3g}' if isinstance(value, float) else value}"
        for name, value in inputs.settings.items()
    ]
    facts = {
        "Body": f"{body.height:g} m, {body.mass:g} kg, {body.sex}",
        **{name.capitalize(): _listed(name, entries) for name, entries in inputs.conditions.items()},
        "Formulation": "as in the paper" if inputs.formulation == "paper" else "physically complete",
        "Settings": ", ".join(settings) or "none",
        "Duration": f"{inputs.duration:.2f} s{', periodic' if inputs.periodic else ''}",
        "Basis": inputs.basis,
        "Costs": ", ".join(dict.fromkeys(inputs.costs)),
        "Constraints": ", ".join(dict.fromkeys(inputs.constraints)),
        "Problem": f"{solver.variables} variables, {solver.constraints} constraints",
        "Solver": f"{solver.status} after {solver.iterations} iterations, cost {solver.cost:.4g}",
        "Time": f"{summary.seconds.build:.1f} s to build, {summary.seconds.solve:.1f} s to solve",
    }
    notes = [summary.audit.note]
    gait: Literal["periodic", "steps"] | None = None
    if summary.comparison is not None:
        notes.append(summary.comparison.note)
        gait = "periodic" if inputs.periodic else "steps"
    elif inputs.motion in ("gait", "walk"):
        notes.append("Not compared with measured walking, which was straight ahead and on the level.")
    title = f"{inputs.motion} (paper)" if inputs.formulation == "paper" else inputs.motion
    figures = list(result.audit.values())
    return trajectory_page(result, title=title, facts=facts, audit=figures, notes=notes, gait=gait)
