"""Measures a skeleton along its bones, which holds in any rest pose, axes and units."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid.names import Label, label
from ocp.motion.skeleton import Skeleton

_SHANK_AND_FOOT = (("leg1", "leg2"), ("leg", "leg2"))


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
        if self._names_bone_ends():
            self.labels = [self._label_from_below(joint) for joint in range(count)]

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

    def _names_bone_ends(self) -> bool:
        """Whether joints are named after the bone that ends there, as in ASF: `ltibia` is the ankle.

        What lies between the names of the shank and the foot is then a foot, and too short for a shank.
        """
        parents = self.skeleton.parents
        for foot, shank in enumerate(parents):
            if shank > 0 and (self.labels[shank].part, self.labels[foot].part) in _SHANK_AND_FOOT:
                first = shank
                while parents[first] > 0 and self.labels[parents[first]].part == "leg1":  # a split shank
                    first = parents[first]
                above = self.depth[first] - self.depth[parents[first]]
                return bool(self.depth[foot] - self.depth[first] < 0.6 * above)
        return False

    def _label_from_below(self, joint: int) -> Label:
        """The label of the bone that starts at a joint."""
        own = self.labels[joint]
        if not self.children[joint]:
            return own if own.part in ("thumb", "index", "little") else Label(own.side, "helper")
        bones = [child for child in self.children[joint] if self.labels[child].part != "thumb"]
        if len(bones) != 1:
            return own if own.part == "thumb" else Label(own.side, "")
        onward = [self.labels[child].part for child in self.children[bones[0]]]
        # A wrist bone before a hand bone is the twisting end of the forearm.
        if self.labels[bones[0]].part == "arm2" and "arm2" in onward:
            return Label(own.side, "helper")
        return self.labels[bones[0]]
