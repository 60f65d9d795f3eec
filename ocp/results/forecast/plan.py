"""A plan for a person and a robot with its audit, and its result folder."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import casadi as ca

from ocp.figure import Figure
from ocp.files.disk import AnyPath
from ocp.interrupts import interruptible
from ocp.motion import Motion
from ocp.planning.coordination import Coordination
from ocp.planning.plan import Plan
from ocp.planning.robot import RobotMotion
from ocp.prediction.stream import Observation
from ocp.results.figures_only import as_text, least
from ocp.results.forecast.audit import audit
from ocp.results.forecast.folder import summarize, write_folder
from ocp.results.forecast.pages import plan_page
from ocp.results.forecast.words import plan_verdict


@dataclass(frozen=True, eq=False, repr=False)
class JointPlan(Plan):
    """What `plan` returns.

    Attributes:
        together, apart: the joint plan, and each planned as if alone. Both have a `person`, a `robot`, their
            `distances` and `least_distance` in metres between surfaces (negative in a collision), and with a
            probability `region_distances`.
        motion, robot: the person's `Motion` and the robot's `time`, `q` and `v`, planned together.
        person_moved, robot_moved: the furthest that the pelvis and the links get from the plan apart, in
            metres.
        seconds: "solve" is the solver on the joint plan, and "build" all the rest.
        audit, verdict, summary: the figures by name, the same as text, and the contents of summary.json.
    """

    _recording: Observation = field(kw_only=True)
    _coordination: Coordination = field(kw_only=True)

    def __repr__(self) -> str:
        return (
            f"<JointPlan: {self.together.person.horizon:.2f} s, {self.together.least_distance:.2f} m apart>"
        )

    @property
    def motion(self) -> Motion:
        """The person's, planned together."""
        return self.together.person.motion

    @property
    def robot(self) -> RobotMotion:
        """The robot's motion, planned together."""
        return self.together.robot

    @property
    def least_distance(self) -> float:
        """Between person and robot, planned together. `min_distance` is what was asked for."""
        return self.together.least_distance

    @cached_property
    @interruptible
    def audit(self) -> dict[str, Figure]:
        """The audit's figures by name, each with `value`, `unit` and `time`."""
        robot, time, between = self.robot.robot, self.motion.time, "Least distance between person and robot"
        miss = float(ca.evalf(ca.norm_2(robot.tip_position(ca.SX(self.robot.q[-1])) - ca.DM(robot.goal))))
        figures = [
            least("least_distance", between, self.together.distances, time),
            least("apart_least_distance", f"{between}, planned apart", self.apart.distances, time),
            Figure("person_moved", "How far the person gives way", self.person_moved, "m", None, None),
            Figure("robot_moved", "How far the robot gives way", self.robot_moved, "m", None, None),
            Figure(
                "robot_goal_error", "Distance of the robot from its goal", miss, "m", None, float(time[-1])
            ),
            *(figure for figure in audit(self.together.person, None) if not figure.name.startswith("raw_")),
        ]
        if (regions := self.together.region_distances) is not None:
            description = "Least distance between the person's regions and the robot"
            figures.insert(1, least("least_region_distance", description, regions, time))
        return {figure.name: figure for figure in figures}

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        settings = {"robot": type(self.robot.robot).__name__} | asdict(self._coordination)
        summary = summarize("plan", self.together.person, self._recording, settings, self.audit)
        return summary | {"seconds": dict(self.seconds)}

    @property
    def verdict(self) -> str:
        """A sentence, and a line for each figure of the audit."""
        return f"{plan_verdict(self)}\n{as_text(self.audit)}"

    def save(self, folder: AnyPath) -> Path:
        """Write the data files, the summary and the report to `folder`, whole or not at all.

        Args:
            folder: where to write. It may be new, empty, or an earlier result of the same kind.
        """
        arrays: dict[str, Any] = {
            "raw_positions": self.together.person.raw.positions,
            "apart_positions": self.apart.person.positions,
            "robot_coordinate_names": self.robot.robot.coordinates,
            "robot_link_names": self.robot.robot.links,
        }
        for prefix, encounter in (("", self.together), ("apart_", self.apart)):
            arrays |= {
                f"{prefix}robot_q": encounter.robot.q,
                f"{prefix}robot_v": encounter.robot.v,
                f"{prefix}robot_link_positions": encounter.robot.link_positions,
                f"{prefix}distances": encounter.distances,
            }
        if self.together.region_distances is not None:
            arrays["region_distances"] = self.together.region_distances
        return write_folder(folder, self.motion, arrays, self.summary, self._report())

    def _report(self) -> str:
        return plan_page(self, self.audit.values(), self.summary)
