"""The baseline of Thurk, Henderson and Doellstedt: an LSTM that reads the poses, and one that writes them.

It has no residual connection, so it gives each pose afresh. Only the pelvis's place and heading, which the
paper's data lack, are read and written as steps.
"""

import torch
from pydantic import Field
from torch import Tensor, nn

from ocp.files import toml
from ocp.learning.forecaster import Forecaster, turned
from ocp.prediction.model.state import HEADING, SIZE


class Settings(toml.Schema):
    width: int = Field(1024, ge=4, le=4096)


class Model(Forecaster):
    """The memory is the last state, the same as the cells read it, and the LSTM's two vectors."""

    many_seeds = True
    stepped: Tensor

    def __init__(self, settings: Settings, history: int) -> None:
        super().__init__()
        self.width = width = settings.width
        self.encoder, self.decoder = (nn.Linear(SIZE + width, 4 * width) for _ in range(2))
        self.output = nn.Linear(width, SIZE)
        self.register_buffer("stepped", torch.zeros(SIZE).index_fill(0, torch.tensor([0, 1, HEADING]), 1))

    def encode(self, history: Tensor) -> Tensor:
        *frames, last = self._features(history[:, :-1], history[:, 1:]).unbind(dim=1)
        hidden = cell = history.new_zeros(history.shape[0], self.width)
        for frame in frames:
            hidden, cell = _lstm(self.encoder, frame, hidden, cell)
        return torch.cat([history[:, -1], last, hidden, cell], dim=1)

    def step(self, memory: Tensor, delta: Tensor) -> tuple[Tensor, Tensor]:
        state, features, hidden, cell = memory.split([SIZE, SIZE, self.width, self.width], dim=1)
        hidden, cell = _lstm(self.decoder, features, hidden, cell)
        output = self.output(hidden)
        to_pose = self.pose_mean + self.pose_scale * output - state
        velocity = (
            self.stepped * self.velocity_scale * output + (1 - self.stepped) * to_pose + delta.squeeze(1)
        )
        after = state + turned(velocity, state[:, HEADING : HEADING + 1])
        return after.unsqueeze(1), torch.cat([after, self._features(state, after), hidden, cell], dim=1)

    def _features(self, before: Tensor, after: Tensor) -> Tensor:
        steps = turned(after - before, -before[..., HEADING : HEADING + 1]) / self.velocity_scale
        return self.stepped * steps + (1 - self.stepped) * (after - self.pose_mean) / self.pose_scale


def _lstm(weights: nn.Linear, signal: Tensor, hidden: Tensor, cell: Tensor) -> tuple[Tensor, Tensor]:
    admit, keep, fresh, show = weights(torch.cat([signal, hidden], dim=1)).chunk(4, dim=1)
    cell = torch.sigmoid(keep + 1) * cell + torch.sigmoid(admit) * torch.tanh(fresh)
    return torch.sigmoid(show) * torch.tanh(cell), cell
