"""Writes a trained model as the three ONNX graphs that `ocp.prediction.model.network` runs."""

import copy
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ocp.arrays import Floats
from ocp.learning.forecaster import Forecaster, Trained
from ocp.learning.graphs import merged, traced_graph, write_verified
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.model.network import FORMAT_VERSION, GRAPHS, Network
from ocp.prediction.model.state import RATE, SIZE


def export(trained: Trained, path: Path, about: dict[str, Any] | None = None) -> None:
    """The file appears only once ONNX Runtime has reproduced torch with it. `about` joins its description."""
    model, history = copy.deepcopy(trained.model).eval().requires_grad_(False), trained.history

    def adjoint(memory: Tensor, delta: Tensor, states_seed: Tensor, memory_seed: Tensor) -> Any:
        return torch.func.vjp(model.step, memory, delta)[1]((states_seed, memory_seed))

    # Seven rows, so that the number of seeds is not taken for one of the fixed sizes.
    seeds = 7 if model.many_seeds else model.seeds_at_once
    past, delta = torch.zeros(1, history, SIZE), torch.zeros(seeds, model.stride, SIZE)
    bones = 0.2 * torch.randn(1, len(JOINTS), 3, generator=torch.Generator().manual_seed(0))
    memory = model.remember(past, bones).repeat(seeds, 1)
    functions: dict[str, tuple[Callable[..., Any], tuple[Tensor, ...]]] = {
        "encode": (lambda history, bones: model.remember(history, bones), (past, bones))
        if model.reads_bones
        else (lambda history: model.encode(history), (past,)),
        "step": (lambda memory, delta: model.step(memory, delta), (memory[:1], delta[:1])),
        "adjoint": (adjoint, (memory, delta, delta.clone(), memory.clone())),
    }
    parts = [
        traced_graph(call, name, GRAPHS[name], example, not model.many_seeds)
        for name, (call, example) in functions.items()
    ]
    description = {
        "format_version": FORMAT_VERSION,
        "skeleton": JOINTS,
        "rate": RATE,
        "history": history,
        "stride": model.stride,
        "errors": trained.errors.to_json(),
        "rates": trained.rates.to_json(),
        "validation_error": trained.validation_error,
    } | (about or {})
    if trained.spread is not None:
        description["spread"] = trained.spread.to_json()
    whole = merged(parts, description)
    write_verified(whole, path, _agreement(model, Network(path.stem, whole, description), bones))


def _agreement(model: Forecaster, network: Network, bones: Tensor) -> dict[str, bool]:
    rng = np.random.default_rng(0)
    past = model.pose_mean.numpy() + np.cumsum(rng.normal(scale=0.01, size=(network.history, SIZE)), axis=0)
    delta = torch.tensor(rng.normal(scale=0.002, size=(1, 12, SIZE)), dtype=torch.float32, requires_grad=True)
    seed = rng.normal(size=(1, 12, SIZE))
    states = model(torch.tensor(past[None], dtype=torch.float32), delta, bones)
    gradient = torch.autograd.grad(states, delta, torch.tensor(seed, dtype=torch.float32))[0]
    rollout = network.rollout(network.encode(past, bones[0].numpy()), delta.detach().numpy()[0])

    def is_near(ours: Floats, theirs: Tensor) -> bool:
        return bool(np.abs(ours - theirs.numpy()).max() <= 1e-3 * float(theirs.abs().max()))

    return {
        "network's forecast": is_near(rollout.states, states.detach()[0]),
        "network's derivative": is_near(rollout.pullback(seed), gradient),
    }
