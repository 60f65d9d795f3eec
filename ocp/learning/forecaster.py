"""What every architecture provides, and the scaling of its inputs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from ocp.prediction.model.error_model import ErrorModel
from ocp.prediction.model.rates import RateStatistics
from ocp.prediction.model.spread import Spread
from ocp.prediction.model.state import HEADING, SIZE


def turned(vectors: Tensor, angle: Tensor) -> Tensor:
    """States or velocities (..., 66) with their first two numbers rotated by `angle` (..., 1)."""
    x, y, cosine, sine = vectors[..., 0:1], vectors[..., 1:2], angle.cos(), angle.sin()
    return torch.cat([cosine * x - sine * y, sine * x + cosine * y, vectors[..., 2:]], dim=-1)


class Forecaster(nn.Module, ABC):
    """A recurrence on a flat memory. Each `step` gives `stride` frames.

    With `many_seeds`, the exported derivative takes any number of seeds in one call. That pays for small
    steps, but torch can only trace it for simple operations. Otherwise it takes `seeds_at_once`.

    An architecture gives `encode`, or `remember` if it `reads_bones`.
    """

    stride = 1
    many_seeds = False
    seeds_at_once = 1
    reads_bones = False
    pose_mean: Tensor
    pose_scale: Tensor
    velocity_scale: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("pose_mean", torch.zeros(SIZE))
        self.register_buffer("pose_scale", torch.ones(SIZE))
        self.register_buffer("velocity_scale", torch.full((SIZE,), 0.02))

    def encode(self, history: Tensor) -> Tensor:
        """(B, H, 66) → memory (B, M)"""
        raise NotImplementedError

    def remember(self, history: Tensor, bones: Tensor) -> Tensor:
        """The same, given the offsets (B, 21, 3) of the person's joints."""
        return self.encode(history)

    @abstractmethod
    def step(self, memory: Tensor, delta: Tensor) -> tuple[Tensor, Tensor]:
        """memory and δ (B, stride, 66) → the next states (B, stride, 66) and the new memory.

        δ is added to the velocity of each frame, in any axes that do not depend on δ.
        """

    def forward(self, history: Tensor, delta: Tensor, bones: Tensor | None = None) -> Tensor:
        """One future state for each frame of δ (B, T, 66)."""
        frames = delta.shape[1]
        memory, states = self.encode(history) if bones is None else self.remember(history, bones), []
        for controls in nn.functional.pad(delta, (0, 0, 0, -frames % self.stride)).split(self.stride, dim=1):
            further, memory = self.step(memory, controls)
            states.append(further)
        return torch.cat(states, dim=1)[:, :frames]

    def set_scales(self, windows: Tensor) -> None:
        """From training windows (N, T, 66). The floors keep a joint that hardly moves quiet."""
        self.pose_mean.copy_(windows.mean(dim=(0, 1)))
        self.pose_scale.copy_(windows.std(dim=(0, 1)).clamp(min=0.15))
        self.velocity_scale.copy_(windows.diff(dim=1).square().mean(dim=(0, 1)).sqrt().clamp(min=0.008))
        self.velocity_scale[:2] = self.velocity_scale[:2].max()
        self.pose_mean[HEADING] = 0


@dataclass(frozen=True, eq=False)
class Trained:
    """A model that sees `history` frames, how it errs on the validation clips, and by how many metres."""

    model: Forecaster
    history: int
    errors: ErrorModel
    rates: RateStatistics
    validation_error: float
    spread: Spread | None = None
