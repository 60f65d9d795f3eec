"""The pendulum's learned parts. Their forces follow given directions, to turn and mirror with a scene."""

import torch
from torch import Tensor, nn

from ocp.push.physics import layout

_ACCELERATION = 4.0  # m/s², the scale of the outputs
_STRETCH = 0.25


def _perceptron(inputs: int, width: int, outputs: int) -> nn.Sequential:
    last = nn.Linear(width, outputs)
    last.weight.data *= 0.1
    last.bias.data *= 0
    return nn.Sequential(nn.Linear(inputs, width), nn.Tanh(), nn.Linear(width, width), nn.Tanh(), last)


class PairNetwork(nn.Module):
    """`layout.PAIR_INPUT` → `layout.LEARNED_CONTACT`, along the line between the two."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.layers = _perceptron(layout.PAIR_INPUT["features"], width, 2)

    def forward(self, table: Tensor) -> tuple[Tensor]:
        features, away = table.split(list(layout.PAIR_INPUT.values()), dim=1)
        force, couple = (_ACCELERATION * self.layers(features)).split(1, dim=1)
        return (torch.cat([force * away, couple * away], dim=1),)


class PersonNetwork(nn.Module):
    """`layout.PERSON_INPUT` and the memory → `layout.CORRECTION` and the next memory.

    An LSTM gives the forces along the shove, and gains on the motion across it. The rod network follows.
    """

    def __init__(self, width: int) -> None:
        super().__init__()
        features, self.width = layout.PERSON_INPUT["features"], width
        self.gates = nn.Linear(features + width, 4 * width)
        self.gates.bias.data[:width] += 2.0  # forget slowly
        self.forces = _perceptron(features + width, width, 2 + 2 * layout.PERSON_INPUT["across"])
        self.rod = _perceptron(features + 2, width // 2, 1)

    def forward(self, table: Tensor, memory: Tensor) -> tuple[Tensor, Tensor]:
        features, sideways, along, alert = table.split(list(layout.PERSON_INPUT.values()), dim=1)
        hidden, cell = memory.split(self.width, dim=1)
        gates, fresh = self.gates(torch.cat([features, hidden], dim=1)).split([3 * self.width, self.width], 1)
        keep, admit, show = gates.sigmoid().split(self.width, dim=1)
        # Scaled by `alert`, the memory stays empty however long a person waits for their push.
        cell = keep * cell + alert * admit * fresh.tanh()
        hidden = show * cell.tanh()
        pushes, hip_gains, cart_gains = self.forces(torch.cat([features, hidden], dim=1)).split([2, 3, 3], 1)
        x, y = along.split(1, dim=1)
        across, forces = torch.cat([-y, x], dim=1), []
        for push, gains in zip(pushes.split(1, dim=1), (hip_gains, cart_gains), strict=True):
            forces.append(_ACCELERATION * push * along + (gains * sideways).sum(dim=1, keepdim=True) * across)
        stretch = _STRETCH * self.rod(torch.cat([features, pushes], dim=1)).tanh()
        return alert * torch.cat([*forces, stretch], dim=1), torch.cat([hidden, cell], dim=1)
