"""A robot arm on a fixed base, from a URDF."""

from collections.abc import Sequence

import casadi as ca
import numpy as np
from scipy.optimize import least_squares

from ocp.arrays import Floats
from ocp.body.symbolic import SymbolicModel
from ocp.errors import InputError, check_name, check_number, check_point
from ocp.files.disk import AnyPath
from ocp.interrupts import interruptible
from ocp.motion.rotations import about_z
from ocp.planning.robot import Robot
from ocp.planning.urdf import Urdf
from ocp.resources import data_file
from ocp.world.obstacles import Point

_REACHED = 1e-3  # m
_STARTS = 12  # of the inverse kinematics


class Arm(Robot):
    """A robot arm that moves its tip to a goal, within the position and speed limits of its URDF.

    It may have revolute, continuous, prismatic and fixed joints, and only those between base and tip move.
    Its volume is a capsule around each collision sphere, cylinder or box of a link, or each visual one if it
    has none. Links that never move count against the person but not against obstacles, so it may stand on a
    table.

    Args:
        goal: (x, y, z) for the origin of the tip, in metres in the world.
        urdf: the robot's file; the example arm models/arm.urdf by default.
        start: a value for each moving joint, in radians or metres. By default zeros, moved into range.
        position: (x, y, z) of the base, in metres.
        heading: the base's turn to the left, in radians.
        tip: a link's name; by default the only last link.
        radius: in metres, of capsules from joint to joint that replace the URDF's shapes. Meshes are not
            read, so a robot of meshes needs it.
        goal_weight: makes the goal a cost of this weight on the squared distance in m². Without it the goal
            must be met.
    """

    @interruptible
    def __init__(
        self,
        goal: Point,
        *,
        urdf: AnyPath | None = None,
        start: Sequence[float] | None = None,
        position: Point = (0.0, 0.0, 0.0),
        heading: float = 0.0,
        tip: str | None = None,
        radius: float | None = None,
        goal_weight: float | None = None,
    ) -> None:
        self.goal, self.position = check_point("goal", goal), check_point("position", position)
        self.heading = check_number("heading", heading)
        self.goal_weight = None if goal_weight is None else check_number("goal_weight", goal_weight, 0, 1e9)
        self._urdf = file = Urdf(data_file("models/arm.urdf") if urdf is None else urdf)
        self.links = tuple(file.frames)
        if tip is None and len(file.leaves()) > 1:
            raise file.error(f"it branches, so name the tip: {', '.join(file.leaves())}.")
        self.tip = check_name("tip", file.leaves()[0] if tip is None else tip, self.links)
        self._moving = list(file.model.supports[file.model.frames[file.frames[self.tip]].parentJoint])[1:]
        if not self._moving:
            raise file.error(f"no joint moves its link {self.tip!r}.")
        self.coordinates = tuple(file.model.names[joint] for joint in self._moving)
        self.lower, self.upper = np.array([self._range(joint) for joint in self._moving]).T
        self.max_speeds = np.array([self._max_speed(joint) for joint in self._moving])
        self.start = np.clip(0.0, self.lower, self.upper) if start is None else self._checked(start)
        if radius is None:
            self.capsules = tuple(file.capsules_around_shapes())
        else:
            self.capsules = tuple(file.capsules_along_links(check_number("radius", radius, 0.001, 5, "m")))
        self._pose_at_goal = self._inverse_kinematics()

    def placements(self, q: ca.SX) -> list[tuple[ca.SX, ca.SX]]:
        model = self._urdf.model
        pose = ca.SX([np.clip(0.0, *self._range(joint)) for joint in range(1, model.njoints)])
        pose[[joint - 1 for joint in self._moving]] = q
        symbolic = SymbolicModel(model, pose)
        turn = ca.DM(about_z(self.heading))
        return [
            (turn @ symbolic.rotation(frame), turn @ symbolic.position(frame) + ca.DM(self.position))
            for frame in self._urdf.frames.values()
        ]

    def tip_position(self, q: ca.SX) -> ca.SX:
        return self.placements(q)[self.links.index(self.tip)][1]

    def speed_use(self, velocity: ca.SX) -> ca.SX:
        return (velocity / ca.DM(self.max_speeds)) ** 2

    def pose_at_goal(self) -> Floats:
        return self._pose_at_goal

    def _range(self, joint: int) -> tuple[float, float]:
        model = self._urdf.model
        if model.joints[joint].nq == 2:  # a continuous joint, which Pinocchio holds as a cosine and a sine
            return -np.inf, np.inf
        index = model.joints[joint].idx_q
        return model.lowerPositionLimit[index], model.upperPositionLimit[index]

    def _max_speed(self, joint: int) -> float:
        """Also checks that the joint is free to move."""
        name, speed = self._urdf.model.names[joint], float(self._urdf.model.velocityLimit[joint - 1])
        lower, upper = self._range(joint)
        if self._urdf.joints[name].find("mimic") is not None:
            raise self._urdf.error(f"its joint {name!r} mimics another. Choose a tip before that joint.")
        if not (speed > 0 and lower < upper):
            raise self._urdf.error(f"its joint {name!r} needs a velocity above 0, and lower below upper.")
        return speed

    def _checked(self, start: Sequence[float]) -> Floats:
        if np.shape(start) != (len(self.coordinates),):
            raise InputError(f"start must have one number for each of {', '.join(self.coordinates)}.")
        fields = (f"start of {name}" for name in self.coordinates)
        return np.array(list(map(check_number, fields, start, self.lower, self.upper)))

    def _inverse_kinematics(self) -> Floats:
        q = ca.SX.sym("q", len(self.start))
        # The faint pull picks the solution nearest to the start.
        residual = ca.vertcat(self.tip_position(q) - ca.DM(self.goal), 1e-3 * (q - ca.DM(self.start)))
        value = ca.Function("value", [q], [residual])
        slope = ca.Function("slope", [q], [ca.jacobian(residual, q)])
        nudges = np.random.default_rng(0).normal(size=(_STARTS, len(self.start)))
        least, best = np.inf, self.start
        for nudge in nudges * np.linspace(0, 2, _STARTS)[:, None]:
            found = least_squares(
                lambda pose: value(pose).full().ravel(),
                np.clip(self.start + nudge, self.lower, self.upper),
                lambda pose: slope(pose).full(),
                (self.lower, self.upper),
                max_nfev=100,
            )
            miss = float(np.linalg.norm(found.fun[:3]))
            if miss < _REACHED:
                return np.asarray(found.x)
            if miss < least - _REACHED:
                least, best = miss, found.x
        if self.goal_weight is None:
            raise InputError(f"goal is out of the arm's reach: {self.tip!r} stays {least:.3f} m away.")
        return best
