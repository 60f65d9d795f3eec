"""A synthesized or tracked motion with its audit, and its result folder."""

from dataclasses import dataclass, field, fields
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from ocp.analysis.energy import Energy
from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.figures import Gait
from ocp.analysis.gait.person import PERSON, TrackedPerson, as_person
from ocp.analysis.gait_cycles import foot_events
from ocp.analysis.recovery import Recovery
from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import InputError, check_name, check_whole
from ocp.figure import Figure
from ocp.files.disk import AnyPath, as_path
from ocp.files.ownership import SUMMARY
from ocp.identification.identity import Assignment, map_text
from ocp.motion import Event, Markers
from ocp.report.pages.pictures import animation, frame_strip
from ocp.results.folder import REPORT, write_text, writing_folder
from ocp.results.motion.page import findings_in_words, fit_in_words, result_page
from ocp.results.motion.summary import Summary, read_summary
from ocp.results.motion.tables import data_frame, signals, write_gait_tables
from ocp.synthesis.precedents.precedent import Precedent
from ocp.trajectory.laboratory import as_recorded
from ocp.trajectory.storage import read_trajectory, write_trajectory
from ocp.trajectory.trajectory import NO_MUSCLES, Trajectory
from ocp.world.terrain import Plane

_Kind = TypeVar("_Kind", bound=Trajectory)


def _taking_slope(kind: type[_Kind]) -> type[_Kind]:
    """Keeps `slope=` as a spelling of a plane `terrain=`, for `dataclasses.replace` too."""
    plain: Any = kind.__init__

    @wraps(plain)
    def construct(self: _Kind, *values: Any, slope: float | None = None, **named: Any) -> None:
        plain(self, *values, **named | ({} if slope is None else {"terrain": Plane(slope)}))

    kind.__init__ = construct  # type: ignore[method-assign,assignment]
    return kind


