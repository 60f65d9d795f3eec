"""Writes a trained model as the three ONNX graphs that `ocp.prediction.network` runs."""

import copy
import hashlib
import json
import logging
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np
import onnx
import torch
from onnx.compose import add_prefix
from torch import Tensor
from torch._decomp import get_decompositions
from torch.fx.experimental.proxy_tensor import make_fx

from ocp.errors import OcpError
from ocp.formats.disk import replacing_file
from ocp.learning.forecaster import Forecaster, Trained
from ocp.motion.humanoid import JOINTS
from ocp.prediction.network import FORMAT_VERSION, GRAPHS, METADATA_KEY, Network, checksum
from ocp.prediction.state import RATE, SIZE

_aten = torch.ops.aten


def _slice_backward(seed: Tensor, sizes: list[int], dim: int, start: int, end: int, step: int) -> Tensor:
    start, end, _ = slice(start, end).indices(sizes[dim])
    return torch.nn.functional.pad(
        seed, (0, 0) * (seed.dim() - 1 - dim % seed.dim()) + (start, sizes[dim] - end)
    )


# Derivatives that torch keeps as single operations, which ONNX lacks.
_SPELT_OUT: dict[Any, Callable[..., Any]] = {
    **get_decompositions(
        [
            _aten._softmax_backward_data,
            _aten.native_layer_norm,
            _aten.native_layer_norm_backward,
            _aten.gelu_backward,
            _aten.threshold_backward,
            _aten.select_backward,
        ]
    ),
    _aten.sigmoid_backward.default: lambda seed, y: seed * y * (1 - y),
    _aten.tanh_backward.default: lambda seed, y: seed * (1 - y * y),
    _aten.slice_backward.default: _slice_backward,
    _aten.silu_backward.default: lambda seed, x: seed * x.sigmoid() * (1 + x * (1 - x.sigmoid())),
}


def export(trained: Trained, path: Path, about: dict[str, Any] | None = None) -> None:
    """The file appears only once ONNX Runtime has reproduced torch with it. `about` joins its description."""
    model, history = copy.deepcopy(trained.model).eval().requires_grad_(False), trained.history

    def adjoint(memory: Tensor, delta: Tensor, states_seed: Tensor, memory_seed: Tensor) -> Any:
        return torch.func.vjp(model.step, memory, delta)[1]((states_seed, memory_seed))

    # Seven rows, so that the number of seeds is not taken for one of the fixed sizes.
    seeds = 7 if model.many_seeds else 1
    past, delta = torch.zeros(1, history, SIZE), torch.zeros(seeds, model.stride, SIZE)
    memory = model.encode(past).repeat(seeds, 1)
    parts = {
        "encode": _graph(lambda history: model.encode(history), "encode", (past,)),
        "step": _graph(lambda memory, delta: model.step(memory, delta), "step", (memory[:1], delta[:1])),
        "adjoint": _graph(adjoint, "adjoint", (memory, delta, delta.clone(), memory.clone())),
    }
    whole = _merged(parts)
    description = {
        "format_version": FORMAT_VERSION,
        "skeleton": JOINTS,
        "rate": RATE,
        "history": history,
        "stride": model.stride,
        "errors": trained.errors.to_json(),
        "rates": trained.rates.to_json(),
        "validation_error": trained.validation_error,
        "checksum": checksum(whole),
    } | (about or {})
    onnx.helper.set_model_props(whole, {METADATA_KEY: json.dumps(description)})
    _check_match(model, Network(path.stem, whole, description))
    with replacing_file(path) as new:
        new.write_bytes(whole.SerializeToString())


def _graph(function: Callable[..., Any], name: str, example: tuple[Tensor, ...]) -> onnx.ModelProto:
    inputs, outputs = GRAPHS[name]
    batched = len(example[0]) > 1
    logging.getLogger("torch.onnx").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        mode: Literal["symbolic", "real"] = "symbolic" if batched else "real"
        traced = make_fx(function, _SPELT_OUT, tracing_mode=mode, _allow_non_fake_inputs=True)(*example)
        shapes = ({0: torch.export.Dim("seeds")},) * len(example) if batched else None
        program = torch.onnx.export(
            traced.eval(),
            example,
            input_names=inputs,
            output_names=outputs,
            dynamic_shapes=shapes,
            verbose=False,
        )
    assert program is not None
    model = program.model_proto
    for number, node in enumerate(model.graph.node):
        node.name = str(number)
        del node.metadata_props[:]  # stack traces, with the paths of the machine that trained
    for item in (*model.graph.input, *model.graph.output, *model.graph.initializer):
        del item.metadata_props[:]
    return add_prefix(model, f"{name}/")


def _merged(parts: dict[str, onnx.ModelProto]) -> onnx.ModelProto:
    """One model in which equal weights are stored once."""
    weights, shared = {}, {}
    graphs = [part.graph for part in parts.values()]
    for item in (item for graph in graphs for item in graph.initializer):
        name, item.name = item.name, ""
        item.name = shared[name] = "weights/" + hashlib.sha256(item.SerializeToString()).hexdigest()[:12]
        weights[item.name] = item
    nodes = [node for graph in graphs for node in graph.node]
    for node in nodes:
        node.input[:] = [shared.get(name, name) for name in node.input]
    inputs, outputs = (
        [item for graph in graphs for item in getattr(graph, end)] for end in ("input", "output")
    )
    graph = onnx.helper.make_graph(nodes, "predictor", inputs, outputs, list(weights.values()))
    return onnx.helper.make_model(
        graph, opset_imports=parts["step"].opset_import, ir_version=parts["step"].ir_version
    )


def _check_match(model: Forecaster, network: Network) -> None:
    rng = np.random.default_rng(0)
    past = model.pose_mean.numpy() + np.cumsum(rng.normal(scale=0.01, size=(network.history, SIZE)), axis=0)
    delta = torch.tensor(rng.normal(scale=0.002, size=(1, 12, SIZE)), dtype=torch.float32, requires_grad=True)
    seed = rng.normal(size=(1, 12, SIZE))
    states = model(torch.tensor(past[None], dtype=torch.float32), delta)
    gradient = torch.autograd.grad(states, delta, torch.tensor(seed, dtype=torch.float32))[0]
    rollout = network.rollout(network.encode(past), delta.detach().numpy()[0])
    for what, ours, theirs in (
        ("forecast", rollout.states, states.detach()[0]),
        ("derivative", rollout.pullback(seed), gradient),
    ):
        if not np.abs(ours - theirs.numpy()).max() <= 1e-3 * float(theirs.abs().max()):
            raise OcpError(f"The exported network's {what} differs from torch's, so it was not written.")
