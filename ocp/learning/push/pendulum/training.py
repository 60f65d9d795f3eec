"""Trains the pendulum's learned parts through the simulation of whole trials."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np
import torch
from pydantic import Field
from torch import Tensor, nn

from ocp.errors import NoSolutionError
from ocp.files import toml
from ocp.learning.push.pendulum.engine import TorchEngine
from ocp.learning.push.pendulum.networks import PairNetwork, PersonNetwork
from ocp.push.experiments.identification import LEAN_WEIGHT, REST_WEIGHT
from ocp.push.experiments.protocols import Crowd, FollowThrough
from ocp.push.experiments.trials import Trial
from ocp.push.physics import balance
from ocp.push.physics.parameters import Parameters
from ocp.push.physics.stance import RATE
from ocp.push.physics.stepping import step

_TRAVEL_WEIGHT = 0.1  # m/s²
_LEAST_GAIN = 0.1  # m/s


class PendulumSettings(toml.Schema):
    """`jitter` is the spread of a random factor on each push and mass."""

    seed: int = Field(0, ge=0)
    width: int = Field(32, ge=4, le=512)
    steps: int = Field(220, ge=1)
    batch: int = Field(64, ge=1)
    frames: int = Field(160, ge=10, le=600)
    learning_rate: float = Field(0.02, gt=0, allow_inf_nan=False)
    weight_decay: float = Field(0.1, ge=0, allow_inf_nan=False)
    jitter: float = Field(0.1, ge=0, le=0.5)
    validate_every: int = Field(20, ge=1)


class Pendulum(NamedTuple):
    """All that is fitted for one protocol. Without `follow_through`, that is the impulse's."""

    networks: nn.ModuleDict
    parameters: Parameters
    follow_through: FollowThrough | None


def untrained_networks(settings: PendulumSettings) -> nn.ModuleDict:
    torch.manual_seed(settings.seed)
    return nn.ModuleDict({"pair": PairNetwork(settings.width), "person": PersonNetwork(settings.width)})


def rollout(networks: nn.ModuleDict, parameters: Parameters, crowd: Crowd) -> tuple[Tensor, Tensor]:
    """The states and `layout.SEEN` after each frame of the crowd's pushes."""
    engine, state, count = TorchEngine(networks), torch.tensor(crowd.state), len(crowd.state)
    people = torch.tensor(np.hstack([crowd.people, np.tile(parameters, (count, 1))]))
    memory, states = torch.zeros(count, 2 * cast(PersonNetwork, networks["person"]).width), []
    for push in torch.tensor(crowd.pushes):
        state, memory, _ = step(engine, state, memory, people, push)
        states.append(state)
    (seen,) = engine.apply(balance.appearance(), torch.cat(states), people.repeat(len(states), 1))
    return torch.stack(states), seen.unflatten(0, (len(states), count))


def fit_pendulum(
    settings: PendulumSettings,
    parameters: Parameters,
    trials: Sequence[Trial],
    follow_through: FollowThrough | None,
    say: Callable[[str], None],
) -> Pendulum:
    """With the networks that have the least pelvis error on the validation trials."""
    training = [trial for trial in trials if trial.split == "train"]
    if not any(trial.split == "val" for trial in trials):
        say("There is no validation trial, so the networks are chosen on their own training data.")
    networks, rng = untrained_networks(settings), np.random.default_rng(settings.seed)
    averaged, best, least = copy.deepcopy(networks), networks, math.inf
    optimizer = torch.optim.AdamW(
        networks.parameters(), weight_decay=settings.weight_decay, betas=(0.8, 0.99)
    )
    for number in range(1, settings.steps + 1):
        chosen = rng.permutation(len(training))[: settings.batch]
        crowd = Crowd.of([training[index] for index in chosen], follow_through, settings.frames)
        crowd = jittered(crowd, settings.jitter, rng)
        loss = pendulum_loss(*rollout(networks, parameters, crowd), crowd)
        optimizer.zero_grad()
        loss.backward()
        if not torch.nn.utils.clip_grad_norm_(networks.parameters(), 0.1).isfinite():
            raise NoSolutionError(f"The loss diverged at step {number}. Lower the learning_rate.")
        decay = (1 + math.cos(math.pi * (number - 1) / settings.steps)) / 2
        optimizer.param_groups[0]["lr"] = settings.learning_rate * decay * min(1, number / 10)
        optimizer.step()
        with torch.no_grad():
            for slow, fast in zip(averaged.parameters(), networks.parameters(), strict=True):
                slow.lerp_(fast, max(0.05, 1 / number))
            if number % settings.validate_every == 0 or number == settings.steps:
                error = validation_error(
                    Pendulum(averaged, parameters, follow_through), trials, settings.frames
                )
                if error < least:
                    best, least = copy.deepcopy(averaged), error
                say(f"Step {number} of {settings.steps}: loss {loss.item():.3f}, validation {error:.3f} m")
    return Pendulum(best, parameters, follow_through)


