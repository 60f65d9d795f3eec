"""The two ways to tell a model about a recorded push, and trials side by side as one crowd to fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ocp.arrays import Floats, Ints
from ocp.push.experiments.momentum import momentum_gained
from ocp.push.experiments.trials import NATIVE, Trial
from ocp.push.physics import layout
from ocp.push.physics.impulse import SHORTEST, Push, pulse, push_table
from ocp.push.physics.stance import RATE

FollowThrough = dict[str, list[float]]
_LONGEST = 30  # frames
_STOPPING = 40  # frames
_APART = 20.0  # m between trials
_KNOCK = 3.3  # frames: the force of a knock is centred before this, and that of a shove after
# Which of `_summary` each kind of trial uses: those that did best on training trials left out in turn.
_TELLING = {"alone": [4, 5, 6], "groups": [0, 1, 2, 3, 4]}


def estimated_push(trial: Trial) -> Push:
    """An estimate from the motion: everyone's gain in momentum while the push lasts.

    The released force ends about when the real one peaks, so the push is taken to last twice as long.
    """
    frames = _frames(trial)
    x, y = momentum_gained(trial.positions[:, :, NATIVE], trial.masses, frames)
    return Push(float(np.hypot(x, y)), direction=float(np.arctan2(y, x)), duration=frames / RATE)


def fit_follow_through(trials: Sequence[Trial]) -> FollowThrough:
    """How much of a push comes after the released force has ended, as a linear function of `_summary`.

    People alone and groups were pushed in different ways, so each kind has its own.
    """
    found = {}
    for kind in {trial.kind for trial in trials}:
        alike = [trial for trial in trials if trial.kind == kind]
        summaries = np.array([_summary(trial) for trial in alike])
        whole = [estimated_push(trial).impulse / trial.masses[0] for trial in alike]
        factors = np.zeros(summaries.shape[1])
        factors[_TELLING[kind]] = np.linalg.lstsq(summaries[:, _TELLING[kind]], whole)[0]
        factors[0] -= 1  # less what the released force has given
        found[kind] = factors.tolist()
    return found


def pushes_of(trial: Trial, follow_through: FollowThrough | None, longer: int = 0) -> Floats:
    """The estimated impulse, over `longer` more frames.

    Given `follow_through`, the released force and what follows from it instead.
    """
    if follow_through is None:
        push = estimated_push(trial)
        return push_table([replace(push, duration=push.duration + longer / RATE)], trial.stances)
    released, axes, frames = trial.released, trial.stances[0].axes[:2, :2], _frames(trial)
    table = np.zeros((max(frames, len(released)), len(trial.masses), layout.size(layout.PUSH)))
    table[: len(released), 0, 2:4] = released[:, :2] @ axes
    table[: len(released), 0, 4:] = (released[:, 2:] * (1, -1)) @ axes * (1, -1)
    shape = pulse(frames / 6 / RATE, 5 * frames / 6 / RATE, len(table)).full().ravel()
    factors = follow_through[trial.kind]  # format version 1 has only the first five
    table[:, 0, 0] = max(np.dot(_summary(trial)[: len(factors)], factors), 0) * trial.masses[0] * shape
    return table


def _frames(trial: Trial) -> int:
    return int(np.clip(2 * len(trial.released), SHORTEST * RATE, _LONGEST))


def _summary(trial: Trial) -> list[float]:
    """Of the forward force for one kilogram: its impulse, its last value and how long it lasts, a constant,
    whether it is a long shove rather than a short knock, and its root mean square.
    """
    force, duration = trial.released[:, 0] / trial.masses[0], len(trial.released) / RATE
    impulse = force.sum() / RATE
    sizes = np.abs(force[1:])  # the first value is the speed at the start, and no force
    shove = expit(3 * (np.arange(len(sizes)) @ sizes / max(sizes.sum(), 1e-9) - _KNOCK))
    return [
        impulse,
        impulse * duration,
        force[-1] * duration,
        duration**2,
        1.0,
        shove,
        np.mean(force**2) ** 0.5,
    ]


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
    delays: Ints

    @property
    def late(self) -> Floats:
        """Weights (T, N) of the frames by which people should have stopped.

        Recordings often end in mid-stride, and nothing else would say that nobody walks on.
        """
        late = np.arange(len(self.weights))[:, None] > np.count_nonzero(self.weights, axis=0) + _STOPPING
        return np.asarray(late / max(late.sum(), 1))

    @classmethod
    def of(
        cls,
        trials: Sequence[Trial],
        follow_through: FollowThrough | None,
        frames: int,
        delays: Sequence[int] | None = None,
    ) -> "Crowd":
        """With `delays`, each estimated impulse peaks that many frames later, and so does its recording."""
        parts = []
        for index, (trial, delay) in enumerate(zip(trials, delays or [0] * len(trials), strict=True)):
            state, people = layout.at_rest(trial.stances)
            people[:, 1] += _APART * index
            rods = delayed(trial.pendulums.hips - trial.pendulums.carts, delay)
            hips = delayed(trial.pendulums.hips, delay)[1:, :, :2] + (0, _APART * index)
            over_time = (
                pushes_of(trial, follow_through, 2 * delay),
                hips,
                (rods[1:] - rods[0])[..., :2],
                np.linalg.norm(rods[1:], axis=2),
                np.full(hips.shape[:2], 1 / hips[..., 0].size),
            )
            numbers = np.full(len(state), index), np.array([delay])
            parts.append((state, people, *(padded(part, frames) for part in over_time), *numbers))
        axes = 0, 0, 1, 1, 1, 1, 1, 0, 0
        return cls(
            *(
                np.concatenate(column, axis)
                for column, axis in zip(zip(*parts, strict=True), axes, strict=True)
            )
        )


def delayed(values: Floats, frames: int) -> Floats:
    """With that many copies of the first frame before it."""
    return np.concatenate([values[:1].repeat(frames, axis=0), values])


def padded(values: Floats, frames: int) -> Floats:
    """Cut to that many frames, or filled up with zeros."""
    return np.concatenate([values, np.zeros((frames, *values.shape[1:]))])[:frames]
