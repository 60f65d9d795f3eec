"""The robot's NLP over a receding horizon. It is built once; the start and the person are its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.nlp import ipopt
from ocp.nlp.callbacks import ArrayCallback, Guard
from ocp.nlp.mapped import Mapped
from ocp.nlp.splines import BSpline
from ocp.planning.coordination import Coordination
from ocp.planning.robot import Robot
from ocp.planning.robot_obstacles import RobotObstacles
from ocp.planning.separation import Separation
from ocp.prediction.model.state import RATE
from ocp.prediction.terms import Avoid

_KNOT = 0.33  # s
_STRIDE = 2  # frames between the instants at which distances are kept
_SPARE = 0.015  # m, for the frames between those
# The cost is in seconds squared: the time that the goal is away at full speed, summed over the horizon.
_NEAR = 0.03  # s from the goal, within which that cost levels off
_SMOOTH = 0.25  # of the squared acceleration, in top speeds a second
_DAMPING = 0.25  # of the squared speed, without which the robot overshoots its goal
_COMFORT = 0.04  # turns `interaction_weight` into the same unit
_TRESPASS = (60.0, 600.0)  # for each metre and second too close to the person, and to an obstacle
_INSIDE = 0.998  # of a limit, squared, so that the solver's tolerance does not pass it
_MOST_ITERATIONS = 50
_OPTIONS: dict[str, Any] = {
    "tol": 0.02,
    "dual_inf_tol": 1.0,
    "constr_viol_tol": 1e-3,
    "compl_inf_tol": 1e-2,
    "acceptable_tol": 0.3,
    "acceptable_constr_viol_tol": 1e-3,
    "acceptable_compl_inf_tol": 1e-2,
    "acceptable_obj_change_tol": 1e-3,
    "acceptable_iter": 2,
    "mu_init": 3e-3,
    "bound_push": 1e-3,
    "max_soc": 0,
}


@dataclass(frozen=True, eq=False)
class Situation:
    """The robot's `q` and `v` now, and the person's `spheres` (T, 4 x spheres) and `speeds` (T) after it."""

    q: Floats
    v: Floats
    spheres: Floats
    speeds: Floats


class RecedingProblem:
    """A cubic B-spline from the robot's state to rest, over `steps` frames. A path is its control points.

    Distances have slack variables at a steep price, so that a solve ends quickly even where there is no way.
    The solver's Hessian takes each distance as linear in the pose, which leaves the problem convex.
    """

    def __init__(
        self,
        robot: Robot,
        separation: Separation,
        obstacles: RobotObstacles,
        settings: Coordination,
        steps: int,
        stop_time: float,
    ) -> None:
        self._robot, self._nodes = robot, np.arange(steps)[::-_STRIDE][::-1]
        knots = np.linspace(0, steps / RATE, max(round(steps / RATE / _KNOT), 3) + 1)
        spline, self._lead = BSpline(knots), knots[1] / 3
        self.times = np.arange(steps + 1) / RATE
        self.position, self.velocity = (spline.matrix(self.times, order).toarray() for order in (0, 1))
        self._at_nodes = self.position[1:][self._nodes]
        # The first two control points hold the start, and the last two are equal, which is rest.
        self._free = np.eye(spline.size)[:, 2:-1]
        self._free[-1, -1] = 1
        self._fit = np.linalg.pinv(self.position @ self._free)
        self._gaps = Mapped(_gaps_and_slopes(separation, obstacles), len(self._nodes))
        self._hard = 1 + len(obstacles.hard)
        self._least = np.array([settings.min_distance, *[0] * len(obstacles.hard)]) + _SPARE
        self._build(spline, knots, obstacles.soft, settings, stop_time)

    def nearest(self, poses: Floats, now: Situation) -> Floats:
        """The path from the robot's state that comes nearest to `poses` (steps + 1, n)."""
        fixed = self._path(np.zeros((self._free.shape[1], len(now.q))), now)
        return self._path(self._fit @ (poses - self.position @ fixed), now)

    def price(self, path: Floats, now: Situation) -> float:
        """The cost of a path as it is, with a charge for the limits that it breaks."""
        x, inputs = self._start(path, now)
        values = self.values(x[None], inputs[None])[0]
        return float(values[0] + 10 * np.sqrt(np.maximum(values[1:] - self._upper, 0)).max())

    def solve(self, path: Floats, now: Situation) -> tuple[Floats, ipopt.Outcome]:
        """From `path`, to the best one near it."""
        guess, _ = self._start(path, now)
        local, guard, x = _Local(self, now), Guard(), ca.MX.sym("x", len(guess))
        size = ca.Sparsity.dense(1 + len(self._upper))
        callback = ArrayCallback("values", [len(guess)], size, local.values, guard, np.nan)
        function = ca.Function("replan", [x], ca.vertsplit(callback(x), [0, 1, size.numel()]))
        count, slacks = self._free.shape[1], len(self._nodes) * self._hard
        least = np.concatenate([np.tile(self._robot.lower, count), np.zeros(slacks)])
        most = np.concatenate([np.tile(self._robot.upper, count), np.full(slacks, np.inf)])
        rows = np.full(len(self._upper), -np.inf), self._upper
        program = ipopt.Program(function, local, rows, (least, most), guard)
        outcome = ipopt.solve(program, guess, max_iterations=_MOST_ITERATIONS, options=_OPTIONS)
        return self.path_of(outcome.x, now), outcome

    def _path(self, free: Floats, now: Situation) -> Floats:
        path = self._free @ free
        path[:2] = now.q, now.q + self._lead * now.v
        return path

    def path_of(self, x: Floats, now: Situation) -> Floats:
        return self._path(x[: self._free.shape[1] * len(now.q)].reshape(-1, len(now.q)), now)

    def _start(self, path: Floats, now: Situation) -> tuple[Floats, Floats]:
        inputs, gaps = self.inputs(path, now)
        slacks = np.maximum(self._least - gaps[:, : self._hard], 0)
        return np.concatenate([path[2:-1].ravel(), slacks.ravel()]), inputs

    def inputs(self, path: Floats, now: Situation) -> tuple[Floats, Floats]:
        """The parameters, with each gap as its tangent plane at `path`; and the gaps (nodes, kinds)."""
        poses = self._at_nodes @ path
        found = self._gaps(now.spheres[self._nodes], poses).reshape(len(poses), -1, 1 + len(now.q))
        gaps = found[..., 0].copy()
        found[..., 0] -= (found[..., 1:] @ poses[..., None])[..., 0]
        return np.concatenate([path[:2].ravel(), now.speeds[self._nodes], found.ravel()]), gaps

    def _build(
        self, spline: BSpline, knots: Floats, soft: Sequence[Avoid], settings: Coordination, stop_time: float
    ) -> None:
        robot, count, size = self._robot, len(self._nodes), len(self._robot.coordinates)
        kinds, step = self._hard + len(soft), _STRIDE / RATE
        free, slacks = ca.SX.sym("free", size, self._free.shape[1]), ca.SX.sym("slacks", self._hard, count)
        start, speeds = ca.SX.sym("start", size, 2), ca.SX.sym("speeds", 1, count)
        planes = ca.SX.sym("planes", 1 + size, kinds * count)
        path = ca.horzcat(start, free, free[:, -1])

        def along(matrix: Floats) -> list[ca.SX]:
            return list(ca.horzsplit(path @ ca.sparsify(ca.DM(matrix.T), 1e-12)))

        poses, goal = along(self._at_nodes), ca.DM(robot.pose_at_goal())
        gaps = ca.horzcat(
            *(
                own.T @ ca.vertcat(1, pose)
                for own, pose in zip(ca.horzsplit(planes, kinds), poses, strict=True)
            )
        )
        # Accelerations are linear between knots, and velocities stay in the hull of their control points.
        accelerations = along(spline.matrix(knots, 2).toarray())
        padded = np.pad(knots, 3, mode="edge")
        rates = along(
            (3 * np.diff(np.eye(spline.size), axis=0) / (padded[4:-1] - padded[1:-4])[:, None])[1:-1]
        )
        paces, efforts = (ca.vertcat(*map(robot.speed_use, each)) for each in (rates, accelerations))

        cost = step * sum(ca.sqrt(ca.sum1(robot.speed_use(pose - goal)) + _NEAR**2) for pose in poses)
        cost += knots[1] * (_SMOOTH * ca.sum1(efforts) + _DAMPING * ca.sum1(paces))
        cost += step * _TRESPASS[0] * ca.sum2(slacks[0, :])
        for kind in range(1, self._hard):
            cost += step * _TRESPASS[1] * ca.sum2(slacks[kind, :])
        closeness = speeds * _potential(settings.decay * gaps[0, :])
        cost += step * _COMFORT * settings.interaction_weight * ca.sum2(closeness)
        for kind, term in enumerate(soft, self._hard):
            cost += step * _COMFORT * term.weight * ca.sum2(_potential(term.steepness * gaps[kind, :]))
        limits = ca.vertcat(paces, stop_time**2 * efforts)
        rows = ca.vertcat(limits, -ca.vec(gaps[: self._hard, :] + slacks))
        self._upper = np.concatenate([np.full(limits.numel(), _INSIDE), np.tile(-self._least, count)])

        x = ca.vertcat(ca.vec(free), ca.vec(slacks))
        inputs = ca.vertcat(ca.vec(start), ca.vec(speeds), ca.vec(planes))
        factors = ca.SX.sym("factors", 1 + rows.numel())
        values = ca.densify(ca.vertcat(cost, rows))
        jacobian, hessian = ca.jacobian(rows, x), ca.triu(ca.hessian(ca.dot(factors, values), x)[0])
        self.jacobian_sparsity, self.hessian_sparsity = jacobian.sparsity(), hessian.sparsity()
        self.values, self.gradient, self.jacobian = (
            Mapped(ca.Function("part", [x, inputs], [part]), 1)
            for part in (values, ca.densify(ca.gradient(cost, x)), jacobian)
        )
        self.hessian = Mapped(ca.Function("hessian", [x, inputs, factors], [hessian]), 1)