@_taking_slope
@dataclass(frozen=True, eq=False, repr=False)
class Result(Trajectory):
    """What `synthesize`, `track` and `load_result` return. A failed solve never becomes one.

    Attributes:
        time, fps: (T,) in seconds, and the samples a second.
        q, v, a, tau: (T, 43) coordinates, their derivatives and net torques, in SI units and radians, in the
            order of `body.coordinate_names`.
        contact_names, contact_forces, in_contact: the C contact points, their forces (T, C, 3) in newtons,
            and booleans (T, C).
        contact_positions, zmp: (T, C, 3) and (T, 2) in metres. The ZMP is NaN while the feet carry next to
            nothing.
        body, motion: the `Body`, and its skeleton's `Motion`.
        markers, events: skin markers with plates, as in an exported C3D, and each foot strike and foot off.
        gait: speed, cadence, steps and symmetry. It raises `InputError` without a step of walking or running.
        terrain, obstacles, slope: the world, and a plane's rise along x in radians.
        external, objects: outside forces (T, 3) in newtons by point, and the boxes that were moved.
        device_tau, design: the devices' share of `tau` in N·m, and their settings that the solver chose.
        variables: further variable sets by name, with a row for each sample.
        muscle_names, activations, muscle_forces: the 86 names, and a column for each: from 0 to 1, and in
            newtons along the tendon.
        metabolic_power: (T,) in watts for the whole body, less resting.
        cost_of_transport: joules for each kg and metre, less resting. The kg leave out any load.
        energy: the mean `power` and `power_by_group` in W/kg, `gross_cost_of_transport` with 1.2 W/kg for
            resting, and the reserve torques.
        recovery: the figures of a recovery from a push.
        audit, verdict, summary: the figures by name, the same as text, and the contents of summary.json.
    """

    _summary: Summary
    _recording: str = ""  # the file that was tracked
    _person: TrackedPerson | None = None  # whose body was used
    # No argument, so that a copy with other values has none.
    _precedent: Precedent | None = field(default=None, init=False)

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
        tracked, findings = self._summary.tracking, findings_in_words(self._summary)
        fit = fit_in_words(tracked, list(self.audit.values())) if tracked else ""
        if self._summary.audit.passed is None:
            return (
                f"{fit} {findings}".strip()
                if fit
                else "Audit: figures only. The paper's formulation promises no limits."
            )
        figures = [figure for figure in self.audit.values() if figure.limit is not None]
        if failed := [_failure(figure) for figure in figures if not figure.passed]:
            audit = "\n  ".join([f"Audit failed on {len(failed)} of {len(figures)} figures:", *failed])
        else:
            audit = f"Audit passed: all {len(figures)} figures are within their limits. {findings}"
        return f"{fit}\n{audit}".strip()

    @property
    def events(self) -> list[Event]:
        """When each foot strikes and leaves the floor."""
        return foot_events(self)

    @cached_property
    def markers(self) -> Markers:
        """The motion as a laboratory would record it: skin markers, a plate under each foot, and events."""
        tracked = self._summary.tracking
        return as_recorded(self, self.events, tracked.forces if tracked else "synthesized")

    @property
    def gait(self) -> Gait:
        """Speed, cadence, step lengths, stance and symmetry. Raises `InputError` unless it walks or runs."""
        if self._analysis.gait is None:
            raise InputError(
                f"{self._summary.inputs.motion} has no gait: that takes a step of walking or running, from "
                "one foot's strike to the other's."
            )
        return self._analysis.gait

    @property
    def energy(self) -> Energy:
        """With muscles: the mean metabolic `power`, `power_by_group`, costs of transport and reserves."""
        if self._summary.energy is None:
            raise InputError(NO_MUSCLES)
        return self._summary.energy

    @property
    def cost_of_transport(self) -> float:
        """The metabolic energy above resting, in joules for each kg of body mass and metre travelled."""
        if self.energy.cost_of_transport is None:
            raise InputError(f"{self._summary.inputs.motion} goes nowhere on foot: use energy.power.")
        return self.energy.cost_of_transport

    @property
    def recovery(self) -> Recovery:
        """After a push: the `strategy`, and the `steps`, each with `side`, `kind`, `length` and `time`."""
        if self._summary.recovery is None:
            raise InputError(
                f"{self._summary.inputs.motion} is no recovery from a push: use ocp.tasks.recover."
            )
        return self._summary.recovery

    @property
    def design(self) -> dict[str, float]:
        """The settings of devices that the solver chose."""
        return dict(self._summary.design)

    def cycles(self, signal: str | Floats, side: str | None = None, *, points: int = 101) -> Floats:
        """A signal over each gait cycle of one leg, as (cycles, points), in its own unit. There may be none.

        Args:
            signal: a column of `to_dataframe`, such as "ankle_angle_l_power", or an array in its own unit
                with a row for each sample.
            side: whose cycles, "right" or "left". By default the signal's own, or else the right.
            points: how many, evenly from foot strike to foot strike, with both ends.
        """
        points = check_whole("points", points, 2, 100_000)
        own = "left" if isinstance(signal, str) and "l" in signal.split("_") else "right"
        side = check_name("side", own if side is None else side, SIDES)
        if isinstance(signal, str):
            table = signals(self)
            signal = table[check_name("signal", signal, table)]
        values = np.asarray(signal)
        if values.dtype.kind not in "biuf" or values.shape[:1] != self.time.shape:
            raise InputError(f"signal must be a name, or numbers for each of the {len(self.time)} samples.")
        values = values.astype(float)
        curves = [c.normalise(values, points) for c in self._analysis.footwork.cycles if c.side == side]
        return np.reshape(curves, (len(curves), points, *values.shape[1:]))

    def work(self, coordinate: str, part: Literal["net", "positive", "negative"] = "net") -> float:
        """A coordinate's work over the whole motion, in joules.

        Args:
            coordinate: one of `body.coordinate_names`, such as "knee_angle_r".
            part: "net"; "positive" for only what the joint generates, or "negative" for what it absorbs.
        """
        bounds = {"net": (-np.inf, np.inf), "positive": (0, np.inf), "negative": (-np.inf, 0)}
        power = self.power()[:, self.body.index(coordinate)]
        return float(np.trapezoid(np.clip(power, *bounds[check_name("part", part, bounds)]), self.time))

    def to_dataframe(self) -> Any:
        """A pandas table with a row for each sample. It needs the extra `tables`.

        The columns are those of coordinates.csv, COORDINATE_velocity, COORDINATE_power, stance_r and
        stance_l.
        """
        return data_frame(signals(self))

    def save(self, folder: AnyPath) -> Path:
        """Write the data files, the summary and the report to `folder`, whole or not at all.

        Args:
            folder: where to write. It may be new, empty, or an earlier result of the same kind.
        """
        with writing_folder(folder, self.summary, [self._recording]) as new:
            write_trajectory(self, new)
            write_gait_tables(self._analysis, new)
            if self._person is not None:
                write_text(new / PERSON, self._person.text())
            write_text(new / REPORT, self._report())
            if (tracked := self._summary.tracking) and tracked.markers:
                labels = {name: Assignment(item.landmark, item.by) for name, item in tracked.markers.items()}
                write_text(new / "marker_map.toml", map_text(labels, tracked.unused_markers))
            frame_strip(self, new / "frames.png")
            animation(self, new / "motion.gif")
        return as_path(folder)

    def _report(self) -> str:
        return result_page(self._analysis, self._summary, list(self.audit.values()), self._person)

    @cached_property
    def _analysis(self) -> GaitAnalysis:
        tracked = self._summary.tracking
        return GaitAnalysis(self, self._summary.inputs.periodic, tracked.measured_during if tracked else None)


def result_of(
    trajectory: Trajectory, summary: Summary, recording: str = "", person: TrackedPerson | None = None
) -> Result:
    arrays = {item.name: getattr(trajectory, item.name) for item in fields(Trajectory)}
    return Result(**arrays, _summary=summary, _recording=recording, _person=person)


def load_result(folder: AnyPath) -> Result:
    """Read a result on the body. A missing, damaged, foreign or newer file raises an `InputError` that says
    which.

    Args:
        folder: one that `Result.save`, `ocp synthesize` or `ocp track` wrote.
    """
    path = as_path(folder)
    try:
        if not path.is_dir():
            cause = "it is a file; give the folder" if path.exists() else "there is no such folder"
            raise InputError(f"Cannot read a result from {folder}: {cause}.")
    except OSError as error:
        raise InputError(f"Cannot read a result from {folder}: {error.strerror}.") from error
    summary = read_summary(path / SUMMARY)
    has_person = "person" in summary.inputs.settings and (path / PERSON).exists()
    return result_of(read_trajectory(path), summary, person=as_person(path / PERSON) if has_person else None)


def _failure(figure: Figure) -> str:
    when = "" if figure.time is None else f" at t = {figure.time:.3f} s"
    return f"{figure.name}: {figure.value:.3g} {figure.unit}{when}, and the limit is {figure.limit:g}"
