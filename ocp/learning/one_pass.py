"""The base of architectures that map a window of frames to the next `stride` frames in one pass."""

import math
from abc import abstractmethod

import torch
from pydantic import Field
from torch import Tensor, nn

from ocp.files import toml
from ocp.learning.forecaster import Forecaster, turned
from ocp.prediction.model.state import HEADING, SIZE


class OnePassSettings(toml.Schema):
    """A pass gives `frames` frames, whose velocities are sums of `waves` cosines."""

    frames: int = Field(30, ge=1, le=300)
    waves: int = Field(10, ge=1, le=300)


def cosines(count: int, frames: int) -> Tensor:
    """The first `count` rows of the orthonormal DCT-II of `frames` samples."""
    waves = torch.cos(math.pi / frames * torch.arange(count)[:, None] * (torch.arange(frames) + 0.5))
    return waves * torch.tensor([1.0, *[2.0] * (count - 1)]).div(frames).sqrt()[:, None]


class OnePass(Forecaster):
    """The memory is the window itself. Longer horizons slide it over the network's own forecast."""

    waves: Tensor
    seen: Tensor

    def __init__(self, settings: OnePassSettings, history: int) -> None:
        super().__init__()
        self.history, self.stride = history, settings.frames
        self.register_buffer("waves", cosines(settings.waves, self.stride).T * math.sqrt(self.stride / 8))
        self.register_buffer("seen", torch.ones(SIZE).index_fill(0, torch.tensor([0, 1, 2]), 0))
        # How much of the last two velocities stays in each future frame, which starts the forecast smoothly.
        fading = 0.8 ** torch.arange(1.0, self.stride + 1)[:, None].repeat(1, SIZE)
        self.carry = nn.Parameter(torch.stack([fading, torch.zeros_like(fading)]))

    @abstractmethod
    def amplitudes(self, poses: Tensor, velocities: Tensor) -> Tensor:
        """Scaled poses and velocities (B, history, 66) → the size (B, waves, 66) of each cosine."""

    def encode(self, history: Tensor) -> Tensor:
        return history.flatten(1)

    def step(self, memory: Tensor, delta: Tensor) -> tuple[Tensor, Tensor]:
        window = memory.unflatten(1, (self.history, SIZE))
        last = window[:, -1:]
        heading = last[..., HEADING : HEADING + 1]
        velocities = turned(window[:, 1:] - window[:, :-1], -heading)
        velocities = torch.cat([velocities[:, :1], velocities], dim=1)
        poses = window - nn.functional.pad(heading, (HEADING, SIZE - 1 - HEADING)) - self.pose_mean
        amplitudes = self.amplitudes(poses * (self.seen / self.pose_scale), velocities / self.velocity_scale)
        newest, before = velocities[:, -1:], velocities[:, -2:-1]
        ahead = self.carry[0] * newest + self.carry[1] * (newest - before)
        ahead = ahead + self.waves @ amplitudes * self.velocity_scale + delta
        states = last + turned(ahead, heading).cumsum(dim=1)
        return states, torch.cat([window, states], dim=1)[:, -self.history :].flatten(1)
