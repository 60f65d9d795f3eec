"""What the planner needs to know of a robot, and a robot's motion."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.interrupts import interruptible
from ocp.world.obstacles import Capsule, Point


class Robot(ABC):
    """A robot that leaves the pose `start` from rest, and comes to rest with its tip at `goal`.

    With a `goal_weight` the goal is a cost on the squared distance, and else a constraint.
    Its volume is `capsules`: pairs of a link's name and a capsule in that link's frame.
    """

    coordinates: tuple[str, ...]
    links: tuple[str, ...]
    capsules: tuple[tuple[str, Capsule], ...]
    start: Floats
    lower: Floats
    upper: Floats
    goal: Point
    goal_weight: float | None = None

    @abstractmethod
    def placements(self, q: ca.SX) -> list[tuple[ca.SX, ca.SX]]:
        """The world rotation and position of each link."""

    @abstractmethod
    def tip_position(self, q: ca.SX) -> ca.SX: ...

    @abstractmethod
    def speed_use(self, velocity: ca.SX) -> ca.SX:
        """Each limited speed over its limit, squared."""

    @abstractmethod
    def pose_at_goal(self) -> Floats:
        """A pose with the tip at the goal, or as near as it gets to a weighted one."""

    def goal_error(self, q: ca.SX) -> ca.SX:
        """From the goal to the tip, along the axes that the tip moves in: the others give singular rows."""
        error = self.tip_position(q) - ca.DM(self.goal)
        return error[[axis for axis in range(3) if ca.depends_on(error[axis], q)]]

    @property
    def radii(self) -> Floats:
        return np.array([capsule.radius for _, capsule in self.capsules])

    @cached_property
    @interruptible
    def capsule_ends(self) -> ca.Function:
        """q → the world start and end (6, C) of each capsule."""
        q = ca.SX.sym("q", len(self.coordinates))
        placed = dict(zip(self.links, self.placements(q), strict=True))
        ends = [
            ca.vec(placed[link][0] @ ca.DM([capsule.start, capsule.end]).T + placed[link][1])
            for link, capsule in self.capsules
        ]
        return ca.Function("capsule_ends", [q], [ca.horzcat(*ends)])


@dataclass(frozen=True, eq=False)
class RobotMotion:
    """The coordinates `q` and their rates `v` (T, n) at each `time`, which is that of the person's frames."""

    robot: Robot
    time: Floats
    q: Floats
    v: Floats

    @property
    def link_positions(self) -> Floats:
        """(T, links, 3)"""
        return self._placements[..., 3]

    @property
    def link_rotations(self) -> Floats:
        """(T, links, 3, 3)"""
        return self._placements[..., :3]

    @cached_property
    @interruptible
    def capsule_ends(self) -> Floats:
        """(T, capsules, 2, 3), in the world."""
        ends = self.robot.capsule_ends.map(len(self.q))(self.q.T)
        return np.asarray(ends.full().T.reshape(len(self.q), -1, 2, 3))

    @cached_property
    @interruptible
    def _placements(self) -> Floats:
        q = ca.SX.sym("q", self.q.shape[1])
        stacked = ca.vertcat(*(ca.horzcat(*placement) for placement in self.robot.placements(q)))
        placements = ca.Function("placements", [q], [stacked])
        return np.array([placements(pose).full().reshape(-1, 3, 4) for pose in self.q])
