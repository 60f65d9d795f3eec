"""A forecast's goals as terms of a task, and what plainly no body could reach."""

import math
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.errors import NoSolutionError
from ocp.prediction.model.kinematics import TIPS
from ocp.prediction.terms import Reach
from ocp.synthesis.constraints import Friction
from ocp.synthesis.problem.node import Node, point_of
from ocp.synthesis.problem.terms import Bounds, Constraint, Cost
from ocp.trajectory.trajectory import Trajectory

TOLERANCE = 0.004  # m along each axis
_HIGHEST_JUMP = 0.8  # m by which a good athlete's centre of mass rises in flight


@dataclass
class Goal(Constraint):
    reach: Reach

    @property
    def name(self) -> str:
        return self.reach.name

    def bounds(self, node: Node) -> Bounds:
        axes = "xyz"[: self.reach.axes]
        return Bounds(_miss(node, self.reach), -TOLERANCE, TOLERANCE, unit="m", labels=axes, scale=0.1)


@dataclass
class NearGoal(Cost):
    reach: Reach

    @property
    def name(self) -> str:
        return self.reach.name

    def value(self, node: Node) -> ca.SX:
        return ca.sumsqr(self._residuals(node))

    def _residuals(self, node: Node) -> ca.SX:
        return _miss(node, self.reach)


def due(goal: Reach, horizon: float) -> float:
    return horizon if goal.at is None else min(goal.at, horizon)


def distance_from(goal: Reach, t: Trajectory) -> float:
    """In metres, when it is due."""
    link, offset = _on_body(t.body, goal.joint)
    when = t.time[0] + due(goal, float(t.time[-1] - t.time[0]))
    pose = np.array([np.interp(when, t.time, column) for column in t.q.T])
    place = t.body.placements(pose, [link])[0] @ np.append(offset, 1)
    return float(np.linalg.norm((place[:3] - goal.point)[: goal.axes]))


def check_possible(goal: Reach, t: Trajectory) -> None:
    """Bounds that hold however the person moves from the first state of `t`."""
    body, seconds = t.body, due(goal, float(t.time[-1] - t.time[0]))
    stretch = _from_pelvis(body, goal.joint)
    coasting = t.q[0, :2] + seconds * t.v[0, :2]
    # The pelvis is within a quarter of a leg of the centre of mass, which only friction can move sideways.
    grip = Friction().coefficient
    most = grip * body.gravity * seconds**2 / 2 + stretch + body.leg_length / 4
    if (away := math.dist(coasting, goal.point[:2])) > most:
        raise NoSolutionError(
            f"No body could bring {goal.joint} to its goal in {seconds:.3g} s: it breaks the limit of "
            f"friction. The goal is {away:.2f} m from where the person is heading. A coefficient of {grip:g} "
            f"and the length of the limbs allow {most:.2f} m."
        )
    floor = float(t.contact_positions[0, :, 2].min())
    highest = body.leg_length + body.dimensions["foot"] / 2 + stretch + _HIGHEST_JUMP
    if not goal.ignore_height and goal.point[2] - floor > highest:
        raise NoSolutionError(
            f"No body could bring {goal.joint} to its goal: it breaks the limit of the legs' strength. "
            f"The goal is {goal.point[2] - floor:.2f} m above the floor, and a jump of {_HIGHEST_JUMP:g} m "
            f"at full stretch reaches {highest:.2f} m."
        )


def _miss(node: Node, goal: Reach) -> ca.SX:
    return (point_of(node, *_on_body(node.body, goal.joint)) - np.array(goal.point))[: goal.axes]


def _on_body(body: Body, point: str) -> tuple[str, Floats]:
    """The frame and the offset of one of a forecast's points."""
    return (TIPS[point], body.skeleton.tips[TIPS[point]]) if point in TIPS else (point, np.zeros(3))


def _from_pelvis(body: Body, point: str) -> float:
    """Along the bones."""
    frame, offset = _on_body(body, point)
    skeleton, joint = body.skeleton, body.skeleton.index(frame)
    length = float(np.linalg.norm(offset))
    while joint > 0:
        length, joint = length + float(np.linalg.norm(skeleton.offsets[joint])), skeleton.parents[joint]
    return length
