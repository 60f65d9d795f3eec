"""Takes frames out of a motion, and joins two motions."""

from dataclasses import replace

import numpy as np

from ocp.arrays import Ints
from ocp.motion.motion import Motion


def pick(motion: Motion, frames: slice | Ints, start: float = 0.0) -> Motion:
    translations = None if motion.translations is None else motion.translations[frames]
    roots, rotations = motion.root_positions[frames], motion.rotations[frames]
    return replace(motion, root_positions=roots, rotations=rotations, translations=translations, start=start)


def cut(motion: Motion, first: int, end: int) -> Motion:
    """The frames from `first` up to but not including `end`, at their own times."""
    return pick(motion, slice(first, end), motion.start + first / motion.fps)


def joined(earlier: Motion, later: Motion) -> Motion:
    def slides(motion: Motion) -> np.ndarray:
        fixed = np.broadcast_to(motion.skeleton.offsets, motion.rotations.shape[:3])
        return fixed if motion.translations is None else motion.translations

    rigid = earlier.translations is None and later.translations is None
    return replace(
        earlier,
        root_positions=np.concatenate([earlier.root_positions, later.root_positions]),
        rotations=np.concatenate([earlier.rotations, later.rotations]),
        translations=None if rigid else np.concatenate([slides(earlier), slides(later)]),
    )
