"""The distance between the surfaces of a person and a robot: exact to check, and smoothed to optimize."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.nlp.mapped import Mapped
from ocp.planning.robot import Robot
from ocp.prediction.forecast import Forecast
from ocp.prediction.model import volume
from ocp.prediction.model.kinematics import POINTS
from ocp.prediction.terms.soft_minimum import soft_minimum
from ocp.world.obstacles import distance_to_segment

SOFTNESS = 0.015  # m: n equally near pairs make the soft minimum log(n) times this too small


def region_radii(forecast: Forecast, probability: float) -> Floats:
    """(T, 26): how far each of the forecast's `POINTS` may be off."""
    assert forecast.uncertainty is not None
    return forecast.uncertainty.radii(probability)


def spheres_of(points: Floats, size: float, margins: Floats | None = None) -> Floats:
    """(T, 4 x spheres): the centres and then the radii of a person of relative `size` at `points` (T, 26, 3).

    With `margins` (T, 26), the spheres hold the body wherever each point is within its margin.
    """
    radii = np.tile(size * volume.RADII, (len(points), 1))
    if margins is not None:
        radii += volume.centres(margins[..., None])[..., 0]
    return np.hstack([volume.centres(points).reshape(len(points), -1), radii])


class Separation:
    """Between each of a person's spheres and each of the robot's capsules.

    `soft_gap` takes one frame's row of `spheres_of` and the robot's pose to a smooth lower bound.
    """

    def __init__(self, robot: Robot) -> None:
        count = len(volume.RADII)
        spheres, q = ca.SX.sym("spheres", 4 * count), ca.SX.sym("q", len(robot.coordinates))
        centres, ends = ca.reshape(spheres[: 3 * count], 3, -1), robot.capsule_ends(q)
        gaps = ca.vertcat(
            *(
                distance_to_segment(centre, end[:3], end[3:]) - spheres[3 * count + index] - thickness
                for index, centre in enumerate(ca.horzsplit(centres))
                for end, thickness in zip(ca.horzsplit(ends), robot.radii, strict=True)
            )
        )
        self._exact = ca.Function("distance", [spheres, q], [ca.mmin(gaps)], {"cse": True})
        self.soft_gap = ca.Function("soft_gap", [spheres, q], [soft_minimum(gaps, SOFTNESS)], {"cse": True})

    def exact(self, spheres: Floats, q: Floats) -> Floats:
        """(T) for the rows of `spheres_of` and the robot's `q` (T, n)."""
        return Mapped(self._exact, len(q))(spheres, q).ravel()

    def smooth(self, points: ca.MX, spheres: Floats, q: ca.MX) -> ca.MX:
        """(1, T), never above the exact distance, for `spheres` moved to `points` (3, T x 26)."""
        own, pose = ca.SX.sym("points", 3 * len(POINTS)), ca.SX.sym("q", q.size1())
        radii = ca.SX.sym("radii", len(volume.RADII))
        centres = ca.vec(volume.symbolic_centres(ca.reshape(own, 3, -1)))
        frame = per_frame([own, radii, pose], self.soft_gap(ca.vertcat(centres, radii), pose))
        return frame.map(q.size2())(ca.reshape(points, -1, q.size2()), spheres[:, centres.numel() :].T, q)


def per_frame(inputs: list[ca.SX], value: ca.SX) -> ca.Function:
    """A costly scalar, whose derivatives in any number of directions come from one gradient."""
    inner = ca.Function("frame", inputs, [value], {"cse": True, "jac_penalty": 0, "never_inline": True})
    arguments = inner.mx_in()
    return ca.Function("frame_by_gradient", arguments, [inner(*arguments)])
