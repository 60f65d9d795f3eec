"""The robot's part of the NLP: a spline from rest to rest, with its limits, smoothness and goal."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.nlp.splines import BSpline
from ocp.planning.robot import Robot, RobotMotion
from ocp.prediction.refinement.problem import TOLERANCE, Refinement

_INTERVALS = 8


class RobotPath:
    """A cubic B-spline over the frames at `times`, which leaves the robot's start at the time `now`.

    Its variables z are scaled so that the smoothness cost, `priority` × ½ ∫ ‖q̈‖² dt, has the same unit
    Hessian as the person's ½‖U‖². That is what lets L-BFGS converge in few iterations. z = 0 is the smoothest
    way to the robot's pose at the goal.
    """

    def __init__(self, robot: Robot, now: float, times: Floats, priority: float) -> None:
        self.robot, self.times, self.priority = robot, times, priority
        symbol = ca.SX.sym("symbol", len(robot.coordinates))
        self._speed_use = ca.Function("speed_use", [symbol], [robot.speed_use(symbol)])
        self._goal_error = ca.Function("goal_error", [symbol], [robot.goal_error(symbol)])
        knots = np.linspace(0, times[-1] - now, _INTERVALS + 1)
        spline = BSpline(knots)
        self._position, self._velocity = (spline.matrix(times - now, order).toarray() for order in (0, 1))
        # The first two control points are the start and the last two are equal, which is rest at both ends.
        free = np.eye(spline.size)[:, 2:-1]
        free[-1, -1] = 1
        nodes, weights = np.polynomial.legendre.leggauss(2)
        instants = (knots[:-1, None] + knots[1] * (nodes + 1) / 2).ravel()
        bending = spline.matrix(instants, 2).toarray() @ free
        bending *= np.sqrt(np.tile(weights, _INTERVALS) * knots[1] * priority)[:, None]
        root = np.linalg.qr(bending, mode="r")
        self._spread = free @ np.linalg.inv(root)
        last = self._spread[-1]
        self._smoothest = np.outer(last / (last @ last), robot.pose_at_goal() - robot.start)
        self.shape = self._smoothest.shape
        padded = np.pad(knots, 3, mode="edge")
        self._rates = 3 * np.diff(np.eye(spline.size), axis=0) / (padded[4:-1] - padded[1:-4])[:, None]
        self._control_times = now + (padded[1:-3] + padded[2:-2] + padded[3:-1]) / 3

    def add_to(self, refinement: Refinement) -> tuple[ca.MX, ca.MX]:
        """Returns the variables z, and the poses (n, T)."""
        robot = self.robot
        z = refinement.add_variables("robot", np.zeros(self.shape))
        refinement.add_cost("robot smoothness", ca.sumsqr(z) / 2 + ca.dot(z, ca.DM(self._smoothest)))
        controls = (ca.DM(self._spread) @ (z + self._smoothest)).T + ca.DM(robot.start)

        # A B-spline stays within the hull of its control points, so limits on those hold at all times.
        rates = controls @ ca.sparsify(ca.DM(self._rates[1:-1].T))
        speeds, times = self._speed_use.map(rates.size2())(rates), self._control_times[2:-1]
        bounds = (-np.inf, 1 - TOLERANCE)
        refinement.add_constraint("robot speed limit", speeds, bounds, "of the limit squared", times)
        limited = np.flatnonzero(np.isfinite(robot.lower))
        if len(limited):
            lower, upper = robot.lower[limited] + TOLERANCE, robot.upper[limited] - TOLERANCE
            for column, time in enumerate(times, start=2):
                names = [robot.coordinates[index] for index in limited]
                rows = controls[limited.tolist(), column]
                refinement.add_constraint("robot joint range", rows, (lower, upper), "rad", time, names)

        miss = self._goal_error(controls[:, -1])
        if robot.goal_weight is None:
            refinement.add_constraint("robot goal", miss, (0, 0))
        else:
            refinement.add_cost("robot goal", self.priority * robot.goal_weight * ca.sumsqr(miss))
        return z, controls @ ca.sparsify(ca.DM(self._position.T))

    def motion(self, z: Floats) -> RobotMotion:
        controls = self.robot.start + self._spread @ (z + self._smoothest)
        return RobotMotion(self.robot, self.times, self._position @ controls, self._velocity @ controls)

    def strain(self, z: Floats, direct: Floats) -> float:
        """A rough price of z as a start, in metres of overlap: its bends, and the limits that it breaks."""
        motion, robot = self.motion(z), self.robot
        bending = np.linalg.norm(z - direct) / np.sqrt(self.priority)
        beyond = np.maximum(robot.lower - motion.q, motion.q - robot.upper).max(initial=0)
        speeding = self._speed_use.map(len(motion.v))(motion.v.T).full().max(initial=1) - 1
        return float(0.03 * bending + 0.3 * beyond + 0.1 * speeding)

    def detours(self, z: Floats, count: int) -> list[Floats]:
        """Seeded variations of z that end at the same pose, in opposite pairs and of growing size."""
        last = self._spread[-1] / np.linalg.norm(self._spread[-1])
        changes = np.random.default_rng(0).normal(size=(count // 2, *self.shape))
        changes -= last[:, None] * (last @ changes)[:, None]
        # Twice through the covariance leaves only the broad bends.
        for _ in range(2):
            changes = self._spread.T @ self._spread @ changes
            changes -= last[:, None] * (last @ changes)[:, None]
        reach = np.linalg.norm(self._spread @ changes, axis=2).max(axis=1)
        changes *= (np.linspace(0.4, 1.5, len(changes)) / reach)[:, None, None]
        return [z + sign * change for change in changes for sign in (1, -1)]
