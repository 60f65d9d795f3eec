"""A round robot that drives in any direction on the floor."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import check_number, check_point
from ocp.planning.robot import Robot
from ocp.world.obstacles import Capsule


class MobileBase(Robot):
    """A robot that drives in any direction. Its volume is an upright cylinder with a domed top.

    Args:
        start, goal: (x, y) in metres.
        radius, height: in metres.
        max_speed: in m/s.
        goal_weight: makes the goal a cost of this weight on the squared distance in m². Without it the goal
            must be met.
    """

    coordinates = ("x", "y")
    links = ("base",)

    def __init__(
        self,
        start: tuple[float, float],
        goal: tuple[float, float],
        *,
        radius: float = 0.25,
        height: float = 1.2,
        max_speed: float = 1.5,
        goal_weight: float | None = None,
    ) -> None:
        self.start = np.array(check_point("start", start, "xy"))
        x, y = check_point("goal", goal, "xy")
        self.goal = x, y, 0.0
        self.lower, self.upper = np.full(2, -np.inf), np.full(2, np.inf)
        self.radius = check_number("radius", radius, 0.01, 5, "m")
        self.height = check_number("height", height, 0.01, 10, "m")
        self.max_speed = check_number("max_speed", max_speed, 0.01, 20, "m/s")
        self.goal_weight = None if goal_weight is None else check_number("goal_weight", goal_weight, 0, 1e9)
        top = self.height - self.radius
        self.capsules = (("base", Capsule((0, 0, 0), (0, 0, max(top, 0)), self.radius)),)

    def placements(self, q: ca.SX) -> list[tuple[ca.SX, ca.SX]]:
        return [(ca.SX.eye(3), ca.vertcat(q, 0))]

    def tip_position(self, q: ca.SX) -> ca.SX:
        return ca.vertcat(q, 0)

    def speed_use(self, velocity: ca.SX) -> ca.SX:
        return ca.sumsqr(velocity) / self.max_speed**2

    def pose_at_goal(self) -> Floats:
        return np.array(self.goal[:2])
