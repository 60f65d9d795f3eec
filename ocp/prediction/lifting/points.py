"""The 17 points that the smoother reads, and where they lie on the prediction skeleton."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS
from ocp.motion.rotations import rotate
from ocp.prediction.model.state import relative_size

_SIDES = ("right", "left")
_LIMBS = [
    f"{side}_{part}" for part in ("hip", "shoulder", "knee", "elbow", "ankle", "wrist") for side in _SIDES
]
POINTS = (*_LIMBS, "right_big_toe", "left_big_toe", "right_ear", "left_ear", "nose")
LIMB_COUNT = len(_LIMBS)
HIPS, SHOULDERS, KNEES, ELBOWS, ANKLES, WRISTS, TOES, EARS = (slice(i, i + 2) for i in range(0, 16, 2))
NOSE = 16
MIRRORED = [*(index ^ 1 for index in range(NOSE)), NOSE]

# The joint that carries each further point, and where in its frame, in metres on a person of usual size.
_CARRIED = {"nose": ("head", (0.11, 0.0, 0.04))}
for _side, _sign in zip(_SIDES, (-1, 1), strict=True):
    _CARRIED[f"{_side}_ear"] = "head", (0.0, _sign * 0.075, 0.05)
    _CARRIED[f"{_side}_eye"] = "head", (0.085, _sign * 0.032, 0.075)
    _CARRIED[f"{_side}_big_toe"] = f"{_side}_toes", (0.03, 0.0, 0.0)


def keypoints_on(motion: Motion, names: tuple[str, ...] = POINTS) -> Floats:
    """(T, names, 3): what a perfect estimator would say of a motion on the prediction skeleton."""
    joints, offsets = zip(*(_CARRIED.get(name, (name, (0, 0, 0))) for name in names), strict=True)
    carriers = [JOINTS.index(joint) for joint in joints]
    reach = relative_size(motion.skeleton) * np.array(offsets)
    return motion.positions[:, carriers] + rotate(motion.world_rotations[:, carriers], reach)
