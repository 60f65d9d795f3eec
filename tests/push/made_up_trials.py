"""Push trials that need no recordings."""

import numpy as np

import ocp
from ocp.motion import Motion, Skeleton
from ocp.push.experiments.trials import NATIVE, Trial
from ocp.push.physics.stance import RATE


def made_up(people, frames, speed, split="train"):
    """People who slide along x in their stance, on the files' 22 joints."""
    body = ocp.Body()
    joints = np.empty((22, 3))
    joints[NATIVE, :] = body.motion(body.standing_pose()[None], RATE).positions[0]
    joints[2] = (joints[1] + joints[3]) / 2
    parents = (-1, 0, 1, 2, 3, 4, 3, 6, 7, 8, 3, 10, 11, 12, 0, 14, 15, 16, 0, 18, 19, 20)
    skeleton = Skeleton(tuple(map(str, range(22))), parents, joints - joints[parents, :])
    path = joints[0] + np.outer(np.arange(frames) / RATE * speed, (1, 0, 0))
    unturned = np.tile(np.eye(3), (frames, 22, 1, 1))
    recordings = tuple(Motion(skeleton, RATE, path + np.array([n, 0, 0]), unturned) for n in range(people))
    return Trial("row", 0, split, recordings, (70.0,) * people, np.ones((5, 4)))
