"""Everyone's reaction to a push, with its audit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.figure import Figure
from ocp.files.disk import AnyPath
from ocp.motion import Motion
from ocp.push.person import Person
from ocp.push.physics import measures
from ocp.push.physics.impulse import Push, direction_of
from ocp.push.physics.model import PushModel
from ocp.push.physics.simulation import Simulation
from ocp.push.physics.stance import Pendulums
from ocp.report.pages.push import push_page
from ocp.results.figures_only import as_text, facts_of, least
from ocp.results.push.folder import summarize, write_folder
from ocp.results.push.question import Question

_ALIGNED = np.cos(np.radians(30))


@dataclass(frozen=True, eq=False, repr=False)
class PushResult:
    """What `simulate_push`, `explain_push` and `largest_push` return, in T frames at 60 Hz for N people.

    Attributes:
        motions, time: a `Motion` for each person, and (T,) in seconds.
        people, pushes, push: the scene. `push` is the first, and the answer to an inverse question.
        pendulums: their `carts` and `hips` (T, N, 3) in the world, in metres.
        forces: (T, N, 4) by name: newtons ahead and to the left of each person, and N·m on the two lean
            angles.
        simulation: the pendulums' coordinates `q` and rates `v` (T, N, 4), and the rods' `lengths` (T, N).
        displacements: (N,) how far each pelvis ends from its start, in metres.
        onsets: (N,) when each pelvis first passes 0.3 m/s, in seconds; NaN if never.
        recorded: the motions that `explain_push` fitted.
        warnings: in which ways the result is less to be trusted.
        audit, verdict, summary: the figures by name, the same as text, and the contents of summary.json.
    """

    people: tuple[Person, ...]
    pushes: tuple[Push, ...]
    motions: list[Motion]
    warnings: list[str]
    simulation: Simulation
    _model: PushModel
    _question: Question
    _seconds: Mapping[str, float]

    def __repr__(self) -> str:
        return f"<PushResult: {self._headline()}>"

    @property
    def push(self) -> Push:
        """The first push, which is the answer to an inverse question."""
        if not self.pushes:
            raise InputError("Nobody is pushed in this scene.")
        return self.pushes[0]

    @property
    def time(self) -> Floats:
        return self.simulation.time

    @property
    def pendulums(self) -> Pendulums:
        """`carts` and `hips` (T, N, 3) in the world."""
        return self.simulation.pendulums

    @property
    def forces(self) -> dict[str, Floats]:
        """(T, N, 4) by name: the force ahead and to the left of each person, and the torques on θ and φ."""
        return self.simulation.forces

    @property
    def recorded(self) -> tuple[Motion, ...]:
        """The motions that `explain_push` fitted, on the skeletons and the clock of `motions`."""
        return self._question.recorded

    @cached_property
    def displacements(self) -> Floats:
        """(N): how far each pelvis ends from where it began, over the floor."""
        return np.asarray(measures.travel(self.pendulums.hips[[0, -1]])[-1])

    @cached_property
    def onsets(self) -> Floats:
        """(N): when each pelvis first passes 0.3 m/s, or NaN if it never does."""
        return measures.onsets(self.pendulums.hips)

    @cached_property
    def audit(self) -> dict[str, Figure]:
        """The audit's figures by name, each with `value`, `unit` and `time`."""
        hips, end, answer = self.pendulums.hips, float(self.time[-1]), self._question.answer
        rods = (hips - self.pendulums.carts)[-1]
        lean = np.arctan2(np.linalg.norm(rods[:, :2], axis=1), rods[:, 2]).max()
        rows = [
            (
                "displacement",
                "Furthest that anyone ends from their place",
                self.displacements.max(),
                "m",
                end,
            ),
            ("propagation_speed", "Speed at which the push is passed on", self._propagation(), "m/s", None),
            (
                "final_speed",
                "Speed of the fastest pelvis at the end",
                measures.speeds(hips)[-1].max(),
                "m/s",
                end,
            ),
            ("final_lean", "Largest lean of a pendulum at the end", lean, "rad", end),
        ]
        if answer is not None and self.recorded:
            rows.insert(
                0, ("fit_error", "RMS distance from the recorded pelvises", answer.distance, "m", None)
            )
        elif answer is not None:
            rows.insert(
                0, ("watched_distance", "How far the watched person moves", answer.distance, "m", None)
            )
        figures = [
            Figure(name, text, float(value), unit, None, time)
            for name, text, value, unit, time in rows
            if value is not None
        ]
        if len(self.people) > 1:
            gaps = measures.trunk_gaps(self._model, [person.stance for person in self.people], hips)
            figures.append(least("least_distance", "Least distance between two trunks", gaps, self.time))
        return {figure.name: figure for figure in figures}

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return summarize(
            self._question,
            self.people,
            self.pushes,
            duration=float(self.time[-1]),
            displacements=self.displacements,
            onsets=self.onsets,
            audit=self.audit,
            seconds=self._seconds,
            warnings=self.warnings,
        )

    @property
    def verdict(self) -> str:
        """A sentence, and a line for each figure of the audit."""
        return f"{self._headline()}\n{as_text(self.audit)}"

    def save(self, folder: AnyPath) -> Path:
        """Write each person's files, the summary and the report to `folder`, whole or not at all.

        Args:
            folder: where to write. It may be new, empty, or an earlier result of the same kind.
        """
        return write_folder(
            folder,
            self.summary,
            self._report(),
            people=self.people,
            motions=self.motions,
            simulation=self.simulation,
            recorded=self.recorded,
        )

    def _report(self) -> str:
        summary = self.summary
        return push_page(
            self.motions,
            self.simulation,
            recorded=self.recorded,
            pushes=summary["pushes"],
            people=summary["people"],
            headline=self._headline(),
            warnings=self.warnings,
            audit=list(self.audit.values()),
            facts=facts_of(summary),
        )

    def _propagation(self) -> float | None:
        """Only pushes that come together and go one way make one wave."""
        stances = [person.stance for person in self.people]
        angles = np.array([direction_of(push, stances) for push in self.pushes])
        if len({push.start for push in self.pushes}) != 1 or np.cos(angles - angles[0]).min() < _ALIGNED:
            return None
        return measures.propagation_speed(self.pendulums.hips, angles[0])

    def _headline(self) -> str:
        if not self.pushes:
            return "Nobody is pushed."
        push, question = self.push, self._question
        what = f"{push.impulse:.4g} N·s on person_{push.person}"
        if question.kind == "explain":
            angle = round(np.degrees(direction_of(push, [person.stance for person in self.people])))
            return (
                f"The push that best explains the recording is {what}, "
                f"at {angle}° from the x axis, from {push.start:.2f} s for {push.duration:.2f} s."
            )
        if question.kind == "largest":
            who, distance = question.settings["watched"], question.settings["distance"]
            return f"The largest push that moves person_{who} at most {distance:g} m is {what}."
        what = what if len(self.pushes) == 1 else f"{len(self.pushes)} pushes"
        shown = dict.fromkeys([push.person, len(self.people) - 1])
        moves = " and ".join(f"person_{index} by {self.displacements[index]:.2f} m" for index in shown)
        return f"{what} {'moves' if len(self.pushes) == 1 else 'move'} {moves}."
