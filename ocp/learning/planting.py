"""A layer that lets the pelvis follow the foot that bears the weight.

A network that is unsure of the next step forecasts a blend of steps, and in a blend both feet slide. So the
horizontal velocity of the slowest ankle or toe joint is taken off the pelvis's, unless it is so large that
the person must be in flight. The network trains through this, and so moves the legs as far as it means to go.
"""

import torch
from torch import Tensor, nn

from ocp.learning.kinematics import TINY, TURN, picking, rotation_matrices
from ocp.prediction.model.state import HEADING, RATE, SIZE

_LEGS = slice(1, 9)  # hips, knees, ankles and toes, right and then left
_TIE = 0.06 / RATE  # m a frame by which a joint may be faster than the slowest and still count
_FLIGHT = 1.2 / RATE  # m a frame
_SHARE = 0.9  # of the slide that is removed; real feet slide a little too


def leg_bones(bones: Tensor) -> Tensor:
    """(B, 24) from all offsets (B, 21, 3)."""
    return bones[:, _LEGS].flatten(1)


class Planting(nn.Module):
    """For `frames` frames. Sums and selections are matrices, whose derivatives are short in ONNX."""

    summing: Tensor
    differencing: Tensor
    picking: Tensor
    floor: Tensor
    unturned: Tensor

    def __init__(self, frames: int) -> None:
        super().__init__()
        constants = {
            "summing": torch.ones(frames + 1, frames).tril(-1),
            "differencing": torch.eye(frames + 1).diff(dim=0),
            "picking": picking([5, 6, 3, 4, 1, 2, 0, 0, TURN, TURN]),  # from the ankles up
            "floor": torch.eye(SIZE)[:2].clone(),
            "unturned": torch.ones(SIZE).index_fill(0, torch.tensor([0, 1, HEADING]), 0),
        }
        for name, value in constants.items():
            self.register_buffer(name, value, persistent=False)

    def forward(self, last: Tensor, velocities: Tensor, legs: Tensor) -> Tensor:
        """Corrects `velocities` (B, T, 66), which follow the state `last` (B, 1, 66) and are in its axes."""
        count, frames, _ = velocities.shape
        feet = self._feet(last * self.unturned + self.summing @ velocities, legs)
        slides = (self.differencing @ feet).reshape(count, frames, 4, 2) + (velocities @ self.floor.T)[
            :, :, None
        ]
        squares = (slides * slides) @ slides.new_ones(2, 1) + TINY
        weights = (squares.sqrt() * (-1 / _TIE)).softmax(dim=2) * (squares * (-1 / _FLIGHT**2)).exp()
        return velocities - (weights * slides).sum(dim=2) @ (_SHARE * self.floor)

    def _feet(self, states: Tensor, legs: Tensor) -> Tensor:
        """x and y (B, T, 4 x 2) of each side's ankle and toes, relative to the pelvis."""
        count, frames, _ = states.shape
        turns = rotation_matrices((states @ self.picking).reshape(-1, 3)).reshape(count, frames, -1, 3, 3)
        ankle, *others = turns.split(2, dim=2)
        *offsets, toes = legs.reshape(count, 1, -1, 3, 1).split(2, dim=2)
        points = nn.functional.pad(ankle @ toes, (1, 0))
        for turn, offset in zip(others, [*reversed(offsets), None], strict=True):
            points = turn @ (points if offset is None else points + offset)
        return points[..., :2, :].transpose(3, 4).reshape(count, frames, -1)
