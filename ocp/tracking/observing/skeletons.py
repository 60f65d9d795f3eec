"""Turns a skeleton's motion into points to follow."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import BASE
from ocp.body.links import Link
from ocp.motion import Motion
from ocp.motion.euler import principal_angles
from ocp.motion.retarget.retargeting import retarget
from ocp.tracking.observing.first_poses import usual_body
from ocp.tracking.observing.observations import Landmark, Observations

# Skeletons agree on where these joints are; each puts its spine, collars and toes somewhere else.
_SHARED = ("pelvis", "hip", "knee", "ankle", "shoulder", "elbow", "wrist")
# Links whose turn no further joint shows, and the say of that turn in the fit.
_TURNING = {"pelvis": 1.0, "foot": 0.5, "toes": 0.05, "thorax": 0.3, "head_and_neck": 0.3, "hand": 0.2}
LEVER = 0.1  # m


def observe_skeleton(motion: Motion, name_map: Mapping[str, str] | None = None) -> Observations:
    motion, body = retarget(motion, name_map), usual_body()
    landmarks, paths = [], []
    for link in body.links.values():
        joint = motion.skeleton.index(link.joint)
        shared = link.joint.rpartition("_")[2] in _SHARED
        spread, weight = (0.004, 1.0) if shared else (0.04, 0.15)
        centre = motion.positions[:, joint]
        landmarks.append(Landmark(link.joint, link.name, partial(fixed, np.zeros(3)), spread, weight))
        paths.append(centre)
        if say := _TURNING.get(link.name.removesuffix("_r").removesuffix("_l")):
            turned = motion.world_rotations[:, motion.skeleton.index(link.still_joint or link.joint)]
            for axis, lever in zip("xz", LEVER * np.eye(3)[[0, 2]], strict=True):
                place = partial(fixed, lever)
                landmarks.append(Landmark(f"{link.joint} {axis}", link.name, place, spread, say, real=False))
                paths.append(centre + turned @ lever)
    bones = sum(
        np.linalg.norm(motion.skeleton.offsets[motion.skeleton.index(f"right_{joint}")])
        for joint in ("knee", "ankle")
    )
    stature = float(body.height * bones / (body.dimensions["thigh"] + body.dimensions["shank"]))
    return Observations(landmarks, motion.time, np.stack(paths, axis=1), _rough_poses(motion, body), stature)


def fixed(offset: Floats, dimensions: dict[str, float]) -> Floats:
    return offset


def _rough_poses(motion: Motion, body: Body) -> Floats:
    """Each ball joint's rotation, split over the link's hinges and kept within their ranges."""
    q = np.zeros((len(motion.time), body.model.nq))
    q[:, :3] = motion.root_positions
    for link in body.links.values():
        hinges = [coordinate for coordinate in link.coordinates if not coordinate.slides]
        columns = [body.index(hinge.name) for hinge in hinges]
        q[:, columns] = _hinge_angles(link, motion.rotations[:, motion.skeleton.index(link.joint)])
    q[:, 3:BASE] = np.unwrap(q[:, 3:BASE], axis=0)
    return q


def _hinge_angles(link: Link, rotations: Floats) -> Floats:
    hinges = [coordinate for coordinate in link.coordinates if not coordinate.slides]
    order = "".join("XYZ"[np.abs(hinge.axis).argmax()] for hinge in hinges)
    order += "".join(axis for axis in "XYZ" if axis not in order)
    first = principal_angles(rotations, order)
    # The same rotation has a second set of angles, which an arm above the shoulder needs.
    second = (first * (1, -1, 1) + 2 * np.pi) % (2 * np.pi) - np.pi
    both = np.stack([first, second])[..., : len(hinges)] * [hinge.axis.sum() for hinge in hinges]
    kept = np.clip(both, *np.array([hinge.range for hinge in hinges]).T)
    better = np.abs(both - kept).sum(axis=2).argmin(axis=0) if len(hinges) == 3 else np.zeros(len(first), int)
    return np.asarray(kept[better, np.arange(len(first))])
