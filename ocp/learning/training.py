"""The training loop. A step's randomness comes from its number, so a resumed run is the same run."""

import hashlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from torch import Tensor

from ocp.errors import InputError, NoSolutionError
from ocp.learning.checkpoint import Run, untrained
from ocp.learning.forecaster import Forecaster
from ocp.learning.losses import LOSSES, Poses
from ocp.learning.recipe import Recipe
from ocp.learning.windows import Batch, Windows
from ocp.prediction.corpus import Clip
from ocp.prediction.error_model import ErrorModel
from ocp.prediction.state import RATE

_VALIDATION_WINDOWS = 1200
_SECONDS_BETWEEN_SAVES = 30
_WARM_UP = 100  # steps


def fit(
    recipe: Recipe, clips: Sequence[Clip], checkpoint: Path, say: Callable[[str], None]
) -> tuple[Forecaster, ErrorModel, float]:
    """The best model on the validation clips, how it errs on them, and its error there in metres."""
    settings = recipe.training
    training, held_out = (
        Windows(
            [clip for clip in clips if clip.entry.split == split],
            settings.history,
            settings.future,
            recipe.data,
        )
        for split in ("train", "val")
    )
    if not len(training.usable):
        raise InputError(
            f"No training recording lasts the {(settings.history + 5) / RATE:.2f} s that a window needs."
        )
    if not len(held_out.usable):
        say("There is no validation recording, so the model is chosen on its own training data.")
    validation = (held_out if len(held_out.usable) else training).spread(_VALIDATION_WINDOWS)

    model, typical = untrained(recipe), training.sample(2000, np.random.default_rng(settings.seed))
    model.set_scales(typical.history)
    fingerprint = hashlib.sha256(
        repr([(clip.entry, len(clip.motion.time)) for clip in clips]).encode()
    ).hexdigest()
    run = Run(recipe, model, fingerprint)
    if checkpoint.exists():
        run.resume(checkpoint)
        say(f"Resuming after step {run.step}.")

    first, started = run.step, time.monotonic()
    saved = started
    while run.step < settings.steps:
        with _products_in("bf16" if settings.bfloat16 else "ieee"):
            loss = _advance(run, recipe, training)
        if not math.isfinite(loss):
            kept = f"; {checkpoint} keeps the last good state" if checkpoint.exists() else ""
            raise NoSolutionError(f"The loss diverged at step {run.step + 1}{kept}. Lower the learning_rate.")
        run.step += 1
        is_due = run.step % settings.validate_every == 0 or run.step == settings.steps
        if is_due and (error := _validation_error(run.averaged, validation)) < run.best_error:
            run.best_error = error
            run.best.load_state_dict(run.averaged.state_dict())
        if is_due or time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
            run.save(checkpoint)
            saved = time.monotonic()
            left = (saved - started) / (run.step - first) * (settings.steps - run.step) / 60
            checked = f", validation {error:.3f} m (best {run.best_error:.3f})" if is_due else ""
            say(f"Step {run.step} of {settings.steps}: loss {loss:.3f}{checked}, {left:.0f} min left")
    if not math.isfinite(run.best_error):
        raise NoSolutionError(
            "The loss diverged: no validation gave a finite error. Lower the learning_rate."
        )
    return run.best.eval(), error_model(run.best, validation), run.best_error


@contextmanager
def _products_in(precision: str) -> Iterator[None]:
    """A processor that lacks bfloat16 keeps to float32."""
    products = cast(Any, torch.backends.mkldnn).matmul
    before, products.fp32_precision = products.fp32_precision, precision
    try:
        yield
    finally:
        products.fp32_precision = before


def _advance(run: Run, recipe: Recipe, windows: Windows) -> float:
    settings, rng = recipe.training, np.random.default_rng([recipe.training.seed, run.step])
    torch.manual_seed(int(rng.integers(2**62)))
    batch = windows.sample(settings.batch, rng)
    loss = (_losses(run.model.train(), batch, recipe.losses, settings.loss_stride)).sum() / settings.batch
    run.optimizer.zero_grad()
    loss.backward()
    if not torch.nn.utils.clip_grad_norm_(run.model.parameters(), 1.0).isfinite():
        return math.nan
    decay = (1 + math.cos(math.pi * run.step / settings.steps)) / 2 if settings.cosine_decay else 1
    run.optimizer.param_groups[0]["lr"] = settings.learning_rate * decay * min(1, (run.step + 1) / _WARM_UP)
    run.optimizer.step()
    with torch.no_grad():
        for slow, fast in zip(run.averaged.parameters(), run.model.parameters(), strict=True):
            slow.lerp_(fast, 1 - min(settings.averaging, run.step / (run.step + 10)))
    return loss.item()


def _losses(model: Forecaster, batch: Batch, weights: dict[str, float], stride: int) -> Tensor:
    """Each window's weighted losses, averaged over the future; frames past a clip's end count as zero."""
    frames = slice(stride - 1, None, stride)
    states = model(batch.history, torch.zeros_like(batch.future))
    predicted, true = Poses(states[:, frames], batch.offsets), Poses(batch.future[:, frames], batch.offsets)
    total = sum(weight * LOSSES[name](predicted, true) for name, weight in weights.items() if weight)
    return (total * batch.known[:, frames]).mean(dim=1)


@torch.no_grad()
def _validation_error(model: Forecaster, batch: Batch) -> float:
    """The summed error of the key joints, averaged over the future and weighted by category."""
    errors = _losses(model.eval(), batch, {"joint_position": 1.0}, 1)
    return float((errors * batch.weights).sum() / (batch.known.mean(dim=1) * batch.weights).sum())


@torch.no_grad()
def error_model(model: Forecaster, batch: Batch) -> ErrorModel:
    """Finds, step by step, the δ that make the model reproduce the batch's futures."""
    frames = max(5, min(int(RATE), int(batch.known.sum(dim=1).quantile(0.6))))
    whole = batch.known[:, frames - 1] > 0
    memory, controls = model.eval().encode(batch.history[whole]), []
    future = torch.nn.functional.pad(batch.future[whole], (0, 0, 0, model.stride))
    for first in range(0, frames, model.stride):
        target = future[:, first : first + model.stride]
        delta = torch.zeros_like(target, requires_grad=True)
        # δ moves a step's states by a rotation of itself, so one reverse pass inverts that exactly.
        with torch.enable_grad():
            states = model.step(memory, delta)[0]
            controls.append(torch.autograd.grad(states, delta, target - states.detach())[0])
        memory = model.step(memory, controls[-1])[1]
    return ErrorModel.fit(
        batch.history[whole].double().numpy(), torch.cat(controls, dim=1)[:, :frames].double().numpy()
    )
