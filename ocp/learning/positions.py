"""A window of states as joint positions, which mean the same on every rig, as rotations do not."""

import torch
from torch import Tensor, nn

from ocp.learning.forecaster import turned
from ocp.learning.kinematics import joint_positions
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.model.metrics import FEET
from ocp.prediction.model.state import HEADING, SIZE

# Rigs place these joints as they please.
_UNRELIABLE = ("spine", "chest", "right_clavicle", "left_clavicle")


class Positions(nn.Module):
    """Scaled poses and velocities (B, H, 66), in the axes of the last frame's heading.

    A pose is the pelvis's height over the lowest foot, the other joints relative to the pelvis, and the
    heading. In training, each window's joints are displaced by `blur` metres, as on another rig.
    """

    mean: Tensor
    gains: Tensor

    def __init__(self, blur: float) -> None:
        super().__init__()
        self.blur = blur
        self.register_buffer("mean", torch.zeros(SIZE))
        self.register_buffer("gains", torch.ones(2, SIZE))

    def forward(self, window: Tensor, bones: Tensor) -> tuple[Tensor, Tensor]:
        poses, velocities = self._unscaled(window, bones)
        if self.training:
            poses = poses + self.blur * torch.randn_like(poses[:, :1])
        return (poses - self.mean) * self.gains[0], velocities * self.gains[1]

    def set_scales(self, windows: Tensor, bones: Tensor) -> None:
        poses, velocities = self._unscaled(windows, bones)
        seen = torch.tensor([*(name not in _UNRELIABLE for name in JOINTS), True]).repeat_interleave(3)
        self.mean.copy_(poses.mean(dim=(0, 1)))
        self.gains[0] = seen / poses.std(dim=(0, 1)).clamp(min=0.1)
        self.gains[1] = seen / velocities.square().mean(dim=(0, 1)).sqrt().clamp(min=0.006)
        self.gains[0, :2] = self.gains[0, -3:-1] = 0

    def _unscaled(self, window: Tensor, bones: Tensor) -> tuple[Tensor, Tensor]:
        heading = window[:, -1:, HEADING : HEADING + 1]
        own = turned(window, -heading) - nn.functional.pad(heading, (HEADING, SIZE - 1 - HEADING))
        joints = joint_positions(nn.functional.pad(own[..., 3:], (3, 0)), bones)
        lowest = torch.stack([joints[JOINTS.index(foot), 2] for foot in FEET]).amin(dim=0)
        facing = nn.functional.pad(own[..., HEADING : HEADING + 1], (2, 0))
        rest = torch.cat([joints[1:].flatten(0, 1).permute(1, 2, 0), facing], dim=2)
        moving = torch.cat([own[..., :3], rest], dim=2)
        velocities = moving[:, 1:] - moving[:, :-1]
        poses = torch.cat([nn.functional.pad(-lowest[..., None], (2, 0)), rest], dim=2)
        return poses, torch.cat([velocities[:, :1], velocities], dim=1)
