"""How a trained model errs on the validation windows, for refinement and for its uncertainty."""

import torch

from ocp.learning.forecaster import Forecaster
from ocp.learning.kinematics import joint_positions
from ocp.learning.training.windows import Batch
from ocp.prediction.model.error_model import ErrorModel
from ocp.prediction.model.spread import Spread
from ocp.prediction.model.state import RATE


@torch.no_grad()
def spread(model: Forecaster, batch: Batch) -> Spread:
    forecast = model.eval()(batch.history, torch.zeros_like(batch.future), batch.offsets)
    past, ours, theirs = (
        joint_positions(states, batch.offsets).permute(2, 3, 0, 1).numpy()
        for states in (batch.history, forecast, batch.future)
    )
    return Spread.fit(past, ours, theirs, batch.known.numpy() > 0)


@torch.no_grad()
def error_model(model: Forecaster, batch: Batch) -> ErrorModel:
    """Finds, step by step, the δ that make the model reproduce the batch's futures."""
    frames = max(5, min(int(RATE), int(batch.known.sum(dim=1).quantile(0.6))))
    whole = batch.known[:, frames - 1] > 0
    memory, controls = model.eval().remember(batch.history[whole], batch.offsets[whole]), []
    future = torch.nn.functional.pad(batch.future[whole], (0, 0, 0, model.stride))
    for first in range(0, frames, model.stride):
        target = future[:, first : first + model.stride]
        delta = torch.zeros_like(target, requires_grad=True)
        # A step's states move by the running sum of δ, rotated. Differences undo the sum, both on the way
        # in and in the reverse pass, which then undoes the rotation.
        with torch.enable_grad():
            states = model.step(memory, delta)[0]
        missing = (target - states).diff(dim=1, prepend=torch.zeros_like(target[:, :1]))
        seed = -missing.diff(dim=1, append=torch.zeros_like(target[:, :1]))
        controls.append(torch.autograd.grad(states, delta, seed)[0])
        memory = model.step(memory, controls[-1])[1]
    return ErrorModel.fit(
        batch.history[whole].double().numpy(), torch.cat(controls, dim=1)[:, :frames].double().numpy()
    )
