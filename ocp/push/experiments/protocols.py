"""The two ways to tell a model about a recorded push, and trials side by side as one crowd to fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.push.experiments.momentum import momentum_gained
from ocp.push.experiments.trials import NATIVE, Trial
from ocp.push.physics import layout
from ocp.push.physics.impulse import SHORTEST, Push, pulse, push_table
from ocp.push.physics.stance import RATE, to_pendulum

FollowThrough = dict[str, list[float]]
_LONGEST = 30  # frames
_STOPPING = 40  # frames
_APART = 20.0  # m between trials


def estimated_push(trial: Trial) -> Push:
    """An estimate from the motion: everyone's gain in momentum while the push lasts.

    The released force ends about when the real one peaks, so the push is taken to last twice as long.
    """
    frames = _frames(trial)
    x, y = momentum_gained(trial.positions[:, :, NATIVE], trial.masses, frames)
    return Push(float(np.hypot(x, y)), direction=float(np.arctan2(y, x)), duration=frames / RATE)


def fit_follow_through(trials: Sequence[Trial]) -> FollowThrough:
    """How much of a push comes after the released force has ended, as a linear function of that force.

    People alone and groups were pushed in different ways, so each kind has its own.
    """
    found = {}
    for kind in {trial.kind for trial in trials}:
        alike = [trial for trial in trials if trial.kind == kind]
        rest = [(estimated_push(t).impulse - t.released[:, 0].sum() / RATE) / t.masses[0] for t in alike]
        found[kind] = np.linalg.lstsq([_summary(trial) for trial in alike], rest)[0].tolist()
    return found


def pushes_of(trial: Trial, follow_through: FollowThrough | None) -> Floats:
    """The estimated impulse; or, given `follow_through`, the released force and what follows from it."""
    if follow_through is None:
        return push_table([estimated_push(trial)], trial.stances)
    released, axes, frames = trial.released, trial.stances[0].axes[:2, :2], _frames(trial)
    table = np.zeros((max(frames, len(released)), len(trial.masses), layout.size(layout.PUSH)))
    table[: len(released), 0, 2:4] = released[:, :2] @ axes
    table[: len(released), 0, 4:] = (released[:, 2:] * (1, -1)) @ axes * (1, -1)
    shape = pulse(frames / 6 / RATE, 5 * frames / 6 / RATE, len(table)).full().ravel()
    table[:, 0, 0] = max(np.dot(_summary(trial), follow_through[trial.kind]), 0) * trial.masses[0] * shape
    return table


def _frames(trial: Trial) -> int:
    return int(np.clip(2 * len(trial.released), SHORTEST * RATE, _LONGEST))


def _summary(trial: Trial) -> list[float]:
    """Of the forward force for one kilogram: its impulse and its last value, with how long it lasts."""
    force, duration = trial.released[:, 0] / trial.masses[0], len(trial.released) / RATE
    impulse = force.sum() / RATE
    return [impulse, impulse * duration, force[-1] * duration, duration**2, 1.0]


@dataclass(frozen=True, eq=False)
class Crowd:
    """Everyone in some trials, with the trials far apart. Arrays over time begin at the second frame.

    `hips` (T, N, 2), `leans` (T, N, 2) and `lengths` (T, N) are the recorded values of `layout.SEEN` and
    of the rod. `weights` (T, N) sum to one in each trial, and are zero past its end.
    """

    state: Floats
    people: Floats
    pushes: Floats
    hips: Floats
    leans: Floats
    lengths: Floats
    weights: Floats
    trial: Ints

    @property
    def late(self) -> Floats:
        """Weights (T, N) of the frames by which people should have stopped.

        Recordings often end in mid-stride, and nothing else would say that nobody walks on.
        """
        late = np.arange(len(self.weights))[:, None] > np.count_nonzero(self.weights, axis=0) + _STOPPING
        return np.asarray(late / max(late.sum(), 1))

    @classmethod
    def of(cls, trials: Sequence[Trial], follow_through: FollowThrough | None, frames: int) -> "Crowd":
        parts = []
        for index, trial in enumerate(trials):
            state, people = layout.at_rest(trial.stances)
            people[:, 1] += _APART * index
            rods = trial.pendulums.hips - trial.pendulums.carts
            hips = to_pendulum(trial.positions[:, :, NATIVE])[1][1:, :, :2] + (0, _APART * index)
            weights = np.full(hips.shape[:2], 1 / hips[..., 0].size)
            lengths = np.linalg.norm(rods[1:], axis=2)
            over_time = (
                pushes_of(trial, follow_through),
                hips,
                (rods[1:] - rods[0])[..., :2],
                lengths,
                weights,
            )
            parts.append(
                (state, people, *(_padded(part, frames) for part in over_time), np.full(len(state), index))
            )
        axes = 0, 0, 1, 1, 1, 1, 1, 0
        return cls(
            *(
                np.concatenate(column, axis)
                for column, axis in zip(zip(*parts, strict=True), axes, strict=True)
            )
        )


def _padded(values: Floats, frames: int) -> Floats:
    return np.concatenate([values, np.zeros((frames, *values.shape[1:]))])[:frames]
