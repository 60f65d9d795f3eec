"""Tunes pendulums and the restoration that they share together, after each has been trained by itself."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from pydantic import Field
from torch import nn

from ocp.errors import NoSolutionError
from ocp.files import toml
from ocp.learning.push.end_to_end.anyone import as_anyone, resting_error
from ocp.learning.push.end_to_end.pose_loss import pose_errors
from ocp.learning.push.pendulum.training import Pendulum, PendulumSettings, jittered, pendulum_loss, rollout
from ocp.learning.push.restoration.network import Restorer
from ocp.learning.push.restoration.training import RestorationSettings, restoration_loss, training_examples
from ocp.motion.humanoid.joints import JOINTS
from ocp.push.experiments.protocols import Crowd
from ocp.push.experiments.trials import Trial

_GLIDING_WEIGHT, _RESTING_WEIGHT = 0.1, 0.6  # s; m/s²


class EndToEndSettings(toml.Schema):
    """`pose_weight` in 1/m is that of the joints' squared error against the parts' own losses in m."""

    seed: int = Field(0, ge=0)
    steps: int = Field(0, ge=0)
    batch: int = Field(32, ge=1)
    pose_weight: float = Field(10.0, gt=0, allow_inf_nan=False)
    pendulum_learning_rate: float = Field(2e-3, ge=0, allow_inf_nan=False)
    restoration_learning_rate: float = Field(2e-4, ge=0, allow_inf_nan=False)
    validate_every: int = Field(10, ge=1)


class Tuned(NamedTuple):
    """`step` is the one that was chosen, and 0 if none improved on the separate parts."""

    pendulums: Mapping[str, Pendulum]
    restorer: Restorer
    step: int


def fit_end_to_end(
    settings: tuple[EndToEndSettings, PendulumSettings, RestorationSettings],
    pendulums: Mapping[str, Pendulum],
    restorer: Restorer,
    trials: Sequence[Trial],
    say: Callable[[str], None],
) -> Tuned:
    """Copies of the parts with the least squared error of the joints on the validation trials.

    Each part keeps its own loss beside that error. On that alone, the restoration would answer its doubt
    about the leading foot by sliding both, and nothing would bring the pendulums to rest.
    """
    own, of_pendulum, of_restoration = settings
    training = [trial for trial in trials if trial.split == "train"]
    held_out = [trial for trial in trials if trial.split == "val"] or training
    rng = np.random.default_rng(own.seed)
    torch.manual_seed(own.seed)
    examples, now = (
        training_examples(of_restoration, trials, rng),
        copy.deepcopy(Tuned(pendulums, restorer, 0)),
    )
    parts: list[nn.Module] = [*(pendulum.networks for pendulum in now.pendulums.values()), now.restorer]
    rates = [own.pendulum_learning_rate] * len(pendulums) + [own.restoration_learning_rate]
    optimizer = torch.optim.Adam([{"params": part.parameters()} for part in parts], betas=(0.8, 0.99))
    best, least = copy.deepcopy(now), _validate(now, held_out, of_pendulum.frames, own.steps, say)
    for step in range(1, own.steps + 1):
        optimizer.zero_grad()
        for pendulum in now.pendulums.values():
            chosen = [training[index] for index in rng.permutation(len(training))[: own.batch]]
            frames, rest = of_pendulum.frames, pendulum.follow_through
            crowd = as_anyone(chosen, frames, rng) if rest is None else Crowd.of(chosen, rest, frames)
            crowd = jittered(crowd, of_pendulum.jitter, rng)
            states, seen = rollout(pendulum.networks, pendulum.parameters, crowd)
            errors = pose_errors(now.restorer, chosen, crowd, seen)
            loss = own.pose_weight * errors.squared + _GLIDING_WEIGHT * errors.gliding
            if rest is None:
                loss = loss + _RESTING_WEIGHT * resting_error(chosen, crowd, seen)
            (loss + pendulum_loss(states, seen, crowd)).backward()
        summed = restoration_loss(now.restorer, examples, of_restoration, of_restoration.window, rng)
        (len(pendulums) * summed / len(JOINTS)).backward()
        for part, group, rate in zip(parts, optimizer.param_groups, rates, strict=True):
            if not torch.nn.utils.clip_grad_norm_(part.parameters(), 0.1).isfinite():
                raise NoSolutionError(f"The pose loss diverged at step {step}. Lower the learning rates.")
            group["lr"] = rate * min(1, step / 5) * (1 + math.cos(math.pi * (step - 1) / own.steps)) / 2
        optimizer.step()
        if step % own.validate_every == 0 or step == own.steps:
            now = now._replace(step=step)
            if (error := _validate(now, held_out, of_pendulum.frames, own.steps, say)) < least:
                best, least = copy.deepcopy(now), error
    return best


@torch.no_grad()
def _validate(
    parts: Tuned, trials: Sequence[Trial], frames: int, steps: int, say: Callable[[str], None]
) -> float:
    total, words = 0.0, []
    for protocol, pendulum in parts.pendulums.items():
        crowd = Crowd.of(trials, pendulum.follow_through, frames)
        seen = rollout(pendulum.networks, pendulum.parameters, crowd)[1]
        errors = pose_errors(parts.restorer, trials, crowd, seen)
        total += float(errors.squared)
        words.append(f"{protocol} {errors.squared:.4f} m² (MPJPE {errors.distance:.4f} m)")
    say(f"End to end, step {parts.step} of {steps}: validation {', '.join(words)}")
    return total
