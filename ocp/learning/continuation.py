"""Turns a network's amplitudes into the next frames, as a departure from carrying on at constant velocity."""

import math

import torch
from torch import Tensor, nn

from ocp.learning.forecaster import turned
from ocp.learning.planting import Planting
from ocp.prediction.model.state import HEADING, SIZE

RECENT = 6  # frames whose mean velocity is carried on


def cosines(count: int, frames: int) -> Tensor:
    """The first `count` rows of the orthonormal DCT-II of `frames` samples."""
    waves = torch.cos(math.pi / frames * torch.arange(count)[:, None] * (torch.arange(frames) + 0.5))
    return waves * torch.tensor([1.0, *[2.0] * (count - 1)]).div(frames).sqrt()[:, None]


def recent_velocities(window: Tensor) -> Tensor:
    """(B, RECENT, 66), in the axes of the last frame's heading."""
    recent = window[:, -RECENT - 1 :]
    return turned(recent[:, 1:] - recent[:, :-1], -window[:, -1:, HEADING : HEADING + 1])


class Continuation(nn.Module):
    """`frames` frames whose velocities are the pelvis's drift, a fading start and `waves` cosines."""

    waves: Tensor
    quarter_turn: Tensor

    def __init__(self, frames: int, waves: int) -> None:
        super().__init__()
        self.register_buffer("waves", cosines(waves, frames).T * math.sqrt(frames / waves))
        # How much of the last two velocities stays in each frame, which starts the forecast smoothly.
        fading = 0.8 ** torch.arange(1.0, frames + 1)[:, None].repeat(1, SIZE)
        self.carry = nn.Parameter(torch.stack([fading, torch.zeros_like(fading)]))
        self.register_buffer("quarter_turn", torch.tensor([[0.0, 1.0], [-1.0, 0.0]]), persistent=False)
        self.planting = Planting(frames)

    def forward(
        self, last: Tensor, recent: Tensor, drift: Tensor, amplitudes: Tensor, legs: Tensor, delta: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The states after `last` (B, 1, 66), and their velocities in its axes.

        `recent` (B, 2, 66) are the last two velocities and `drift` (B, 2) the pelvis's over the floor.
        """
        before, newest = recent.chunk(2, dim=1)
        steady = drift[:, None] @ self.planting.floor
        ahead = steady + self.carry[0] * (newest - steady) + self.carry[1] * (newest - before)
        velocities = self.planting(last, ahead + self.waves @ amplitudes, legs) + delta
        return last + self.planting.summing[1:] @ self.turned(velocities, last), velocities

    def turned(self, vectors: Tensor, states: Tensor) -> Tensor:
        """`vectors` (B, T, 66) with their first two numbers rotated by the heading of `states` (B, 1, 66)."""
        floor, angle = self.planting.floor, states[..., HEADING : HEADING + 1]
        flat = vectors @ floor.T
        return vectors + ((angle.cos() - 1) * flat + angle.sin() * (flat @ self.quarter_turn)) @ floor
