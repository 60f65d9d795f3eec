"""The pose in which a person stands still: on any floor, facing any way, with any load or brace."""

import numpy as np
import pinocchio as pin
from scipy.optimize import least_squares

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.body.links import SIDES
from ocp.errors import check_number
from ocp.motion.rotations import about_z
from ocp.world.contacts import Footstep
from ocp.world.ground import check_slope, floor_axes, on_floor

_INSIDE = 0.02  # rad from the ends of a range, a little more than the solver's own margin
_ADAPTING = ("pelvis", "hip", "knee", "ankle", "subtalar", "mtp", "lumbar")


def stance(body: Body, position: tuple[float, float], heading: float = 0.0, slope: float = 0.0) -> Floats:
    """Relaxed standing with flat feet, the ankles to either side of the floor point at `position`."""
    heading, slope = check_number("heading", heading), check_slope(slope)
    pose = body.standing_pose()
    turn = about_z(heading)
    place = on_floor(slope, position)
    pose[:3], pose[body.index("pelvis_rotation")] = turn @ pose[:3] + place, heading
    if not (slope or body.load or body.brace):
        return pose

    left = floor_axes(slope) @ turn[:, 1] * body.dimensions["hip_width"] / 2
    ankles = zip(SIDES, (place - left, place + left), strict=True)
    feet = [Footstep(side, (x, y), (0, 0), heading=heading) for side, (x, y, _) in ankles]
    soles = np.array([support.position for foot in feet for support in foot.supports(body, slope)])
    # People keep their weight a little ahead of the ankles, whatever they carry.
    return _nearest_pose(body, pose, soles, (place + 0.1 * body.dimensions["foot"] * turn[:, 0])[:2])


def _nearest_pose(body: Body, relaxed: Floats, soles: Floats, balance: Floats) -> Floats:
    """Bends legs and waist as little as puts the feet on `soles` and the centre of mass over `balance`."""
    model, data = body.model, body.model.createData()
    frames = [body.frame_id(point) for point in FOOT_POINTS]
    lower, upper = np.array([coordinate.range for coordinate in body.coordinates]).T
    lower, upper = lower + _INSIDE, upper - _INSIDE
    pose = np.clip(relaxed, lower, upper)
    free = np.array([name.startswith(_ADAPTING) for name in body.coordinate_names])
    stiffness = np.array([0.0 if coordinate.slides else 1.0 for coordinate in body.coordinates])

    def errors(values: Floats) -> Floats:
        pose[free] = values
        centre = pin.centerOfMass(model, data, pose)[:2] - balance
        points = np.array([pin.updateFramePlacement(model, data, frame).translation for frame in frames])
        return np.concatenate([300 * (points - soles).ravel(), 10 * centre, stiffness * (pose - relaxed)])

    pose[free] = least_squares(errors, pose[free], bounds=(lower[free], upper[free]), max_nfev=60).x
    return pose
