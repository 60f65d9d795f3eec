"""Writes the pendulum's parameters and learned parts as the file that `ocp.push.physics.model` reads."""

import copy
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from ocp.files.onnx_file import Graph
from ocp.learning.graphs import merged, traced_graph, write_verified
from ocp.push.physics import layout
from ocp.push.physics.model import FORMAT_VERSION, KIND, NETWORKS, PushModel


def export_pendulum(networks: nn.ModuleDict, memory: int, description: dict[str, Any], path: Path) -> None:
    """The file appears only once ONNX Runtime has reproduced torch with it."""
    networks = copy.deepcopy(networks).eval().requires_grad_(False)
    widths = {"pair": [layout.size(layout.PAIR_INPUT)], "person": [layout.size(layout.PERSON_INPUT), memory]}
    generator, parts, examples = torch.Generator().manual_seed(0), [], {}
    for name, (inputs, outputs) in NETWORKS.items():
        forward, adjoint = _functions(networks[name], len(inputs))
        # Seven rows, so that their number is not taken for one of the fixed sizes.
        tables = tuple(torch.randn(7, width, generator=generator) for width in widths[name])
        seeded = (*tables, *(torch.randn(table.shape, generator=generator) for table in forward(*tables)))
        names = [*inputs, *(f"{end}_seed" for end in outputs)], [f"{end}_seed" for end in inputs]
        parts.append(traced_graph(forward, name, (inputs, outputs), tables))
        parts.append(traced_graph(adjoint, f"{name}_adjoint", names, seeded))
        examples[name] = (forward, tables), (adjoint, seeded)
    description = {"kind": KIND, "format_version": FORMAT_VERSION} | description
    whole = merged(parts, description)
    model, agrees = PushModel(path.stem, whole, description), {}
    for name, (forward_case, adjoint_case) in examples.items():
        agrees[f"{name} network"] = _agrees(model.graphs[name], *forward_case)
        agrees[f"{name} network's derivative"] = _agrees(model.adjoints[name], *adjoint_case)
    write_verified(whole, path, agrees)


def _agrees(graph: Graph, function: Callable[..., Any], tables: tuple[Tensor, ...]) -> bool:
    ours = np.hstack(graph(*(table[:3].numpy() for table in tables)))
    return np.allclose(ours, torch.cat(function(*tables), dim=1)[:3], rtol=1e-3, atol=1e-4)


def _functions(network: nn.Module, count: int) -> tuple[Callable[..., Any], Callable[..., Any]]:
    def forward(*tables: Tensor) -> Any:
        return network(*tables)

    def adjoint(*tables: Tensor) -> Any:
        return torch.func.vjp(network, *tables[:count])[1](tables[count:])

    return forward, adjoint
