"""Replans a moving robot from fresh observations of a person."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.errors import InputError, NoSolutionError, check_number
from ocp.files.disk import AnyPath
from ocp.interrupts import interruptible
from ocp.motion import Motion
from ocp.motion.cutting import pick
from ocp.planning.replanning.problem import RecedingProblem, Situation
from ocp.planning.replanning.replan import Replan
from ocp.planning.robot import Robot, RobotMotion
from ocp.planning.robot_obstacles import RobotObstacles
from ocp.planning.scene_file import Scene, scene_of
from ocp.planning.separation import Separation, region_radii, spheres_of
from ocp.prediction.model.kinematics import points_of
from ocp.prediction.model.state import RATE, relative_size
from ocp.prediction.predictor import Predictor, steps_in
from ocp.prediction.stream import Observation
from ocp.prediction.terms import Term

HORIZON = 3.0  # s
_DETOURS, _MOST_FRESH_STARTS = 6, 2
_ESCAPE = 0.5  # of the present distance, which a plan must keep if that is already too small
_STEADY = 5  # frames over which the constant velocity is measured
_ARRIVED, _AT_REST = 0.03, 0.1  # s from the goal at full speed; of the top speed


class Planner:
    """Drives a robot to its goal round a person who is forecast, but is not expected to give way.

    Args:
        scene: a robot, or a `Scene` or scene file with its obstacles, coordination and horizon (3 s).
        predictor: forecasts the person, and keeps what was observed. By default a new one.
        stop_time: the seconds that the robot needs to stop from full speed. It bounds every acceleration.
        region_time: the seconds after which the regions of the coordination's `probability` stop growing,
            since the robot will have replanned long before.
        constant_velocity: carry the last pose along at the pelvis's velocity, in place of the forecast.
    """

    @interruptible
    def __init__(
        self,
        scene: Scene | AnyPath | Robot,
        *,
        predictor: Predictor | None = None,
        stop_time: float = 0.5,
        region_time: float = 1.0,
        constant_velocity: bool = False,
    ) -> None:
        known = Scene(robot=scene) if isinstance(scene, Robot) else scene_of(scene)
        if known.robot is None:
            raise InputError("The scene has no [robot] to plan for.")
        if not isinstance(predictor, Predictor | None):
            raise InputError(f"predictor must be a Predictor, not {type(predictor).__name__}.")
        if constant_velocity and known.coordination.probability is not None:
            raise InputError("Constant velocity has no regions. Leave out the coordination's probability.")
        self.robot, self.predictor = known.robot, predictor or Predictor()
        self._settings, self._constant_velocity = known.coordination, constant_velocity
        self._stop_time = check_number("stop_time", stop_time, 0.05, 5, "s")
        self._region_steps = round(check_number("region_time", region_time, 0.03, 10, "s") * RATE)
        self._steps = steps_in(known.horizon or HORIZON)
        if self._steps / RATE < 2 * stop_time:
            raise InputError(f"The horizon must be at least twice the stop_time of {stop_time:g} s.")
        self._obstacles = RobotObstacles(self.robot, known.costs, known.constraints)
        self._obstacles.check()
        self._separation = Separation(self.robot)
        self._problem = RecedingProblem(
            self.robot, self._separation, self._obstacles, self._settings, self._steps, stop_time
        )
        rates = ca.SX.sym("rates", len(self.robot.coordinates))
        self._use = ca.Function("use", [rates], [ca.sqrt(ca.mmax(self.robot.speed_use(rates)))])
        self._last: Replan | None = None

    def observe(self, frames: Observation) -> None:
        """Append frames of the person, as `Predictor.observe` does.

        Args:
            frames: the newest frames: a skeleton's `Motion` at a fixed rate, `Keypoints` or `Markers`.
        """
        self.predictor.observe(frames)

    @property
    def ready(self) -> bool:
        """Whether the person can be forecast. If not, a replan fails."""
        return self.predictor.ready

    def reset(self) -> None:
        """Forget the person and the last plan, so that the robot is at its start again."""
        self.predictor.reset()
        self._last = None

    def arrived(self, q: ArrayLike, v: ArrayLike) -> bool:
        """Whether a robot with the coordinates `q` and the rates `v` is at its goal, and all but at rest.

        Args:
            q, v: the robot's coordinates in metres or radians, and their rates per second.
        """
        away = self._share(self._checked("q", q) - self.robot.pose_at_goal())
        return away < _ARRIVED and self._share(self._checked("v", v)) < _AT_REST

    @interruptible
    def replan(
        self,
        q: ArrayLike | None = None,
        v: ArrayLike | None = None,
        *,
        costs: Iterable[Term] = (),
        constraints: Iterable[Term] = (),
    ) -> Replan:
        """A plan from the time of the last observed frame. A failure is returned with a stop, not raised.

        Args:
            q: the robot's coordinates now, in metres and radians. By default, where the last plan puts it.
            v: their rates, each second. By default, the last plan's.
            costs, constraints: what is known of the person, as in `Predictor.forecast`.
        """
        started, now = time.perf_counter(), self.predictor.now or 0.0
        planned = (self.robot.start, 0 * self.robot.start) if self._last is None else self._last.state(now)
        q = planned[0] if q is None else self._checked("q", q)
        v = planned[1] if v is None else self._checked("v", v)
        stop = self._stop(q, v, now)
        try:
            person, margins = self._forecast(costs, constraints)
        except NoSolutionError as error:
            result = Replan(stop, stop, str(error), None, None, None, 0, 0.0)
        else:
            result = self._round(person, margins, stop)
        self._last = replace(result, seconds=time.perf_counter() - started)
        return self._last

    def _forecast(self, costs: Iterable[Term], constraints: Iterable[Term]) -> tuple[Motion, Floats | None]:
        """The person's future, and the radii (T, 26) of its regions."""
        if not self.ready:
            raise NoSolutionError("The person has not been seen for long enough, or is out of sight.")
        if self._constant_velocity:
            seen = self.predictor.history()
            step = (seen.root_positions[-1] - seen.root_positions[-1 - _STEADY]) / _STEADY * (1, 1, 0)
            still = pick(seen, np.full(self._steps, -1), float(seen.time[-1]) + 1 / RATE)
            way = np.arange(1, self._steps + 1)[:, None] * step
            return replace(still, root_positions=still.root_positions + way), None
        forecast = self.predictor.forecast(horizon=self._steps / RATE, costs=costs, constraints=constraints)
        if self._settings.probability is None:
            return forecast.motion, None
        radii = region_radii(forecast, self._settings.probability)
        return forecast.motion, np.minimum(radii, radii[: self._region_steps].max(axis=0))

    def _round(self, person: Motion, margins: Floats | None, stop: RobotMotion) -> Replan:
        points, size, least = points_of(person), relative_size(person.skeleton), self._settings.min_distance
        body, regions = spheres_of(points, size), spheres_of(points, size, margins)
        speeds = RATE * np.linalg.norm(np.gradient(person.root_positions[:, :2], axis=0), axis=1)
        situation, problem = Situation(stop.q[0], stop.v[0], regions, speeds), self._problem

        def outcome(motion: RobotMotion, failure: str | None) -> Replan:
            poses = np.column_stack([np.interp(person.time, motion.time, column) for column in motion.q.T])
            clear = None if margins is None else self._separation.exact(regions, poses)
            return Replan(
                motion, stop, failure, person, self._separation.exact(body, poses), clear, spent, 0.0
            )

        spent, failure = 0, "The solver did not converge."
        gap = self._separation.exact(body[:1], stop.q[:1] + stop.v[:1] / RATE)[0]
        if gap <= 0:
            return outcome(stop, "The person is touching the robot.")
        if gap < least:  # it is too late for that, and moving off is better than standing in their way
            least = _ESCAPE * gap
        for start in self._starts(situation, stop):
            path, solve = problem.solve(start, situation)
            spent += solve.iterations
            if not solve.converged:
                continue
            times = stop.time[0] + problem.times
            found = outcome(
                RobotMotion(self.robot, times, problem.position @ path, problem.velocity @ path), None
            )
            assert found.distances is not None
            if self._obstacles.clearance(found.robot.q[1:]).min() < 0:
                failure = "No motion was found that keeps out of the obstacles."
            elif found.distances.min() < least:
                ahead = (found.distances.argmin() + 1) / RATE
                failure = (
                    f"No motion was found that keeps {least:.2g} m from the person: the best comes within "
                    f"{max(found.distances.min(), 0):.2f} m in {ahead:.1f} s."
                )
            else:
                return found
        return outcome(stop, failure)

    def _starts(self, now: Situation, stop: RobotMotion) -> Iterator[Floats]:
        """The last plan, and then the best of other ways round: a solver cannot change sides."""
        problem, times = self._problem, self._problem.times

        def continued(motion: RobotMotion) -> Floats:
            clock = stop.time[0] + times
            return np.column_stack([np.interp(clock, motion.time, column) for column in motion.q.T])

        if self._last is not None and self._last.solved:
            poses = continued(self._last.robot)
            yield problem.nearest(poses + now.q - poses[0], now)
        way = self.robot.pose_at_goal() - now.q
        paced = np.clip(0.7 * times / max(self._share(way), 1e-6), 0, 1)[:, None]
        halt, bump = continued(stop), np.sin(np.pi * np.minimum(times / times[-1] * 1.2, 1))[:, None]
        sides = np.random.default_rng(0).normal(size=(_DETOURS, len(way)))
        sides *= np.array([[times[-1] / 5 / self._share(side)] for side in sides])
        options = [halt, halt + paced * way]
        options += [halt + paced * way + sign * bump * side for side in sides for sign in (1, -1)]
        options += [halt + sign * np.minimum(times, 1)[:, None] * side for side in sides for sign in (1, -1)]
        paths = [problem.nearest(poses, now) for poses in options]
        yield from sorted(paths, key=lambda path: problem.price(path, now))[:_MOST_FRESH_STARTS]

    def _stop(self, q: Floats, v: Floats, now: float) -> RobotMotion:
        lasting = max(self._share(v) * self._stop_time, 1e-3)
        times = np.append(np.arange(0, lasting - 1e-4, 1 / RATE), [lasting, lasting + 1 / RATE])
        braking = np.minimum(times, lasting)[:, None]
        return RobotMotion(
            self.robot,
            now + times,
            q + v * braking * (1 - braking / lasting / 2),
            v * (1 - braking / lasting),
        )

    def _share(self, rates: Floats) -> float:
        """The largest share of a speed limit that `rates` take."""
        return float(self._use(rates))

    def _checked(self, field: str, given: ArrayLike) -> Floats:
        names = self.robot.coordinates
        try:
            values = np.array(given, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != (len(names),) or not (np.abs(values) < 1e6).all():
            raise InputError(f"{field} must have one finite number for each of {', '.join(names)}.")
        if field == "v" and self._share(values) > 10:
            raise InputError("v is more than ten times the robot's speed limit. Give m/s and rad/s.")
        return values
