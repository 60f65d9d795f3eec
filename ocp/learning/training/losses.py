"""Losses of predicted states (B, T, 66), each given per window and frame."""

import math
from collections.abc import Callable

import torch
from torch import Tensor

from ocp.arrays import Floats
from ocp.learning.training.poses import TorchPoses, length, relative
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.model.metrics import FEET, KEY_JOINTS
from ocp.prediction.model.rates import RateStatistics
from ocp.prediction.model.state import HEADING

_FEET = [JOINTS.index(joint) for joint in FEET]
_STILL = 0.03  # m
_USUAL = 1.5  # standard deviations about the mean that the deviation loss leaves alone


def _errors(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """Of the 66 numbers, with each true rotation written in the nearer of its ways."""
    error = predicted.states - true.states
    heading = torch.remainder(error[..., HEADING, None] + math.pi, 2 * math.pi) - math.pi
    ours, theirs = (poses.states[..., HEADING + 1 :].unflatten(-1, (-1, 3)) for poses in (predicted, true))
    one_way, other_way = (
        ours - theirs,
        ours - theirs * (1 - 2 * math.pi / length(theirs, -1)[..., None].clamp(min=1e-4)),
    )
    joints = torch.where((length(one_way, -1) <= length(other_way, -1))[..., None], one_way, other_way)
    return torch.cat([error[..., :HEADING], heading, joints.flatten(-2)], dim=-1)


def mse(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The mean squared error of the 66 numbers."""
    return _errors(predicted, true).square().mean(dim=-1)


def geodesic(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The summed angle between predicted and true rotations."""
    between = relative(predicted.quaternions.transpose(0, 1), true.quaternions.transpose(0, 1))
    return 2 * torch.atan2(length(between[1:], 0), between[0].abs()).sum(dim=0)


def base_position(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The paper's squared error of the pelvis position."""
    return (predicted.states[..., :3] - true.states[..., :3]).square().sum(dim=-1)


def quaternion(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The paper's Σ min(‖q' − q‖, ‖q' + q‖) over the joints."""
    ours, theirs = predicted.quaternions, true.quaternions
    return torch.minimum(length(ours - theirs), length(ours + theirs)).sum(dim=0)


def joint_position(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The summed distance of the nine key joints."""
    key = [JOINTS.index(joint) for joint in KEY_JOINTS]
    return length(predicted.positions[key] - true.positions[key]).sum(dim=0)


def world_position(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The mean distance of all joints."""
    return length(predicted.positions - true.positions).mean(dim=0)


def angle(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The mean absolute error of the 63 angles. It is cheap, and holds the turns that move no joint."""
    return _errors(predicted, true)[..., 3:].abs().mean(dim=-1)


def foot_skate(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """How much further than the true one the slowest ankle or toe slides, between two frames of the loss."""
    ours, theirs = (
        length(poses.positions[_FEET, :2].diff(dim=-1)).amin(dim=0) for poses in (predicted, true)
    )
    return torch.nn.functional.pad((ours - theirs).relu(), (1, 0))


def relative_position(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The summed distance of all joints, once each pelvis position is subtracted."""
    error = predicted.positions - true.positions
    return length(error[1:] - error[:1]).sum(dim=0)


def foot_slide(predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """How far ankles and toes move between two frames of the loss, where the true ones stand still."""
    ours, theirs = (poses.positions[_FEET].diff(dim=-1) for poses in (predicted, true))
    slide = (length(ours - theirs) * torch.exp(-length(theirs) / _STILL)).sum(dim=0)
    return torch.nn.functional.pad(slide, (1, 0))


def deviation(predicted: TorchPoses, usual: RateStatistics) -> Tensor:
    """For velocity and acceleration (2, B, T - 2): how far they stray from the training set's mean."""
    return _excess(predicted, usual.mean - _USUAL * usual.spread, usual.mean + _USUAL * usual.spread, usual)


def outlier(predicted: TorchPoses, usual: RateStatistics) -> Tensor:
    """The same past the training set's percentiles."""
    return _excess(predicted, usual.lower, usual.upper, usual)


def _excess(predicted: TorchPoses, lower: Floats, upper: Floats, usual: RateStatistics) -> Tensor:
    """The mean over joints and axes of the squared excess, in standard deviations."""
    rates = predicted.rates
    least, most, spread = (rates.new_tensor(part)[..., None, None] for part in (lower, upper, usual.spread))
    return ((rates - rates.detach().clamp(least, most)) / spread).square().mean(dim=(1, 2))


_AGAINST_TRUTH: dict[str, Callable[[TorchPoses, TorchPoses], Tensor]] = {
    loss.__name__: loss
    for loss in (
        mse,
        base_position,
        quaternion,
        geodesic,
        joint_position,
        relative_position,
        foot_slide,
        world_position,
        angle,
        foot_skate,
    )
}
_KINEMATIC = {
    f"{rate}_{loss.__name__}": (loss, order)
    for loss in (deviation, outlier)
    for order, rate in enumerate(("velocity", "acceleration"))
}
LOSSES = (*_AGAINST_TRUTH, *_KINEMATIC)


def truth_losses(weights: dict[str, float], predicted: TorchPoses, true: TorchPoses) -> Tensor:
    """The weighted sum (B, T) of the losses that compare with the recording."""
    used = (
        weights[name] * loss(predicted, true) for name, loss in _AGAINST_TRUTH.items() if weights.get(name)
    )
    return sum(used, torch.zeros_like(predicted.states[..., 0]))


def kinematic_losses(weights: dict[str, float], predicted: TorchPoses, usual: RateStatistics) -> Tensor:
    """The weighted sum (B, T - 2) of the others, for poses that begin with the last two observed frames."""
    used = [(weights[name], *_KINEMATIC[name]) for name in _KINEMATIC if weights.get(name)]
    values = {loss: loss(predicted, usual) for loss in {loss for _, loss, _ in used}}
    terms = (weight * values[loss][order] for weight, loss, order in used)
    return sum(terms, torch.zeros_like(predicted.states[:, 2:, 0]))


def needs_truth(name: str) -> bool:
    return name in _AGAINST_TRUTH
