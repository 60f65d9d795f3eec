"""Rough poses from joint centres, for the fit to start from."""

from functools import cache

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import BASE
from ocp.body.links import SIDES
from ocp.identification.centres import Centres
from ocp.identification.rigid import axes_from, unit
from ocp.motion.euler import euler_matrices
from ocp.tracking.observing.observations import bridged


@cache
def usual_body() -> Body:
    return Body()


def first_poses(centres: Centres) -> Floats:
    body, axes, points = usual_body(), centres.pelvis_axes, centres.points
    nowhere = np.full((len(axes), 3), np.nan)
    angles: dict[str, Floats] = {}

    def direction(start: str, end: str, within: Floats) -> Floats:
        return np.asarray(
            np.einsum("tji,tj->ti", within, unit(points.get(end, nowhere) - points.get(start, nowhere)))
        )

    spine = direction("pelvis", "neck", axes)
    angles["lumbar_extension"] = -np.arctan2(spine[:, 0], spine[:, 2])
    angles["lumbar_bending"] = -np.arcsin(spine[:, 1])
    across = direction("right_shoulder", "left_shoulder", axes)
    angles["lumbar_rotation"] = np.arctan2(-across[:, 0], across[:, 1])
    chest = axes @ axes_from(
        np.where(np.isfinite(across), across, (0, 1, 0)), np.where(np.isfinite(spine), spine, (0, 0, 1))
    )
    for side, suffix in SIDES.items():
        inward = np.array([1, 1 if side == "right" else -1, 1])
        for frame, joints, names, bend in (
            (
                axes,
                ("hip", "knee", "ankle"),
                ("hip_flexion", "hip_adduction", "hip_rotation", "knee_angle"),
                -1,
            ),
            (chest, ("shoulder", "elbow", "wrist"), ("arm_flex", "arm_add", "arm_rot", "elbow_flex"), 1),
        ):
            upper, lower = (
                inward * direction(f"{side}_{joints[at]}", f"{side}_{joints[at + 1]}", frame) for at in (0, 1)
            )
            angles |= zip((name + suffix for name in names), _limb(upper, lower, bend), strict=True)

    q = np.full((len(axes), body.model.nq), np.nan)
    for name, values in angles.items():
        q[:, body.index(name)] = np.clip(values, *body.coordinates[body.index(name)].range)
    q[:, :BASE] = np.column_stack([points["pelvis"], base_angles(axes)])
    return bridged(q, np.array([coordinate.rest for coordinate in body.coordinates]))


def base_angles(axes: Floats) -> Floats:
    """The pelvis's rotation, list and tilt (T, 3), without jumps of a whole turn."""
    angles = np.column_stack(
        [
            np.arctan2(-axes[:, 0, 1], axes[:, 1, 1]),
            np.arcsin(np.clip(axes[:, 2, 1], -1, 1)),
            np.arctan2(axes[:, 2, 0], axes[:, 2, 2]),
        ]
    )
    known = np.isfinite(angles).all(axis=1)
    angles[known] = np.unwrap(angles[known], axis=0)
    return angles


def _limb(upper: Floats, lower: Floats, bend: int) -> tuple[Floats, Floats, Floats, Floats]:
    """A right limb's flexion, adduction, rotation and hinge, from its bones' directions.

    Elbows `bend` by +1.
    """
    flexion = (np.arctan2(upper[:, 0], -upper[:, 2]) + 2) % (2 * np.pi) - 2
    adduction = np.arcsin(np.clip(upper[:, 1], -1, 1))
    local = np.einsum("tji,tj->ti", euler_matrices(np.column_stack([-flexion, adduction]), "YX"), lower)
    hinge = np.arccos(np.clip(-local[:, 2], -1, 1))
    # A straight limb does not show its twist.
    rotation = np.arctan2(bend * local[:, 1], bend * local[:, 0] + 0.3) * np.clip(2 * hinge - 0.5, 0, 1)
    return flexion, adduction, rotation, hinge
