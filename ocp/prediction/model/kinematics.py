"""World positions of the joints and of the ends of the limbs from states, with reverse derivatives."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion import Motion, Skeleton
from ocp.motion.humanoid.joints import JOINTS, PARENTS
from ocp.prediction.model.state import HEADING, Anchor

# The ends of the last bones, and the joints that carry them.
TIPS = {
    "crown": "head",
    "right_toe_tip": "right_toes",
    "left_toe_tip": "left_toes",
    "right_fingertip": "right_wrist",
    "left_fingertip": "left_wrist",
}
POINTS = (*JOINTS, *TIPS)
_PARENTS = (*PARENTS, *(JOINTS.index(joint) for joint in TIPS.values()))


def _carried() -> Floats:
    """(joints, points): 1 where the point is the joint or hangs from it."""
    carried = np.eye(len(POINTS))
    for point in range(len(POINTS) - 1, 0, -1):
        carried[_PARENTS[point]] += carried[point]
    return carried[: len(JOINTS)]


_CARRIED = _carried()


def points_of(motion: Motion) -> Floats:
    """The `POINTS` (T, 26, 3) of a motion on the prediction skeleton."""
    carriers = list(_PARENTS[len(JOINTS) :])
    tips = np.einsum("tjik,jk->tji", motion.world_rotations[:, carriers], _tips(motion.skeleton))
    return np.concatenate([motion.positions, motion.positions[:, carriers] + tips], axis=1)


class Poses:
    """The `points` (T, 26, 3) that `states` (T, 66) put in the world."""

    def __init__(self, states: Floats, skeleton: Skeleton, anchor: Anchor) -> None:
        frames = len(states)
        self._vectors = np.array(states[:, 3:], dtype=float).reshape(frames, -1, 3)
        self._vectors[:, 0, 2] = 0
        self._to_world = anchor.scale * anchor.rotation
        turns = np.zeros((frames, 3))
        turns[:, 2] = anchor.heading + states[:, HEADING].astype(float)
        local, offsets = _rotations(self._vectors), np.vstack([skeleton.offsets, _tips(skeleton)])

        world, self._parent_rotations = np.empty_like(local), np.empty_like(local)
        self.points = np.empty((frames, len(POINTS), 3))
        self.points[:, 0] = anchor.origin + states[:, :3] @ self._to_world.T
        for point, parent in enumerate(_PARENTS):
            above = world[:, parent] if point else _rotations(turns)
            if point:
                self.points[:, point] = self.points[:, parent] + above @ offsets[point]
            if point < len(JOINTS):
                self._parent_rotations[:, point], world[:, point] = above, above @ local[:, point]

    def pullback(self, seeds: Floats) -> Floats:
        """Derivatives (D, T, 66) of the sums of `seeds` (D, T, 26, 3) times the points.

        Seen as forces on the points, the seeds put a torque on every joint above them.
        """
        arms = self.points - self.points[:, :1]
        forces = _CARRIED @ seeds
        torques = _CARRIED @ np.cross(arms, seeds) - np.cross(arms[:, : len(JOINTS)], forces)
        axes = self._parent_rotations @ _left_jacobians(self._vectors)
        angular = (torques.transpose(1, 2, 0, 3) @ axes).transpose(2, 0, 1, 3)
        angular[:, :, 0, 2] = torques[:, :, 0, 2]
        return np.concatenate(
            [forces[:, :, 0] @ self._to_world, angular.reshape(*seeds.shape[:2], -1)], axis=2
        )


def _tips(skeleton: Skeleton) -> Floats:
    return np.array([skeleton.tips[joint] for joint in TIPS.values()])


def _rotations(vectors: Floats) -> Floats:
    angle, cross = _angle_and_cross(vectors)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * (cross @ cross)


def _left_jacobians(vectors: Floats) -> Floats:
    """From the rate of a rotation vector to the angular velocity in the parent's axes."""
    angle, cross = _angle_and_cross(vectors)
    return np.eye(3) + (1 - np.cos(angle)) / angle * cross + (1 - np.sin(angle) / angle) * (cross @ cross)


def _angle_and_cross(vectors: Floats) -> tuple[Floats, Floats]:
    angle = np.sqrt((vectors**2).sum(axis=-1, keepdims=True) + 1e-20)
    axis, cross = vectors / angle, np.zeros((*vectors.shape, 3))
    cross[..., (2, 0, 1), (1, 2, 0)] = axis
    cross[..., (1, 2, 0), (2, 0, 1)] = -axis
    return angle[..., None], cross