@torch.no_grad()
def validation_error(pendulum: Pendulum, trials: Sequence[Trial], frames: int) -> float:
    """The pelvis's mean distance in m on the validation trials, or on all if there is none."""
    held_out = [trial for trial in trials if trial.split == "val"] or trials
    crowd = Crowd.of(held_out, pendulum.follow_through, frames)
    return float(
        _mean_distance(rollout(pendulum.networks, pendulum.parameters, crowd)[1][..., :2], crowd.hips, crowd)
    )


def jittered(crowd: Crowd, spread: float, rng: np.random.Generator) -> Crowd:
    """Puts a random factor on each of the crowd's pushes and masses, in place."""
    crowd.pushes[:] *= np.exp(rng.normal(0, spread, crowd.trial[-1] + 1))[crowd.trial, None]
    crowd.people[:, 4] *= np.exp(rng.normal(0, spread / 2, len(crowd.people)))
    return crowd


def _mean_distance(ours: Tensor, theirs: np.ndarray, crowd: Crowd) -> Tensor:
    distances = ((ours - torch.tensor(theirs)).square().sum(dim=2) + 1e-6).sqrt()
    return (distances * torch.tensor(crowd.weights / crowd.weights.sum())).sum()


def _travel_error(seen: Tensor, crowd: Crowd) -> Tensor:
    """The mean square, in s², of each pelvis's last recorded miss over the push's gain in speed.

    In metres weak pushes hardly count, and by distances the model would follow only those who do not step.
    """
    ends = np.count_nonzero(crowd.weights, axis=0) - 1, np.arange(len(crowd.trial))
    impulses = np.linalg.norm((crowd.pushes[..., :2] + crowd.pushes[..., 2:4]).sum(axis=0), axis=1) / RATE
    gains = np.maximum(np.bincount(crowd.trial, impulses / crowd.people[:, 4]), _LEAST_GAIN)[crowd.trial]
    squares = (seen[ends][:, :2] - torch.tensor(crowd.hips[ends])).square().sum(dim=1)
    return (squares * torch.tensor(crowd.weights.sum(axis=0) / crowd.weights.sum() / gains**2)).sum()


def pendulum_loss(states: Tensor, seen: Tensor, crowd: Crowd) -> Tensor:
    """In m, of a `rollout` of the crowd."""
    speeds = (seen[..., 2:4].square().sum(dim=2) + 1e-6).sqrt()
    return (
        _mean_distance(seen[..., :2], crowd.hips, crowd)
        + LEAN_WEIGHT * _mean_distance(seen[..., 4:6], crowd.leans, crowd)
        + _mean_distance(states[..., 8:9], crowd.lengths[..., None], crowd)
        + _TRAVEL_WEIGHT * _travel_error(seen, crowd)
        + REST_WEIGHT * (speeds * torch.tensor(crowd.late)).sum()
    )
