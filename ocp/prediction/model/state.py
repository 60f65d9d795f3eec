"""The 66 numbers that describe a pose to a network, and the way back to the world.

A state is the pelvis position (3), its tilt as a rotation vector with no z (2), its heading (1), and the
rotation vector of each of the other 20 joints. Positions are relative to an `Anchor`, which removes where
the person stands, which way they face and how large they are.
"""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.motion import Motion, Skeleton
from ocp.motion.humanoid.joints import JOINTS
from ocp.motion.rotations import about_z, from_vectors, to_vectors

RATE = 30.0  # Hz
SIZE = 3 + 3 * len(JOINTS)
HEADING = 5
_USUAL_LEG = 0.84  # m from hip to ankle


def relative_size(skeleton: Skeleton) -> float:
    bones = [skeleton.index(f"{side}_{joint}") for side in ("right", "left") for joint in ("knee", "ankle")]
    return float(np.linalg.norm(skeleton.offsets[bones], axis=1).sum() / 2 / _USUAL_LEG)


@dataclass(frozen=True, eq=False)
class Anchor:
    """The world position of a state's origin (on the floor), the heading of its x axis, and its scale."""

    origin: Floats
    heading: float
    scale: float

    @classmethod
    def at_end_of(cls, motion: Motion) -> "Anchor":
        """Under the pelvis in the last frame of a motion on the prediction skeleton."""
        heading = float(_heading(motion.rotations[-1:, 0])[0])
        return cls(motion.root_positions[-1] * (1, 1, 0), heading, relative_size(motion.skeleton))

    @property
    def rotation(self) -> Floats:
        return about_z(self.heading)


def to_states(motion: Motion, anchor: Anchor) -> Floats:
    """(T, 66), continuous in time, for a motion on the prediction skeleton."""
    pelvis = anchor.rotation.T @ motion.rotations[:, 0]
    heading = np.unwrap(_heading(pelvis)[::-1])[::-1]
    rotations = motion.rotations.copy()
    rotations[:, 0] = about_z(-heading) @ pelvis
    vectors = to_vectors(rotations)
    states = np.hstack(
        [(motion.root_positions - anchor.origin) @ anchor.rotation / anchor.scale, _continuous(vectors)]
    )
    states[:, HEADING] = heading
    return states


def to_motion(states: Floats, skeleton: Skeleton, anchor: Anchor, start: float) -> Motion:
    vectors = np.array(states[:, 3:], dtype=float)
    vectors[:, HEADING - 3] = 0
    rotations = from_vectors(vectors.reshape(len(states), -1, 3))
    rotations[:, 0] = about_z(anchor.heading + states[:, HEADING].astype(float)) @ rotations[:, 0]
    roots = anchor.origin + anchor.scale * states[:, :3] @ anchor.rotation.T
    return Motion(skeleton, RATE, roots, rotations, start)


def _heading(rotations: Floats) -> Floats:
    """The twist about the vertical, which stays well defined when the person bends far over."""
    return np.arctan2(rotations[:, 1, 0] - rotations[:, 0, 1], rotations[:, 0, 0] + rotations[:, 1, 1])


def _continuous(vectors: Floats) -> Floats:
    """Rotation vectors (T, J, 3) as (T, 3J), with no jump where an angle passes π."""
    for frame in np.flatnonzero((np.linalg.norm(vectors, axis=2) > 2.0).any(axis=1)[:-1])[::-1]:
        angle = np.linalg.norm(vectors[frame], axis=1, keepdims=True)
        other = vectors[frame] * (1 - 2 * np.pi / np.maximum(angle, 1e-9))
        nearer = ((other - vectors[frame + 1]) ** 2).sum(axis=1) < (
            (vectors[frame] - vectors[frame + 1]) ** 2
        ).sum(axis=1)
        vectors[frame, nearer] = other[nearer]
    return vectors.reshape(len(vectors), -1)
