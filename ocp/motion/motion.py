"""A skeleton moving at a constant frame rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion.skeleton import Skeleton
from ocp.motion.source import Source


@dataclass(frozen=True, eq=False)
class Motion:
    """Metres and seconds, z up.

    `root_positions` (T, 3) places the first joint in the world, and `rotations` (T, J, 3, 3) turns
    each joint relative to its parent. Where joints also slide, `translations` (T, J, 3) takes the place of
    the skeleton's offsets; the first joint's entry is not used.
    """

    skeleton: Skeleton
    fps: float
    root_positions: Floats
    rotations: Floats
    start: float = 0.0
    translations: Floats | None = None
    source: Source | None = None

    def __post_init__(self) -> None:
        expected = (len(self.root_positions), len(self.skeleton.names), 3, 3)
        if self.rotations.shape != expected:
            raise InputError(f"rotations must have shape {expected}, not {self.rotations.shape}.")

    @property
    def names(self) -> tuple[str, ...]:
        return self.skeleton.names

    @property
    def time(self) -> Floats:
        return self.start + np.arange(len(self.root_positions)) / self.fps

    @cached_property
    def world_rotations(self) -> Floats:
        """(T, J, 3, 3)"""
        world = self.rotations.copy()
        for joint, parent in enumerate(self.skeleton.parents):
            if parent >= 0:
                world[:, joint] = world[:, parent] @ world[:, joint]
        return world

    @cached_property
    def positions(self) -> Floats:
        """World positions of the joints, (T, J, 3)."""
        world = np.empty((*self.rotations.shape[:2], 3))
        for joint, parent in enumerate(self.skeleton.parents):
            offset = (
                self.skeleton.offsets[joint] if self.translations is None else self.translations[:, joint]
            )
            if parent < 0:
                world[:, joint] = offset if joint else self.root_positions
            else:
                bone = self.world_rotations[:, parent] @ offset[..., None]
                world[:, joint] = world[:, parent] + bone[..., 0]
        return world
