"""The CasADi physics inside torch, so that training differentiates the very functions that users run."""

from typing import Any

import casadi as ca
import torch
from torch import Tensor, nn

from ocp.arrays import Ints
from ocp.nlp.mapped import on_rows, reverse
from ocp.push.physics import interaction
from ocp.push.physics.stepping import pairs_within


class _Physics(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, function: ca.Function, *tables: Tensor) -> tuple[Tensor, ...]:
        context.function, context.tables = function, [table.detach().numpy() for table in tables]
        return tuple(torch.from_numpy(table) for table in on_rows(function, *context.tables))

    @staticmethod
    def backward(context: Any, *seeds: Tensor) -> tuple[Tensor | None, ...]:
        needed = context.needs_input_grad[1:]
        adjoint = reverse(context.function, tuple(index for index, used in enumerate(needed) if used))
        pulled = iter(on_rows(adjoint, *context.tables, *(seed.numpy() for seed in seeds)))
        return None, *(torch.from_numpy(next(pulled)) if used else None for used in needed)


class TorchEngine:
    """Tables are in float64, and the networks in float32."""

    def __init__(self, networks: nn.ModuleDict) -> None:
        self._networks = networks

    def apply(self, function: ca.Function, *tables: Tensor) -> list[Tensor]:
        return list(_Physics.apply(function, *tables))

    def network(self, name: str, *tables: Tensor) -> list[Tensor]:
        first, *memory = self._networks[name](*(table.float() for table in tables))
        return [first.double(), *memory]

    def neighbours(self, seen: Tensor) -> Ints:
        # People who are nowhere have diverged, which the loss then shows.
        return pairs_within(seen.detach()[:, :2].nan_to_num(0, 0, 0).numpy(), interaction.REACH)

    def take(self, table: Tensor, rows: Ints) -> Tensor:
        return table.index_select(0, torch.from_numpy(rows))

    def add_up(self, table: Tensor, rows: Ints, count: int) -> Tensor:
        return table.new_zeros(count, table.shape[1]).index_add(0, torch.from_numpy(rows), table)