class _Local:
    """The values and derivatives of a problem in one situation."""

    def __init__(self, problem: RecedingProblem, now: Situation) -> None:
        self._problem, self._now = problem, now
        self.jacobian_sparsity, self.hessian_sparsity = problem.jacobian_sparsity, problem.hessian_sparsity
        self._last: tuple[Floats, Floats] | None = None

    def values(self, x: Floats) -> Floats:
        return self._problem.values(*self._at(x))[0]

    def gradient(self, x: Floats) -> Floats:
        return self._problem.gradient(*self._at(x))[0]

    def jacobian(self, x: Floats) -> Floats:
        return self._problem.jacobian(*self._at(x))[0]

    def hessian(self, x: Floats, cost_factor: Floats, multipliers: Floats) -> Floats:
        return self._problem.hessian(*self._at(x), np.append(cost_factor, multipliers))[0]

    def _at(self, x: Floats) -> tuple[Floats, Floats]:
        if self._last is None or not np.array_equal(x, self._last[0]):
            self._last = x.copy(), self._problem.inputs(self._problem.path_of(x, self._now), self._now)[0]
        return self._last


def _gaps_and_slopes(separation: Separation, obstacles: RobotObstacles) -> ca.Function:
    """A frame's spheres and pose → for the person and each obstacle, the gap and its gradient in the pose."""
    spheres, q = separation.soft_gap.sx_in()
    gap = separation.soft_gap(spheres, q)
    to_person = ca.Function("to_person", [spheres, q], [ca.vertcat(gap, ca.gradient(gap, q))], {"cse": True})
    spheres, q = to_person.mx_in()  # a grid's distance cannot be spelt out in scalars
    to_obstacles = (ca.vertcat(gap, ca.gradient(gap, q)) for gap in obstacles.soft_gaps(q))
    return ca.Function("gaps", [spheres, q], [ca.densify(ca.horzcat(to_person(spheres, q), *to_obstacles))])


def _potential(distance: ca.SX) -> ca.SX:
    """exp(-distance), continued below zero as a line."""
    return ca.exp(-ca.fmax(distance, 0)) - ca.fmin(distance, 0)
