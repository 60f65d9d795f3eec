"""The tracks as the networks' poses and guides, from which training draws short windows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ocp.arrays import Floats, Ints
from ocp.learning.push.restoration.tracks import Track, brought_to_rest, recorded, redirected, rescaled
from ocp.motion.rotations import length
from ocp.push.experiments.trials import Trial
from ocp.push.restoration.guide import EVERY, STEP, guide

_TAIL_WEIGHT, _MADE_UP_WEIGHT = 0.3, 0.5


class Excerpts(NamedTuple):
    """Arrays (steps, rows, ...). The first two steps are given; `weights` is zero past an example's end."""

    poses: Tensor
    guides: Tensor
    bearings: Tensor
    weights: Tensor


class Examples:
    """All sequences end to end. Each recording comes with `copies` at other speeds and `made_up` others."""

    def __init__(
        self, trials: Sequence[Trial], copies: int, made_up: int, guided: bool, rng: np.random.Generator
    ) -> None:
        sequences = []
        for track in (track for trial in trials for track in recorded(trial)):
            others = [rescaled(track, *rng.uniform(0.85, 1.15, size=2)) for _ in range(copies)]
            for one in (track, *others):
                whole = brought_to_rest(one, rng) if guided else one
                sequences.append(_sequence(whole, len(one.path), _TAIL_WEIGHT, guided))
            if guided and length(track.path).max() > 0.3:
                sequences += [
                    _sequence(redirected(track, rng), 0, _MADE_UP_WEIGHT, True) for _ in range(made_up)
                ]
        self.poses, self.guides, self.bearings, self.weights = (
            torch.tensor(np.concatenate(part), dtype=torch.float32) for part in zip(*sequences, strict=True)
        )
        self._lengths = np.array([len(sequence[0]) for sequence in sequences])
        self._firsts = np.cumsum(self._lengths) - self._lengths
        self._first, self._last = (
            ends.repeat(self._lengths) for ends in (self._firsts, self._firsts + self._lengths - 1)
        )
        weights = [sequence[3] for sequence in sequences]
        onsets = self._firsts + np.array([max(int(np.argmax(each > 0)) - 1, 0) for each in weights])
        self._onsets = onsets[[bool(each.any()) for each in weights]]
        self._cumulative = np.concatenate(weights).cumsum()

    def __bool__(self) -> bool:
        """Whether there is a recorded frame to learn from."""
        return bool((self.weights == 1).any())

    def sample(self, rows: int, steps: int, rng: np.random.Generator) -> Excerpts:
        """A quarter begin where the person begins to move, as every restoration does."""
        starts = np.searchsorted(self._cumulative, rng.random(rows) * self._cumulative[-1])
        starts[: rows // 4] = rng.choice(self._onsets, rows // 4)
        return self._windows(starts, steps)

    def whole(self) -> Excerpts:
        return self._windows(self._firsts, int(self._lengths.max()) - 1)

    def _windows(self, starts: Ints, steps: int) -> Excerpts:
        wanted = starts + np.arange(-1, steps + 1)[:, None]
        at = torch.from_numpy(np.clip(wanted, self._first[starts], self._last[starts]))
        inside = torch.from_numpy(wanted <= self._last[starts])
        return Excerpts(self.poses[at], self.guides[at], self.bearings[at[0]], self.weights[at] * inside)


def _sequence(track: Track, real: int, weight: float, guided: bool) -> tuple[Floats, Floats, Floats, Floats]:
    """Frames after the first `real` have this `weight`."""
    path, toes = track.path[::EVERY], track.toes[::EVERY]
    smooth, guides = (part[: len(path), 0] for part in guide(track.path[:, None], track.around[:, None]))
    root = smooth if guided else path
    drift, stride = (np.diff(v, axis=0, prepend=v[:1]).reshape(len(v), -1) / STEP for v in (root, toes))
    poses = np.concatenate([drift, (toes - root[:, None]).reshape(-1, 4), stride, track.postures[::EVERY]], 1)
    weights = np.where(np.arange(len(path)) * EVERY < real, 1.0, weight) * (guides[:, 0] if guided else 1)
    return poses, guides, np.tile(track.bearing, (len(path), 1)), weights
