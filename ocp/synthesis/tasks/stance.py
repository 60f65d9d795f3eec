"""The pose in which a person stands still: on any floor, facing any way, with any load or brace."""

from collections.abc import Mapping

import numpy as np
import pinocchio as pin
import scipy

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.body.links import SIDES
from ocp.errors import check_number
from ocp.motion.rotations import about_z
from ocp.world.contacts import Footstep, footprint_of
from ocp.world.terrain import LEVEL, Terrain

_INSIDE = 0.02  # rad from the ends of a range, a little more than the solver's own margin
_ADAPTING = ("pelvis", "hip", "knee", "ankle", "subtalar", "mtp", "lumbar")


def stance(
    body: Body, position: tuple[float, float], heading: float = 0.0, terrain: Terrain = LEVEL
) -> Floats:
    """Relaxed standing with flat feet, the ankles to either side of the ground at `position`."""
    pose, turn = body.standing_pose(), about_z(check_number("heading", heading))
    place = terrain.below(position)
    pose[:3], pose[body.index("pelvis_rotation")] = turn @ pose[:3] + place, heading
    soles = np.concatenate(
        [footprint_of(foot, body, terrain).points for foot in side_by_side(body, position, heading, terrain)]
    )
    if np.ptp(soles[:, 2]) < 1e-9 and not (body.load or body.brace):
        return pose
    # People keep their weight a little ahead of the ankles, whatever they carry.
    balance = (place + 0.1 * body.dimensions["foot"] * turn[:, 0])[:2]
    return nearest_pose(body, pose, dict(zip(FOOT_POINTS, soles, strict=True)), balance)


def side_by_side(
    body: Body, position: tuple[float, float], heading: float = 0.0, terrain: Terrain = LEVEL
) -> list[Footstep]:
    """The right and the left footprint of someone who stands there."""
    left = (terrain.axes(position) @ about_z(heading))[:2, 1] * body.dimensions["hip_width"] / 2
    return [
        Footstep(side, tuple(position + sign * left), (0, 0), heading=heading)
        for side, sign in zip(SIDES, (-1, 1), strict=True)
    ]


def nearest_pose(
    body: Body, relaxed: Floats, places: Mapping[str, Floats], balance: Floats, firm: float = 10
) -> Floats:
    """Bends as little as puts named points on their `places` and the centre of mass over `balance`.

    A metre off that counts as `firm` radians of bending.
    """
    model, data = body.model, body.model.createData()
    frames, wanted = [body.frame_id(point) for point in places], np.array(list(places.values()))
    lower, upper = np.array([coordinate.range for coordinate in body.coordinates]).T
    lower, upper = lower + _INSIDE, upper - _INSIDE
    # Light joints stay near relaxed unless they are needed.
    adapting = _ADAPTING if set(places) <= set(FOOT_POINTS) else ("",)
    free = np.array([name.startswith(adapting) for name in body.coordinate_names])
    pose = np.clip(relaxed, lower, upper)
    stiffness = np.array([0.0 if coordinate.slides else 1.0 for coordinate in body.coordinates])
    stiffness[[name.startswith(("arm", "elbow")) for name in body.coordinate_names]] = 0.15

    def errors(values: Floats) -> Floats:
        pose[free] = values
        centre = pin.centerOfMass(model, data, pose)[:2] - balance
        points = np.array([pin.updateFramePlacement(model, data, frame).translation for frame in frames])
        return np.concatenate([300 * (points - wanted).ravel(), firm * centre, stiffness * (pose - relaxed)])

    def slopes(values: Floats) -> Floats:
        pose[free] = values
        centre = pin.jacobianCenterOfMass(model, data, pose)[:2].copy()
        pin.computeJointJacobians(model, data, pose)
        points = [pin.getFrameJacobian(model, data, frame, pin.LOCAL_WORLD_ALIGNED)[:3] for frame in frames]
        return np.vstack([300 * np.vstack(points), firm * centre, np.diag(stiffness)])[:, free]

    pose[free] = scipy.optimize.least_squares(
        errors, pose[free], slopes, (lower[free], upper[free]), max_nfev=80
    ).x
    return pose
