"""What the model for users must learn of a person alone, beyond following the recordings.

Only four people were pushed alone, all their weak pushes were short, and their recordings end in mid-step.
A network would know them by their mass, know no slow weak push, and be free to walk back after the end.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from ocp.push.experiments.protocols import Crowd, estimated_push
from ocp.push.experiments.trials import Trial
from ocp.push.physics.stance import RATE
from ocp.push.restoration.guide import coasted

_SLOWEST, _MASSES = 0.5, (55.0, 125.0)  # s; kg
_LEAST_GAIN = 0.1  # m/s


def as_anyone(trials: Sequence[Trial], frames: int, rng: np.random.Generator) -> Crowd:
    """Those who are alone get any mass at the same gain in speed, and most of their impulses more time."""
    alone = np.array([trial.kind == "alone" for trial in trials])
    spare = np.array([max(_SLOWEST - estimated_push(trial).duration, 0) * RATE for trial in trials])
    delays = alone * spare / 2 * rng.uniform(-0.5, 1, len(trials)).clip(0)
    crowd = Crowd.of(trials, None, frames, delays.round().astype(int).tolist())
    masses = np.where(alone[crowd.trial], rng.uniform(*_MASSES, len(crowd.people)), crowd.people[:, 4])
    crowd.pushes[:] *= (masses / crowd.people[:, 4])[:, None]
    crowd.people[:, 4] = masses
    return crowd


def resting_error(trials: Sequence[Trial], crowd: Crowd, seen: Tensor) -> Tensor:
    """In s²: how far those who are alone end from where their recording coasts to, over their gain in speed.

    It is the sum of the squares, over the number of all trials.
    """
    total = torch.zeros(())
    for trial, person in zip(trials, np.searchsorted(crowd.trial, range(len(trials))), strict=True):
        if trial.kind == "alone":
            path = coasted(trial.pendulums.hips[:, 0, :2], round(RATE))
            miss = seen[-1, person, :2] - seen[-1, person, 6:8] - torch.tensor(path[-1] - path[0])
            gain = max(estimated_push(trial).impulse / trial.masses[0], _LEAST_GAIN)
            total = total + miss.square().sum() / gain**2
    return total / len(trials)
