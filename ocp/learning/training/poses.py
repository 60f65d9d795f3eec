"""States (B, T, 66) as the rotations, positions and rates that losses compare."""

from functools import cached_property

import torch
from torch import Tensor

from ocp.learning.kinematics import joint_positions
from ocp.prediction.model.state import HEADING, RATE


class TorchPoses:
    """States with what the losses derive from them. `offsets` is (B, 21, 3)."""

    def __init__(self, states: Tensor, offsets: Tensor) -> None:
        self.states, self._offsets = states, offsets

    @cached_property
    def quaternions(self) -> Tensor:
        """Each joint's rotation relative to its parent, (21, 4, B, T) with the scalar part first."""
        states = self.states.permute(2, 0, 1)
        half_heading = states[HEADING] / 2
        vectors = torch.cat(
            [states[3:HEADING], torch.zeros_like(states[:1]), states[HEADING + 1 :]]
        ).unflatten(0, (-1, 3))
        angles = (vectors.square().sum(dim=1, keepdim=True) + 1e-12).sqrt()
        local = torch.cat([(angles / 2).cos(), vectors * ((angles / 2).sin() / angles)], dim=1)
        zero = torch.zeros_like(half_heading)
        pelvis = _product(torch.stack([half_heading.cos(), zero, zero, half_heading.sin()]), local[0])
        return torch.cat([pelvis[None], local[1:]])

    @cached_property
    def positions(self) -> Tensor:
        """(21, 3, B, T)"""
        return joint_positions(self.states, self._offsets)

    @cached_property
    def rates(self) -> Tensor:
        """`ocp.prediction.model.rates.joint_rates`, as (2, 21, 3, B, T - 2)."""
        quaternions = self.quaternions.transpose(0, 1)
        scalar, vector = relative(quaternions[..., :-1], quaternions[..., 1:]).split([1, 3])
        sine = length(vector, 0)[None]
        velocity = (vector * (2 * RATE * scalar.sign() * torch.atan2(sine, scalar.abs()) / sine)).transpose(
            0, 1
        )
        return torch.stack([velocity[..., 1:], RATE * velocity.diff(dim=-1)])


def _product(first: Tensor, second: Tensor) -> Tensor:
    (a, u), (b, v) = first.split([1, 3]), second.split([1, 3])
    return torch.cat([a * b - (u * v).sum(dim=0, keepdim=True), a * v + b * u + torch.cross(u, v, dim=0)])


def relative(first: Tensor, second: Tensor) -> Tensor:
    """The rotation from one quaternion (4, ...) to the other."""
    return _product(torch.cat([first[:1], -first[1:]]), second)


def length(vectors: Tensor, dim: int = 1) -> Tensor:
    """With a derivative at zero."""
    return (vectors.square().sum(dim=dim) + 1e-10).sqrt()
