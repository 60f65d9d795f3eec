"""Trains the skeleton restoration on windows that it rolls out by itself, and exports it."""

import copy
import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from pydantic import Field
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from ocp.errors import InputError, NoSolutionError
from ocp.files import toml
from ocp.learning.graphs import merged, traced_graph, write_verified
from ocp.learning.push.restoration.examples import Examples, Excerpts
from ocp.learning.push.restoration.network import Restorer
from ocp.push.experiments.trials import Trial
from ocp.push.restoration.figures import BEARING, DRIFT, OFFSET, POSE, POSTURE, STRIDE, UPPER
from ocp.push.restoration.guide import GUIDE, STEP, VELOCITY
from ocp.push.restoration.networks import FORMAT_VERSION, KIND, Restoration

# About how far a radian of each turned bone moves the joints that it carries, in metres and in sum.
_LEVERS = torch.tensor([1.5, 0.3, 0.3, 2.2, 0.9, 0.1, 0.05, 0.4, 0.4, 0.6, 0.6, 0.3, 0.3])
_SWINGING = 0.3  # m/s


class RestorationSettings(toml.Schema):
    """`window` counts steps at 30 Hz. `copies` and `made_up` are further sequences for each recorded one.

    The paper's ablation is `split = false`, one CVAE for the whole body, and `pendulum = false`.
    """

    seed: int = Field(0, ge=0)
    split: bool = True
    pendulum: bool = True
    width: int = Field(128, ge=4, le=1024)
    latent: int = Field(16, ge=1, le=256)
    steps: int = Field(3000, ge=1)
    batch: int = Field(96, ge=4, le=4096)
    window: int = Field(20, ge=2, le=120)
    learning_rate: float = Field(3e-3, gt=0, allow_inf_nan=False)
    weight_decay: float = Field(0.1, ge=0, allow_inf_nan=False)
    kl_weight: float = Field(0.01, ge=0, allow_inf_nan=False)
    copies: int = Field(3, ge=0, le=50)
    made_up: int = Field(2, ge=0, le=50)
    validate_every: int = Field(150, ge=1)


def training_examples(
    settings: RestorationSettings, trials: Sequence[Trial], rng: np.random.Generator
) -> Examples:
    train = [trial for trial in trials if trial.split == "train"]
    if not train or not (
        examples := Examples(train, settings.copies, settings.made_up, settings.pendulum, rng)
    ):
        raise InputError("Restoration needs a training trial in which someone moves.")
    return examples


def untrained_restorer(settings: RestorationSettings, poses: Tensor) -> Restorer:
    """`poses` (rows, `POSE`) set its scales."""
    return Restorer(poses, settings.width, settings.latent, settings.split, settings.pendulum)


def fit_restoration(
    settings: RestorationSettings, trials: Sequence[Trial], say: Callable[[str], None]
) -> Restorer:
    """Learns from the trials marked `train`, and returns the network that did best on those marked `val`."""
    rng, guided = np.random.default_rng(settings.seed), settings.pendulum
    torch.manual_seed(settings.seed)
    examples, val = (
        training_examples(settings, trials, rng),
        [trial for trial in trials if trial.split == "val"],
    )
    if not val or not (held_out := Examples(val, 0, 0, guided, rng)):
        say("Nobody moves in a validation trial, so the restoration is chosen on its own training data.")
        held_out = examples
    validation = held_out.whole()
    model = untrained_restorer(settings, examples.poses)
    best, least = model, math.inf
    optimizer = torch.optim.AdamW(model.parameters(), weight_decay=settings.weight_decay, fused=True)
    for step in range(1, settings.steps + 1):
        share = (step - 1) / settings.steps
        optimizer.param_groups[0]["lr"] = settings.learning_rate * min(step / 30, 1 - share)
        # Short windows first: they are cheap, and an untrained network strays at once.
        window = max(2, round(settings.window * min(1.0, 0.25 + 1.5 * share)))
        loss = restoration_loss(model, examples, settings, window, rng)
        optimizer.zero_grad()
        loss.backward()
        if not torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0).isfinite():
            raise NoSolutionError(f"The restoration diverged at step {step}. Lower the learning_rate.")
        optimizer.step()
        if step % settings.validate_every == 0 or step == settings.steps:
            with torch.no_grad():
                poses, swing, _ = _rolled_out(model, validation, encoded=0)
                error = float(_error(poses, validation) + _gait(poses, swing, validation))
            if error < least:
                best, least = copy.deepcopy(model), error
            say(
                f"Restoration step {step} of {settings.steps}: loss {loss.item():.3f}, validation {error:.3f}"
            )
    return best


