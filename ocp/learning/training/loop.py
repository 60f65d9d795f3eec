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
from ocp.files.disk import writing_to
from ocp.learning.forecaster import Forecaster, Trained
from ocp.learning.positions import Positions
from ocp.learning.training.checkpoint import Run, start_from, untrained
from ocp.learning.training.losses import joint_position, kinematic_losses, needs_truth, truth_losses
from ocp.learning.training.poses import TorchPoses
from ocp.learning.training.recipe import Recipe
from ocp.learning.training.residuals import error_model, spread
from ocp.learning.training.windows import Batch, Windows
from ocp.prediction.data.corpus import Clip
from ocp.prediction.data.strides import steady_walks
from ocp.prediction.model.rates import RateStatistics
from ocp.prediction.model.state import RATE

_VALIDATION_WINDOWS = 1200
_SPREAD_FRAMES = 120
_SECONDS_BETWEEN_SAVES = 30
_DIVERGED = 20  # times the error of the untrained model


def fit(recipe: Recipe, clips: Sequence[Clip], checkpoint: Path, say: Callable[[str], None]) -> Trained:
    """The model that did best on the validation clips, and how it errs on them."""
    run, settings = trained_run(recipe, clips, checkpoint, say), recipe.training
    near, far = (_held_out(recipe, clips, frames) for frames in (settings.future, _SPREAD_FRAMES))
    errors = error_model(run.best, near.spread(_VALIDATION_WINDOWS))
    scatter = spread(run.best, far.spread(2 * _VALIDATION_WINDOWS))
    usual = _windows(recipe, clips, "train", settings.future).usual_rates()
    return Trained(run.best.eval(), settings.history, errors, usual, run.best_error, scatter)


def trained_run(recipe: Recipe, clips: Sequence[Clip], checkpoint: Path, say: Callable[[str], None]) -> Run:
    """The run after the recipe's last step."""
    settings = recipe.training
    training = _windows(recipe, clips, "train", settings.future)
    if not len(training.usable):
        raise InputError(
            f"No training recording lasts the {(settings.history + 5) / RATE:.2f} s that a window needs."
        )
    if not len(_windows(recipe, clips, "val", settings.future).usable):
        say("There is no validation recording, so the model is chosen on its own training data.")
    validation = _held_out(recipe, clips, settings.future).spread(_VALIDATION_WINDOWS)

    model, typical = untrained(recipe), training.sample(2000, np.random.default_rng(settings.seed))
    model.set_scales(typical.history)
    for module in model.modules():
        if isinstance(module, Positions):
            module.set_scales(typical.history, typical.offsets)
    if settings.start_from and not checkpoint.exists():
        start_from(Path(settings.start_from), recipe, model)
    probe = training.spread(32)
    limit = _DIVERGED * max(_validation_error(model, probe), 1.0)
    fingerprint = hashlib.sha256(
        repr([(clip.entry, len(clip.motion.time)) for clip in clips]).encode()
    ).hexdigest()
    run = Run(recipe, model, fingerprint)
    if checkpoint.exists():
        run.resume(checkpoint)
        say(f"Resuming after step {run.step}.")
    with writing_to(checkpoint.parent):
        checkpoint.parent.mkdir(parents=True, exist_ok=True)

    if run.step < settings.steps:
        say(
            f"Training up to step {settings.steps}. It is saved every {_SECONDS_BETWEEN_SAVES} s, and a "
            "rerun resumes from there. The validation error is the summed distance of nine joints."
        )
    usual = None if all(map(needs_truth, recipe.losses)) else training.usual_rates()
    distant = _distant_windows(recipe, clips) if run.step < settings.steps else []
    first, started = run.step, time.monotonic()
    saved = started
    while run.step < settings.steps:
        with _products_in("bf16" if settings.bfloat16 else "ieee"):
            loss = _advance(run, recipe, training, distant, usual)
        run.step += 1
        _check_bounded(loss, math.inf, run.step, checkpoint)
        is_due = run.step % settings.validate_every == 0 or run.step == settings.steps
        if is_due or time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
            # The last step may itself have ruined the weights, and those must not replace good ones.
            _check_bounded(_validation_error(run.model, probe), limit, run.step, checkpoint)
            if is_due and (error := _validation_error(run.averaged, validation)) < run.best_error:
                run.best_error = error
                run.best.load_state_dict(run.averaged.state_dict())
            run.save(checkpoint)
            saved = time.monotonic()
            left = (saved - started) / (run.step - first) * (settings.steps - run.step) / 60
            checked = f", validation {error:.3f} m (best {run.best_error:.3f})" if is_due else ""
            say(f"Step {run.step} of {settings.steps}: loss {loss:.3f}{checked}, {left:.0f} min left")
    if not math.isfinite(run.best_error):
        raise NoSolutionError(
            "The loss diverged: no validation gave a finite error. Lower the learning_rate."
        )
    return run


