"""Measures a skeleton along its bones, which holds in any rest pose, axes and units."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid_names import label
from ocp.motion.skeleton import Skeleton


class Tree:
    """`depth` is a joint's distance from the root along the bones, and `rest` its place in the rest pose."""

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton = skeleton
        self.labels = [label(name) for name in skeleton.names]
        count = len(skeleton.names)
        self.children: list[list[int]] = [[] for _ in range(count)]
        self.depth, self.rest = np.zeros(count), np.zeros((count, 3))
        for joint, parent in enumerate(skeleton.parents):
            if parent >= 0:
                self.children[parent].append(joint)
                self.depth[joint] = self.depth[parent] + np.linalg.norm(skeleton.offsets[joint])
                self.rest[joint] = self.rest[parent] + skeleton.offsets[joint]
        self.leaves = [joint for joint in range(count) if not self.children[joint]]

    def tip(self, joint: int) -> Floats:
        return np.asarray(self.skeleton.tips.get(self.skeleton.names[joint], np.zeros(3)), dtype=float)

    def tip_depth(self, joint: int) -> float:
        return float(self.depth[joint] + np.linalg.norm(self.tip(joint)))

    def path(self, joint: int, below: int = -1) -> list[int]:
        """From the root, or from a child of `below`, down to `joint`."""
        joints = []
        while joint not in (-1, below):
            joints.append(joint)
            joint = self.skeleton.parents[joint]
        return joints[::-1]

    def fork(self, first: int, second: int) -> int:
        """The last joint that is, or carries, both; -1 if they have different roots."""
        shared = set(self.path(first)) & set(self.path(second))
        return max(shared, default=-1)

    def descendants(self, joint: int) -> list[int]:
        found = list(self.children[joint])
        for member in found:
            found.extend(self.children[member])
        return found

    def farthest(self, joint: int) -> int:
        """The end of the longest chain that starts at `joint`."""
        return max([*self.descendants(joint), joint], key=self.tip_depth)

    def reach(self, joint: int) -> float:
        """The length of that chain."""
        return self.tip_depth(self.farthest(joint)) - float(self.depth[joint])
