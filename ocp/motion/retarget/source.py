"""The motion that is being retargeted, seen under our joint names, and how its frames are calibrated.

A source's joint frames follow its bones but point anywhere. Calibration finds a constant direction in such
a frame: its mean over the frames that show it well, pulled towards a prior that comes from the skeleton.
Weights are in seconds, so a short clip leans on the prior, and the frame rate does not matter.
"""

from collections.abc import Mapping

import numpy as np

from ocp.arrays import Floats, smoothstep
from ocp.motion.humanoid.joints import find_joints
from ocp.motion.humanoid.tree import Tree
from ocp.motion.motion import Motion
from ocp.motion.rotations import length, unit, unrotate


class Performer:
    def __init__(self, motion: Motion, name_map: Mapping[str, str] | None) -> None:
        self.motion = motion
        self.joints = find_joints(motion.skeleton, name_map)
        self.tree = Tree(motion.skeleton)

    def position(self, joint: str) -> Floats:
        return self.motion.positions[:, self.joints[joint]]

    def frame(self, joint: str) -> Floats:
        return self.motion.world_rotations[:, self.joints[joint]]

    def middle(self, pair: str) -> Floats:
        return (self.position(f"right_{pair}") + self.position(f"left_{pair}")) / 2

    def across(self, pair: str) -> Floats:
        """From the right joint to the left one."""
        return self.position(f"left_{pair}") - self.position(f"right_{pair}")

    def rest(self, joint: str) -> Floats:
        return self.tree.rest[self.joints[joint]]

    def rest_across(self, pair: str) -> Floats:
        return self.rest(f"left_{pair}") - self.rest(f"right_{pair}")

    def bone_length(self, start: str, end: str) -> float:
        return mid_range(length(self.position(end) - self.position(start)))

    def mean(self, values: Floats, weights: Floats, prior: Floats, prior_seconds: float) -> Floats:
        """The weighted mean over time, with `prior` counted as so many seconds at full weight."""
        seconds = weights / self.motion.fps
        total = np.tensordot(seconds, values, axes=1) + prior_seconds * prior
        return total / (seconds.sum() + prior_seconds)


def mean_direction(frames: Floats, directions: Floats) -> Floats:
    """Where world `directions` point on average, seen from moving `frames`."""
    return unit(unrotate(frames, unit(directions)).mean(axis=0))


def mid_range(values: Floats) -> float:
    """The constant with the least worst error, a few glitches aside."""
    return float(np.percentile(values, [0.5, 99.5]).mean())


def fade(values: Floats, full: float, none: float) -> Floats:
    """A weight that falls smoothly from 1 where `values` is `full` to 0 where it is `none`."""
    return smoothstep((values - none) / (full - none))
