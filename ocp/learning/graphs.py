"""Traces torch functions, their derivatives included, into the ONNX files of `ocp.files.onnx_file`."""

import hashlib
import json
import logging
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import onnx
import torch
from onnx.compose import add_prefix
from torch import Tensor
from torch._decomp import get_decompositions
from torch.fx.experimental.proxy_tensor import make_fx

from ocp.errors import OcpError
from ocp.files.disk import replacing_file
from ocp.files.onnx_file import METADATA_KEY, checksum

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


def traced_graph(
    function: Callable[..., Any],
    name: str,
    names: tuple[Sequence[str], Sequence[str]],
    example: tuple[Tensor, ...],
    fixed_rows: bool = False,
) -> onnx.ModelProto:
    """`names` are those of the inputs and outputs.

    If the example has several rows, any number will do, unless `fixed_rows`.
    """
    inputs, outputs = names
    batched = len(example[0]) > 1 and not fixed_rows
    for talker in ("torch.onnx", "onnxscript"):
        logging.getLogger(talker).setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        mode: Literal["symbolic", "real"] = "symbolic" if batched else "real"
        traced = make_fx(function, _SPELT_OUT, tracing_mode=mode, _allow_non_fake_inputs=True)(*example)
        shapes = ({0: torch.export.Dim("seeds")},) * len(example) if batched else None
        program = torch.onnx.export(
            traced.eval(),
            example,
            input_names=inputs[: len(example)],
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


def merged(parts: Sequence[onnx.ModelProto], description: dict[str, Any]) -> onnx.ModelProto:
    """One model in which equal weights are stored once."""
    weights, shared = {}, {}
    graphs = [part.graph for part in parts]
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
    graph = onnx.helper.make_graph(nodes, METADATA_KEY, inputs, outputs, list(weights.values()))
    model = onnx.helper.make_model(graph, opset_imports=parts[0].opset_import, ir_version=parts[0].ir_version)
    onnx.helper.set_model_props(
        model, {METADATA_KEY: json.dumps(description | {"checksum": checksum(model)})}
    )
    return model


def write_verified(model: onnx.ModelProto, path: Path, agrees: Mapping[str, bool]) -> None:
    """`agrees` says for each named result whether ONNX Runtime reproduced torch's. All must."""
    for what, is_same in agrees.items():
        if not is_same:
            raise OcpError(f"The exported {what} differs from torch's, so it was not written.")
    with replacing_file(path) as new:
        new.write_bytes(model.SerializeToString())
