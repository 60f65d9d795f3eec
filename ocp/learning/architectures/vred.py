"""The position-velocity recurrent encoder-decoder (Wang and Feng), as adapted by Kratzer et al.

A stack of GRU cells sees the pose, without the base position, and its velocity. It predicts the next
velocity, δ is added to that, and the sum both advances the state and is fed back.
"""

import torch
from pydantic import Field
from torch import Tensor, nn

from ocp.formats import toml
from ocp.learning.forecaster import Forecaster, turned
from ocp.prediction.state import HEADING, SIZE


class Settings(toml.Model):
    """`head` is the width of a hidden layer after the cells, or 0 for none.

    With `relative_heading` the cells do not see the heading either, and the base velocity is in the
    person's own axes. Without it they have to learn that from the heading augmentation.
    """

    layers: int = Field(3, ge=1, le=8)
    width: int = Field(1000, ge=4, le=4096)
    head: int = Field(0, ge=0, le=4096)
    dropout: float = Field(0.0, ge=0, lt=1)
    relative_heading: bool = False


class Model(Forecaster):
    """The memory is the last state, its velocity, and each cell's hidden state."""

    seen: Tensor

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings, width = settings, settings.width
        sizes = [2 * SIZE, *[width] * (settings.layers - 1)]
        self.from_input = nn.ModuleList(nn.Linear(size, 3 * width) for size in sizes)
        self.from_hidden = nn.ModuleList(nn.Linear(width, 3 * width) for _ in sizes)
        self.dropout = nn.Dropout(settings.dropout)
        self.head = nn.Linear(width + 2 * SIZE, settings.head) if settings.head else None
        self.output = nn.Linear(settings.head or width, SIZE)
        self.output.weight.data *= 0.1
        self.carry = nn.Parameter(torch.full((SIZE,), 0.6))  # the share of the last velocity that stays
        hidden = [0, 1, 2, HEADING] if settings.relative_heading else [0, 1, 2]
        self.register_buffer("seen", torch.ones(SIZE).index_fill(0, torch.tensor(hidden), 0))

    def encode(self, history: Tensor) -> Tensor:
        velocities = self._to_own_axes(history[:, 1:] - history[:, :-1], history[:, :-1])
        # The last frame is left to the first step.
        below, hiddens = self._features(history[:, 1:-1], velocities[:, :-1]).unbind(dim=1), []
        for layer, from_input in enumerate(self.from_input):
            hidden, outputs = history.new_zeros(history.shape[0], self.settings.width), []
            for projected in from_input(torch.stack(below)).unbind():
                hidden = self._cell(layer, projected, hidden)
                outputs.append(hidden)
            below = tuple(outputs)
            hiddens.append(hidden)
        return torch.cat([history[:, -1], velocities[:, -1], *hiddens], dim=1)

    def step(self, memory: Tensor, delta: Tensor) -> tuple[Tensor, Tensor]:
        state, velocity, *hiddens = memory.split(
            [SIZE, SIZE, *[self.settings.width] * len(self.from_input)], dim=1
        )
        features = signal = self._features(state, velocity)
        for layer, from_input in enumerate(self.from_input):
            signal = hiddens[layer] = self._cell(layer, from_input(signal), hiddens[layer])
        signal = self.dropout(signal)
        if self.head is not None:
            signal = nn.functional.silu(self.head(torch.cat([signal, features], dim=1)))
        velocity = self.carry * velocity + self.output(signal) * self.velocity_scale + delta.squeeze(1)
        heading = state[:, HEADING : HEADING + 1]
        state = state + (turned(velocity, heading) if self.settings.relative_heading else velocity)
        return state.unsqueeze(1), torch.cat([state, velocity, *hiddens], dim=1)

    def _to_own_axes(self, velocities: Tensor, states: Tensor) -> Tensor:
        if not self.settings.relative_heading:
            return velocities
        return turned(velocities, -states[..., HEADING : HEADING + 1])

    def _features(self, states: Tensor, velocities: Tensor) -> Tensor:
        pose = (states - self.pose_mean) * (self.seen / self.pose_scale)
        return torch.cat([pose, velocities / self.velocity_scale], dim=-1)

    def _cell(self, layer: int, projected: Tensor, hidden: Tensor) -> Tensor:
        sizes = [2 * self.settings.width, self.settings.width]
        (gates, fresh), (own_gates, own) = (
            projected.split(sizes, 1),
            self.from_hidden[layer](hidden).split(sizes, 1),
        )
        reset, keep = torch.sigmoid(gates + own_gates).chunk(2, dim=1)
        candidate = torch.tanh(fresh + reset * own)
        return candidate + keep * (hidden - candidate)
