"""`vred` with a second encoder, which reads the observed window from its last frame back to its first.

Both ends start the decoder. Neither direction is given a frame after the last observed one.
"""

import torch
from torch import Tensor, nn

from ocp.learning.architectures import vred
from ocp.prediction.model.state import SIZE

Settings = vred.Settings


class Model(vred.Model):
    def __init__(self, settings: Settings, history: int) -> None:
        super().__init__(settings, history)
        self.backwards = vred.Cells(settings)
        self.join = nn.Linear(2 * settings.layers * settings.width, settings.layers * settings.width)
        self.join.weight.data *= 0.3

    def encode(self, history: Tensor) -> Tensor:
        last, forwards = super().encode(history).tensor_split([2 * SIZE], dim=1)
        backwards = self.backwards.read(self._observed(history)[0].flip(1))
        joined = forwards + self.join(torch.cat([forwards, *backwards], dim=1))
        return torch.cat([last, joined], dim=1)
