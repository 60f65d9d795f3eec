"""What a pose estimator says of a person: named joint centres, with noise, gaps and an uneven clock."""

from ocp.motion.keypoints.layouts import LAYOUTS, find_keypoints
from ocp.motion.keypoints.series import Keypoints

__all__ = ["LAYOUTS", "Keypoints", "find_keypoints"]