def _windows(recipe: Recipe, clips: Sequence[Clip], split: str, future: int) -> Windows:
    return Windows(
        [clip for clip in clips if clip.entry.split == split], recipe.training.history, future, recipe.data
    )


def _held_out(recipe: Recipe, clips: Sequence[Clip], future: int) -> Windows:
    windows = _windows(recipe, clips, "val", future)
    return windows if len(windows.usable) else _windows(recipe, clips, "train", future)


def _distant_windows(recipe: Recipe, clips: Sequence[Clip]) -> list[Windows]:
    """What the long steps learn from in turn: steady walks twice as often as people at rest."""
    settings = recipe.training
    if not settings.long_every:
        return []
    clips = [clip for clip in clips if clip.entry.split == "train"]
    walks = list(steady_walks(clips, settings.history + settings.long_future))
    walking = Windows(walks, settings.history, settings.long_future, recipe.data, whole=True)
    resting = Windows(clips, settings.history, settings.long_future, recipe.data, at_rest=True)
    return [windows for windows in (walking, walking, resting) if len(windows.usable)]


def _check_bounded(loss: float, limit: float, step: int, checkpoint: Path) -> None:
    if not loss < limit:
        kept = f"; {checkpoint} keeps the last good state" if checkpoint.exists() else ""
        raise NoSolutionError(f"The loss diverged at step {step}{kept}. Lower the learning_rate.")


@contextmanager
def _products_in(precision: str) -> Iterator[None]:
    """A processor that lacks bfloat16 keeps to float32."""
    products = cast(Any, torch.backends.mkldnn).matmul
    before, products.fp32_precision = products.fp32_precision, precision
    try:
        yield
    finally:
        products.fp32_precision = before


def _advance(
    run: Run, recipe: Recipe, windows: Windows, distant: Sequence[Windows], usual: RateStatistics | None
) -> float:
    settings, rng = recipe.training, np.random.default_rng([recipe.training.seed, run.step])
    torch.manual_seed(int(rng.integers(2**62)))
    count, weight = settings.batch, 1.0
    if distant and run.step % settings.long_every == settings.long_every - 1:
        # Errors grow with time, and must not drown those of the first second.
        weight = min(settings.future / settings.long_future, 1)
        windows, count = distant[run.step // settings.long_every % len(distant)], math.ceil(weight * count)
    loss = weight * _loss(run.model.train(), windows.sample(count, rng), recipe, usual)
    run.optimizer.zero_grad()
    loss.backward()
    if not torch.nn.utils.clip_grad_norm_(run.model.parameters(), 1.0).isfinite():
        return math.nan
    run.optimizer.param_groups[0]["lr"] = settings.rate_at(run.step)
    run.optimizer.step()
    with torch.no_grad():
        for slow, fast in zip(run.averaged.parameters(), run.model.parameters(), strict=True):
            slow.lerp_(fast, 1 - min(settings.averaging, run.step / (run.step + 10)))
    return loss.item()


def _loss(model: Forecaster, batch: Batch, recipe: Recipe, usual: RateStatistics | None) -> Tensor:
    """The weighted losses, averaged over windows and frames; frames past a clip's end count as zero."""
    frames = slice(recipe.training.loss_stride - 1, None, recipe.training.loss_stride)
    states = model(batch.history, torch.zeros_like(batch.future), batch.offsets)
    predicted, true = (
        TorchPoses(states[:, frames], batch.offsets),
        TorchPoses(batch.future[:, frames], batch.offsets),
    )
    against_truth = truth_losses(recipe.losses, predicted, true) * batch.known[:, frames]
    if usual is None:
        return against_truth.mean()
    continued = TorchPoses(torch.cat([batch.history[:, -2:], states], dim=1), batch.offsets)
    return against_truth.mean() + kinematic_losses(recipe.losses, continued, usual).mean()


@torch.no_grad()
def _validation_error(model: Forecaster, batch: Batch) -> float:
    """The summed error of the key joints, averaged over the future and weighted by category."""
    states = model.eval()(batch.history, torch.zeros_like(batch.future), batch.offsets)
    errors = joint_position(TorchPoses(states, batch.offsets), TorchPoses(batch.future, batch.offsets))
    errors = (errors * batch.known).mean(dim=1)
    return float((errors * batch.weights).sum() / (batch.known.mean(dim=1) * batch.weights).sum())
