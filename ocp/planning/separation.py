"""The distance between the surfaces of a person and a robot: exact to check, and smoothed to optimize."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.planning.robot import Robot
from ocp.prediction.model import volume
from ocp.prediction.model.kinematics import POINTS
from ocp.prediction.terms.soft_minimum import soft_minimum
from ocp.world.obstacles import distance_to_segment

SOFTNESS = 0.015  # m: n equally near pairs make the soft minimum log(n) times this too small


class Separation:
    """Between each of the spheres of a person of relative `size` and each of the robot's capsules."""

    def __init__(self, robot: Robot, size: float) -> None:
        points, q = ca.SX.sym("points", 3 * len(POINTS)), ca.SX.sym("q", len(robot.coordinates))
        centres, ends = volume.symbolic_centres(ca.reshape(points, 3, -1)), robot.capsule_ends(q)
        gaps = ca.vertcat(
            *(
                distance_to_segment(centre, end[:3], end[3:]) - size * radius - thickness
                for centre, radius in zip(ca.horzsplit(centres), volume.RADII, strict=True)
                for end, thickness in zip(ca.horzsplit(ends), robot.radii, strict=True)
            )
        )
        self._exact = ca.Function("distance", [points, q], [ca.mmin(gaps)], {"cse": True})
        self._smooth = per_frame([points, q], soft_minimum(gaps, SOFTNESS))

    def exact(self, points: Floats, q: Floats) -> Floats:
        """(T) for the person's `points` (T, 26, 3) and the robot's `q` (T, n)."""
        return np.asarray(self._exact.map(len(q))(points.reshape(len(q), -1).T, q.T).full().ravel())

    def smooth(self, points: ca.MX, q: ca.MX) -> ca.MX:
        """(1, T), never above the exact distance, for `points` (3, T x 26) and `q` (n, T)."""
        return self._smooth.map(q.size2())(ca.reshape(points, -1, q.size2()), q)


def per_frame(inputs: list[ca.SX], value: ca.SX) -> ca.Function:
    """A costly scalar, whose derivatives in any number of directions come from one gradient."""
    inner = ca.Function("frame", inputs, [value], {"cse": True, "jac_penalty": 0, "never_inline": True})
    arguments = inner.mx_in()
    return ca.Function("frame_by_gradient", arguments, [inner(*arguments)])
