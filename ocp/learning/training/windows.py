"""Cuts clips into windows of history and future, with the recipe's random changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from ocp.arrays import Floats, Ints
from ocp.learning.forecaster import turned
from ocp.learning.training.recipe import Data
from ocp.motion.humanoid.joints import JOINTS, OTHER_SIDE
from ocp.prediction.data.corpus import Clip
from ocp.prediction.model.error_model import share_moving
from ocp.prediction.model.rates import RateStatistics
from ocp.prediction.model.state import HEADING, SIZE, Anchor

_SHORTEST_FUTURE = 5  # frames
_MIRROR_ORDER = [0, 1, 2, *(3 + 3 * joint + axis for joint in OTHER_SIDE for axis in range(3))]
_MIRROR_SIGNS = np.array([1, -1, 1, *[-1, 1, -1] * len(JOINTS)], dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Batch:
    """`known` (B, T) is False where a clip ends before the future does. `offsets` (B, 21, 3) are bones."""

    history: Tensor
    future: Tensor
    known: Tensor
    offsets: Tensor
    weights: Tensor


class Windows:
    """Every frame of the clips that has a whole history before it and some future after.

    `at_rest` keeps only those in which the person stays put, and `whole` those with all their future.
    """

    def __init__(
        self,
        clips: Sequence[Clip],
        history: int,
        future: int,
        data: Data,
        *,
        at_rest: bool = False,
        whole: bool = False,
    ) -> None:
        self._clips, self._history, self._data = clips, history, data
        self._frames = np.arange(1 - history, future + 1)
        anchors = [Anchor.at_end_of(clip.motion) for clip in clips]
        states = [clip.states for clip in clips]
        lengths = np.array([len(clip) for clip in states], dtype=int)
        self._states = np.concatenate([np.empty((0, SIZE)), *states]).astype(np.float32)
        self._offsets = np.array(
            [c.motion.skeleton.offsets / a.scale for c, a in zip(clips, anchors, strict=True)],
            dtype=np.float32,
        )
        self._clip = np.repeat(np.arange(len(clips)), lengths)
        self._before = np.arange(len(self._states)) - (np.cumsum(lengths) - lengths)[self._clip]
        self._after = lengths[self._clip] - 1 - self._before
        self._weights = np.array([data.categories.get(clip.entry.category, 1.0) for clip in clips])[
            self._clip
        ]
        self.usable = np.flatnonzero(
            (self._before >= history - 1)
            & (self._after >= (future if whole else _SHORTEST_FUTURE))
            & (self._weights > 0)
        )
        if at_rest:
            last_frames = self._states[self.usable[:, None] + np.arange(-10, 1), :2]
            self.usable = self.usable[share_moving(last_frames) == 0]
        summed = self._weights[self.usable].cumsum()
        self._shares = summed / summed[-1:]

    def usual_rates(self) -> RateStatistics:
        """Of every frame of the clips, and of its mirror image if the recipe uses those."""
        rates = np.concatenate([clip.rates for clip in self._clips])
        if self._data.mirror:
            rates = np.concatenate([rates, rates[:, :, OTHER_SIDE] * np.array([-1, 1, -1], dtype=np.float32)])
        return RateStatistics.fit(rates, self._data.percentile)

    def spread(self, most: int) -> Batch:
        """Evenly chosen windows, as they were recorded."""
        chosen = self.usable[:: -(-len(self.usable) // most)]
        return self._batch(
            chosen, *self._cut(chosen, np.ones(len(chosen))), self._offsets[self._clip[chosen]]
        )

    def sample(self, count: int, rng: np.random.Generator) -> Batch:
        data = self._data
        chosen = self.usable[self._shares.searchsorted(rng.random(count), side="right")]
        fastest = self._before[chosen] / (self._history - 1)
        states, known = self._cut(
            chosen, np.minimum(np.exp(rng.uniform(-data.speed, data.speed, count)), fastest)
        )
        # Larger or smaller movements about the mean pose, and another person's habitual posture.
        gain = 1 + rng.uniform(-data.amplitude, data.amplitude, (count, 1, 1))
        habit = rng.normal(scale=data.pose, size=(count, 1, SIZE)) * (np.arange(SIZE) > 2)
        shift = (1 - gain) * states.mean(axis=1, keepdims=True) + habit
        states *= gain.astype(np.float32)
        states += shift.astype(np.float32)
        offsets = self._offsets[self._clip[chosen]]
        jitter = rng.normal(scale=data.noise, size=(count, self._history, SIZE))
        states[:, : self._history, 3:] += jitter[..., 3:]
        if data.mirror:
            flipped = rng.random(count) < 0.5
            states[flipped] = states[flipped][..., _MIRROR_ORDER] * _MIRROR_SIGNS
            offsets[flipped] = offsets[flipped][:, OTHER_SIDE] * (1, -1, 1)
        return self._batch(chosen, states, known, offsets, rng.uniform(-data.heading, data.heading, count))

    def _cut(self, chosen: Ints, speeds: Floats) -> tuple[Floats, Floats]:
        ahead = speeds[:, None] * self._frames
        at = chosen[:, None] + np.clip(ahead, -self._before[chosen, None], self._after[chosen, None])
        below, share = np.floor(at).astype(int), (at % 1)[..., None].astype(np.float32)
        states = self._states[below]
        states += share * (self._states[np.ceil(at).astype(int)] - states)
        return states, (ahead <= self._after[chosen, None])[:, self._history :].astype(np.float32)

    def _batch(
        self, chosen: Ints, states: Floats, known: Floats, offsets: Floats, heading: Floats | float = 0.0
    ) -> Batch:
        """Anchored at the last frame of the history, and then facing `heading`."""
        windows = torch.tensor(states, dtype=torch.float32)
        last = windows[:, self._history - 1, None].clone()
        turn = torch.tensor(heading, dtype=torch.float32).reshape(-1, 1, 1) - last[..., HEADING, None]
        windows[..., :2] -= last[..., :2]
        windows[..., HEADING, None] += turn
        history, future = turned(windows, turn).split(
            [self._history, len(self._frames) - self._history], dim=1
        )
        weights = torch.tensor(self._weights[chosen], dtype=torch.float32)
        return Batch(history, future, torch.tensor(known), torch.tensor(offsets), weights)
