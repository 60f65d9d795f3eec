"""Yue et al.'s Eq. 2: the mean squared error of the joints that are restored from simulated pendulums.

It has derivatives for the restoration's weights and for the pendulums' paths. What rules decide, such as
the leading foot and the last small steps, is taken from the code that users run and has none.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ocp.arrays import Floats
from ocp.learning.push.end_to_end.joints import joints_of
from ocp.learning.push.restoration.network import Restorer
from ocp.push.experiments.protocols import Crowd, delayed, padded
from ocp.push.experiments.trials import NATIVE, Trial
from ocp.push.physics.stance import Pendulums
from ocp.push.restoration.figures import DRIFT, OFFSET, POSE, POSTURE, STRIDE, Figures
from ocp.push.restoration.footwork import Footwork
from ocp.push.restoration.guide import AWAKE, EVERY, LOOKS, STEP, activity, guide, leads_left, surroundings


class PoseErrors(NamedTuple):
    """Means over a trial's joints, people and steps of the restoration, and then over trials.

    `squared` in m² is Eq. 2, `distance` in m the MPJPE, and `gliding` in m/s the speed of the slower foot.
    """

    squared: Tensor
    distance: Tensor
    gliding: Tensor


def pose_errors(restorer: Restorer, trials: Sequence[Trial], crowd: Crowd, seen: Tensor) -> PoseErrors:
    """`seen` (T, N, `layout.SEEN`) is the simulation of `crowd`, which is made of `trials`."""
    stances = [stance for trial in trials for stance in trial.stances]
    hips = torch.cat([seen[:1, :, 6:8], seen[..., :2]])  # from where they start
    pushed = np.concatenate([np.zeros_like(crowd.pushes[:1]), crowd.pushes])
    pushed = np.abs(pushed).max(axis=2) > 0
    pendulums = Pendulums(hips.detach().numpy(), hips.detach().numpy(), pushed)
    axes = np.array([stance.axes for stance in stances])
    figures = Figures(stances, leads_left(pendulums, axes))
    to_own = figures.to_own(np.broadcast_to(np.eye(3), (1, len(stances), 3, 3)))[0, :, :2, :2]
    path = torch.einsum("tni,nij->tnj", hips - hips[0], torch.tensor(to_own)).float()

    recorded = [
        delayed(t.positions[:, :, NATIVE], delay) for t, delay in zip(trials, crowd.delays, strict=True)
    ]
    frames = min(max(map(len, recorded)), len(path))
    steps = slice(EVERY, frames, EVERY)
    poses = _restored(restorer, figures, path, surroundings(pendulums, axes), len(path[steps]))
    strides = poses[..., STRIDE].unflatten(-1, (2, 2))
    postures = poses[..., POSTURE] * _single(activity(path.detach().numpy())[steps, :, None])
    standing = _single(figures.own_joints(figures.joints[None])[0])
    ours = joints_of(standing, path[steps], STEP * strides.cumsum(dim=0), postures)

    true = np.concatenate([padded(joints, frames)[steps] for joints in recorded], axis=1)
    squares = ((ours - _single(figures.own_joints(true))) * _single(figures.size[:, None, None])).square()
    weights = _single(crowd.weights[EVERY - 1 : frames - 1 : EVERY])
    gliding = (strides.square().sum(dim=-1) + 1e-5).sqrt().min(dim=-1).values
    errors = squares.sum(dim=-1).mean(dim=-1), squares.detach().sum(dim=-1).sqrt().mean(dim=-1), gliding
    return PoseErrors(*((error * weights).sum() / weights.sum() for error in errors))


def _restored(restorer: Restorer, figures: Figures, path: Tensor, around: Floats, steps: int) -> Tensor:
    """The poses (steps, N, `POSE`) after the stance, as `Restoration.restore` finds them."""
    smooth, features = guide(path.detach().numpy(), around)
    looks = torch.einsum("stkc,tnc->snkc", _looks_of_a_path(len(path))[: steps + 1], path).flatten(2)
    fixed = _single(features[: steps + 1])
    guides = torch.cat([fixed[..., AWAKE], looks, fixed[..., LOOKS.stop :]], dim=-1)
    pose, bearing, footwork = torch.zeros(path.shape[1], POSE), _single(figures.bearing()), Footwork(smooth)
    pose[:, OFFSET] = _single(-np.tile(smooth[0], 2))
    poses = [pose, pose]
    for now, drive in enumerate(guides.unbind()[1:], start=1):
        pose = restorer(poses[-1], poses[-2], bearing, drive)[0]
        ruled = pose.detach().numpy().copy()
        footwork.correct(ruled, now, features[now, :, AWAKE.start])
        wished, strides = pose[:, STRIDE], _single(ruled[:, STRIDE])
        strides = torch.where(strides == wished, wished, strides)
        offsets = pose[:, OFFSET] + STEP * (strides - wished)
        poses.append(torch.cat([pose[:, DRIFT], offsets, strides, pose[:, POSTURE]], dim=1))
    return torch.stack(poses[2:])


@cache
def _looks_of_a_path(frames: int) -> Tensor:
    """(steps, frames, looks, 2). The looks are linear in the path, so unit paths give their matrix."""
    units = np.eye(frames)[..., None].repeat(2, axis=-1)
    return _single(guide(units, np.zeros((frames, frames, 3)))[1][..., LOOKS]).unflatten(-1, (-1, 2))


def _single(values: Floats) -> Tensor:
    return torch.tensor(values, dtype=torch.float32)
