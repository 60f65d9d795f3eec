"""A skeleton moving at a constant frame rate."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion.rate import check_rate
from ocp.motion.skeleton import Skeleton
from ocp.motion.source import Source

_BLOCK = 500  # frames, few enough to stay in the processor's cache


@dataclass(frozen=True, eq=False, repr=False)
class Motion:
    """A skeleton's motion, with z up.

    Args:
        skeleton: the `Skeleton` of J joints.
        fps: frames a second.
        root_positions: (T, 3) the first joint's place in the world, in metres.
        rotations: (T, J, 3, 3) matrices that turn each joint relative to its parent.
        start: the time of the first frame, in seconds.
        translations: (T, J, 3) in metres, in place of the skeleton's offsets, where joints also slide. The
            first joint's entry is not used.
        source: where it was read from, with the detected `unit`, `up` and `floor`, and `notes`.

    Attributes:
        time: (T,) in seconds.
        names, positions: the joints' names, and their places (T, J, 3) in the world, in metres.
    """

    skeleton: Skeleton
    fps: float
    root_positions: Floats
    rotations: Floats
    start: float = 0.0
    translations: Floats | None = None
    source: Source | None = None

    def __post_init__(self) -> None:
        check_rate(self.fps)
        expected = (len(self.root_positions), len(self.skeleton.names), 3, 3)
        if self.rotations.shape != expected:
            raise InputError(f"rotations must have shape {expected}, not {self.rotations.shape}.")

    def __repr__(self) -> str:
        return f"<Motion: {len(self.names)} joints, {len(self.rotations)} frames at {self.fps:.6g} Hz>"

    @property
    def names(self) -> tuple[str, ...]:
        return self.skeleton.names

    @property
    def time(self) -> Floats:
        return self.start + np.arange(len(self.root_positions)) / self.fps

    @cached_property
    def world_rotations(self) -> Floats:
        """(T, J, 3, 3)"""
        world = np.empty(self.rotations.shape)
        for frames, turns in self._world_blocks():
            world[frames] = turns.transpose(3, 0, 1, 2)
        return world

    @cached_property
    def positions(self) -> Floats:
        """World positions of the joints, (T, J, 3)."""
        world, parents = np.empty((*self.rotations.shape[:2], 3)), self.skeleton.parents
        for frames, turns in self._world_blocks():
            places = np.empty((len(parents), 3, turns.shape[-1]))
            if self.translations is None:
                places[:] = self.skeleton.offsets[..., None]
            else:
                places[:] = self.translations[frames].transpose(1, 2, 0)
            places[:1] = self.root_positions[frames].T
            for joint, parent in enumerate(parents):
                if parent >= 0:
                    places[joint] = places[parent] + np.einsum("ikt,kt->it", turns[parent], places[joint])
            world[frames] = places.transpose(2, 0, 1)
        return world

    def _world_blocks(self) -> Iterator[tuple[slice, Floats]]:
        """World rotations (J, 3, 3, frames) of one stretch of frames after another.

        With time as the last axis, NumPy multiplies several times faster than in stacks of 3 by 3.
        """
        for start in range(0, len(self.rotations), _BLOCK):
            frames = slice(start, start + _BLOCK)
            turns = self.rotations[frames].transpose(1, 2, 3, 0).astype(float, order="C")
            for joint, parent in enumerate(self.skeleton.parents):
                if parent >= 0:
                    turns[joint] = np.einsum("ikt,kjt->ijt", turns[parent], turns[joint])
            yield frames, turns
