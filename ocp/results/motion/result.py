"""A synthesized or tracked motion with its audit, and its result folder."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ocp.analysis.gait_cycles import foot_events
from ocp.errors import InputError
from ocp.figure import Figure
from ocp.files.disk import AnyPath, as_path
from ocp.files.ownership import SUMMARY
from ocp.motion import Event
from ocp.report.pages.pictures import animation, frame_strip
from ocp.results.folder import REPORT, write_text, writing_folder
from ocp.results.motion.page import fit_in_words, result_page
from ocp.results.motion.summary import Summary, read_summary
from ocp.trajectory.storage import read_trajectory, write_trajectory
from ocp.trajectory.trajectory import Trajectory


@dataclass(frozen=True, eq=False, repr=False)
class Result(Trajectory):
    """What `synthesize`, `track` and `load_result` return. A failed solve never becomes one.

    `time` is (T,). `q`, `v`, `a` and `tau` are (T, 43), in the order of `body.coordinate_names`.
    `contact_forces` (T, C, 3) and `in_contact` (T, C) are in the order of `contact_names`.
    """

    _summary: Summary
    _recording: str = ""  # the file that was tracked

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
            return fit_in_words(tracked, list(figures))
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
        with writing_folder(folder, self.summary, [self._recording]) as new:
            write_trajectory(self, new)
            write_text(new / REPORT, self._report())
            frame_strip(self, new / "frames.png")
            animation(self, new / "motion.gif")
        return as_path(folder)

    def _report(self) -> str:
        return result_page(self, self._summary, list(self.audit.values()))


def result_of(trajectory: Trajectory, summary: Summary, recording: str = "") -> Result:
    arrays = {field.name: getattr(trajectory, field.name) for field in fields(Trajectory)}
    return Result(**arrays, _summary=summary, _recording=recording)


def load_result(folder: AnyPath) -> Result:
    """Read a folder that `Result.save`, `ocp synthesize` or `ocp track` wrote."""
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
