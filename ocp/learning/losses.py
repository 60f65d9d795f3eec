"""Losses between predicted and true states (B, T, 66), each given per window and frame."""

from collections.abc import Callable
from functools import cached_property

import torch
from torch import Tensor

from ocp.motion.humanoid import JOINTS, PARENTS
from ocp.prediction.metrics import KEY_JOINTS
from ocp.prediction.state import HEADING

_STILL = 0.03  # m


class Poses:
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
        local, offsets = self.quaternions.unbind(), self._offsets.permute(1, 2, 0)[..., None]
        positions, world = [self.states[..., :3].permute(2, 0, 1)], {0: local[0]}
        for joint, parent in list(enumerate(PARENTS))[1:]:
            scalar, vector = world[parent].split([1, 3])
            across = 2 * torch.cross(vector, offsets[joint].expand_as(vector), dim=0)
            positions.append(
                positions[parent] + offsets[joint] + scalar * across + torch.cross(vector, across, dim=0)
            )
            if joint in PARENTS:
                world[joint] = _product(world[parent], local[joint])
        return torch.stack(positions)


def _product(first: Tensor, second: Tensor) -> Tensor:
    (a, u), (b, v) = first.split([1, 3]), second.split([1, 3])
    return torch.cat([a * b - (u * v).sum(dim=0, keepdim=True), a * v + b * u + torch.cross(u, v, dim=0)])


def _length(vectors: Tensor) -> Tensor:
    return (vectors.square().sum(dim=1) + 1e-10).sqrt()


def base_position(predicted: Poses, true: Poses) -> Tensor:
    """The paper's squared error of the pelvis position."""
    return (predicted.states[..., :3] - true.states[..., :3]).square().sum(dim=-1)


def quaternion(predicted: Poses, true: Poses) -> Tensor:
    """The paper's Σ min(‖q' − q‖, ‖q' + q‖) over the joints."""
    ours, theirs = predicted.quaternions, true.quaternions
    return torch.minimum(_length(ours - theirs), _length(ours + theirs)).sum(dim=0)


def joint_position(predicted: Poses, true: Poses) -> Tensor:
    """The summed distance of the nine key joints."""
    key = [JOINTS.index(joint) for joint in KEY_JOINTS]
    return _length(predicted.positions[key] - true.positions[key]).sum(dim=0)


def foot_slide(predicted: Poses, true: Poses) -> Tensor:
    """How far ankles and toes move between two frames of the loss, where the true ones stand still."""
    feet = [index for index, joint in enumerate(JOINTS) if joint.endswith(("ankle", "toes"))]
    ours, theirs = (poses.positions[feet].diff(dim=-1) for poses in (predicted, true))
    slide = (_length(ours - theirs) * torch.exp(-_length(theirs) / _STILL)).sum(dim=0)
    return torch.nn.functional.pad(slide, (1, 0))


LOSSES: dict[str, Callable[[Poses, Poses], Tensor]] = {
    loss.__name__: loss for loss in (base_position, quaternion, joint_position, foot_slide)
}