def restoration_loss(
    model: Restorer, examples: Examples, settings: RestorationSettings, window: int, rng: np.random.Generator
) -> Tensor:
    """In m summed over the joints, on a batch of `window` steps along recorded paths."""
    batch = examples.sample(settings.batch, window, rng)
    poses, swing, latent = _rolled_out(model, _disturbed(batch), settings.batch // (6 if model.guided else 1))
    return _error(poses, batch) + _gait(poses, swing, batch) + settings.kl_weight * latent.sum()


def _disturbed(batch: Excerpts) -> Excerpts:
    """Starts beside the truth, to learn the way back, and noise that hides whose recording this is."""
    poses, guides, rows = batch.poses.clone(), batch.guides.clone(), len(batch.bearings)
    poses[:2, :, OFFSET] += 0.07 * torch.rand(rows, 1) * torch.randn(rows, 4)
    poses[:2, :, UPPER] *= 1.3 * torch.rand(rows, 1)
    poses[:2, :, POSTURE] *= 1 + 0.3 * torch.randn_like(poses[0, :, POSTURE])
    guides[..., VELOCITY.stop :] += 0.05 * torch.randn_like(guides[0, :, VELOCITY.stop :])
    return Excerpts(poses, guides, batch.bearings + 0.04 * torch.randn_like(batch.bearings), batch.weights)


def _rolled_out(model: Restorer, batch: Excerpts, encoded: int) -> tuple[Tensor, Tensor, Tensor]:
    """`encoded` rows take their codes from the encoder, and the rest as when running."""
    before, pose = batch.poses[:2]
    steps = []
    for truth, guide in zip(batch.poses[2:], batch.guides[2:], strict=True):
        drive = guide if model.guided else torch.randn(len(pose), 2 * model.latent) / math.sqrt(3)
        steps.append(model(pose, before, batch.bearings, drive, truth[:encoded] if encoded else None))
        before, pose = pose, steps[-1][0]
    poses, swing, latent = (torch.stack(part) for part in zip(*steps, strict=True))
    return poses, swing, latent.mean(dim=0)


def _distance(vectors: Tensor, size: int) -> Tensor:
    return (vectors.unflatten(-1, (-1, size)).square().sum(dim=-1) + 1e-5).sqrt()


def _mean(values: Tensor, batch: Excerpts) -> Tensor:
    weights = batch.weights[2:].sqrt()  # only the root, because windows are also drawn by weight
    return (values * weights).sum() / weights.sum().clamp(min=1)


def _error(poses: Tensor, batch: Excerpts) -> Tensor:
    """Roughly the summed distance of the joints from the truth."""
    miss = poses - batch.poses[2:]
    root = _distance(miss[..., DRIFT].cumsum(dim=0) * STEP, 2)[..., 0]
    heights, turns = miss[..., POSTURE].split([3, 3 * len(_LEVERS)], dim=-1)
    feet = 2.5 * _distance(miss[..., OFFSET], 2).sum(dim=-1)
    rise = _distance(heights, 1) @ torch.tensor([3.0, 3.0, 8.0])
    return _mean(22 * root + feet + rise + _distance(turns, 3) @ _LEVERS, batch)


def _gait(poses: Tensor, swing: Tensor, batch: Excerpts) -> Tensor:
    """Swinging when the recorded foot does and as fast, and never both feet at once."""
    stride, true = poses[..., STRIDE], batch.poses[2:, :, STRIDE]
    timing = binary_cross_entropy_with_logits(
        swing, (_distance(true, 2) > _SWINGING).float(), reduction="none"
    )
    gliding = _distance(stride, 2).min(dim=-1).values
    return _mean((0.15 * timing + 0.1 * _distance(stride - true, 2)).sum(dim=-1) + 0.5 * gliding, batch)


def export_restoration(model: Restorer, settings: RestorationSettings, path: Path) -> None:
    """The file appears only once ONNX Runtime has reproduced torch with it."""
    model, generator = copy.deepcopy(model).eval().requires_grad_(False), torch.Generator().manual_seed(0)
    # Seven rows, so that their number is not taken for one of the fixed sizes.
    widths = POSE, POSE, BEARING, GUIDE if model.guided else 2 * model.latent
    example = tuple(0.3 * torch.rand(7, width, generator=generator) for width in widths)
    graph = traced_graph(
        lambda pose, before, bearing, drive: model(pose, before, bearing, drive)[0],
        "step",
        (("pose", "before", "bearing", "drive"), ("next",)),
        example,
    )
    description = {"kind": KIND, "format_version": FORMAT_VERSION, "guided": model.guided}
    whole = merged([graph], description | {"settings": settings.model_dump(mode="json")})
    fewer = [part[:5] for part in example]
    exported = Restoration(whole, description).step(*(part.numpy() for part in fewer))[0]
    write_verified(whole, path, {"restoration": np.abs(exported - model(*fewer)[0].numpy()).max() < 1e-3})
