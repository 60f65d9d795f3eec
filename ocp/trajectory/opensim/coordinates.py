"""A trajectory's coordinates in degrees and metres, for body.osim or for one of OpenSim's standard models."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import check_name
from ocp.motion.euler import continuous_angles
from ocp.trajectory.opensim.documents import AXES, columns
from ocp.trajectory.trajectory import Trajectory

_PELVIS = ("pelvis_tilt", "pelvis_list", "pelvis_rotation")
_TRUNK = ("lumbar_extension", "lumbar_bending", "lumbar_rotation")
_SHOULDER = ("arm_flex", "arm_add", "arm_rot")
_LEG = dict.fromkeys(("hip_flexion", "hip_adduction", "hip_rotation", "ankle_angle", "subtalar_angle"), 1)


@dataclass(frozen=True)
class _StandardModel:
    """Of the unscaled model: the middle of the hips in its pelvis's frame, and the length from hip to ankle.

    `signs` has the paired coordinates that are ours but for their sign.
    """

    hips: tuple[float, float, float]
    leg: float
    signs: dict[str, int]


STANDARD_MODELS = {
    "rajagopal": _StandardModel(
        (-0.0563, -0.0785, 0),
        0.804,
        _LEG
        | {"knee_angle": 1, "mtp_angle": -1, "elbow_flex": 1, "pro_sup": 1, "wrist_flex": 1, "wrist_dev": 1},
    ),
    "gait2392": _StandardModel((-0.0707, -0.0661, 0), 0.826, _LEG | {"knee_angle": -1, "mtp_angle": 1}),
}


def own_coordinates(trajectory: Trajectory) -> dict[str, Floats]:
    """Only the base needs converting: the other angles are between links, whichever way is up."""
    table, motion = {"time": trajectory.time}, trajectory.motion
    for coordinate, values in zip(trajectory.body.coordinates, trajectory.q.T, strict=True):
        table[coordinate.name] = values if coordinate.slides else np.degrees(values)
    # OpenSim composes tilt, list, rotation, the reverse of our order, so the angles themselves differ.
    return table | columns("pelvis_t", motion.root_positions) | _ball_joint(_PELVIS, motion.rotations[:, 0])


def standard_coordinates(trajectory: Trajectory, model: str) -> dict[str, Floats]:
    """The standard models have one joint in the trunk and no clavicles, so ours are added up."""
    standard = STANDARD_MODELS[check_name("model", str(model).lower(), STANDARD_MODELS)]
    own, body = own_coordinates(trajectory), trajectory.body
    links = ["pelvis", "thorax", "upper_arm_r", "upper_arm_l"]
    pelvis, thorax, *arms = body.placements(trajectory.q, links)[..., :3, :3].swapaxes(0, 1)

    size = (body.dimensions["thigh"] + body.dimensions["shank"]) / standard.leg
    origin = trajectory.q[:, :3] - pelvis @ (size * AXES.T @ standard.hips)
    table = {name: own[name] for name in ("time", *_PELVIS)} | columns("pelvis_t", origin)
    for suffix in SIDES.values():
        table |= {name + suffix: sign * own[name + suffix] for name, sign in standard.signs.items()}
    table |= _ball_joint(_TRUNK, pelvis.mT @ thorax)
    if model.lower() == "rajagopal":
        for suffix, arm, mirror in zip(SIDES.values(), arms, (1, -1), strict=True):
            angles = _ball_joint(_SHOULDER, thorax.mT @ arm).items()
            table |= {name + suffix: x * (1 if name == "arm_flex" else mirror) for name, x in angles}
            table[f"pro_sup{suffix}"] += 90  # its zero has the palm forward
            # The kneecap's coordinate, which OpenSim keeps in radians in any file.
            table[f"knee_angle{suffix}_beta"] = trajectory.angle(f"knee_angle{suffix}")
    return table


def _ball_joint(names: tuple[str, ...], rotations: Floats) -> dict[str, Floats]:
    angles = continuous_angles((AXES @ rotations @ AXES.T)[:, None], "ZXY")[:, 0]
    return dict(zip(names, np.degrees(angles).T, strict=True))
