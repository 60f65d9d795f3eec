"""A network file's step as eager torch operations, for the method that the prediction paper uses."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import onnx


def torch_step(path: Path) -> Callable[..., Any]:
    """It is read from the file, so that the weights are the same."""
    import torch

    def split(x: Any, sizes: Any = None, *, axis: int, num_outputs: int = 0) -> Any:
        return x.chunk(num_outputs, axis) if sizes is None else x.split(sizes, axis)

    def cut(x: Any, starts: Any, ends: Any, axes: Any, *_: Any) -> Any:
        return x[(slice(None),) * (axes[0] % x.dim()) + (slice(starts[0], ends[0]),)]

    operations: dict[str, Callable[..., Any]] = {
        "Split": split,
        "Slice": cut,
        "Gemm": lambda x, weights, bias, transB=0, **_: torch.addmm(
            bias, x, weights.T if transB else weights
        ),
        "Concat": lambda *parts, axis: torch.cat(parts, axis),
        "Reshape": lambda x, shape, **_: x.reshape(shape),
        "Expand": lambda x, shape: x.expand(torch.broadcast_shapes(x.shape, shape)),
        "Transpose": lambda x, perm: x.permute(perm),
        "ReduceSum": lambda x, axes, keepdims=1, **_: x.sum(axes, keepdim=bool(keepdims)),
        "Softmax": lambda x, axis: x.softmax(axis),
        "Pad": lambda x, pads, *_, **__: torch.nn.functional.pad(x, (pads[x.dim() - 1], pads[-1])),
        "Squeeze": lambda x, axes: x.squeeze(axes[0]),
        "Unsqueeze": lambda x, axes: x.unsqueeze(axes[0]),
    }
    graph, constants = onnx.load(path).graph, {}
    for item in graph.initializer:
        array = onnx.numpy_helper.to_array(item)
        constants[item.name] = array.tolist() if array.dtype.kind == "i" else torch.tensor(array)
    program = [
        (
            operations.get(node.op_type) or getattr(torch, node.op_type.lower()),
            list(node.input),
            list(node.output),
            {item.name: onnx.helper.get_attribute_value(item) for item in node.attribute},
        )
        for node in graph.node
        if node.name.startswith("step/")
    ]

    def step(memory: Any, delta: Any) -> tuple[Any, Any]:
        values = constants | {"step/memory": memory, "step/delta": delta}
        for operation, inputs, outputs, attributes in program:
            result = operation(*(values[name] for name in inputs), **attributes)
            values.update(zip(outputs, result if len(outputs) > 1 else [result], strict=True))
        return values["step/states"], values["step/next_memory"]

    return step
