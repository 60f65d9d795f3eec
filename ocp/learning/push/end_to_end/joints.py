"""Where the joints of a pose are, with derivatives. It stands in for `restoration.posing` in training.

That also lowers the pelvis to keep a foot within reach and smooths the knees, which is left out here.
"""

import torch
from torch import Tensor
from torch.linalg import cross

from ocp.motion.humanoid.joints import PARENTS
from ocp.push.restoration.figures import ANKLES, HIPS, KNEES, LIFT, RISE, TOES, TURNED, TURNS

_STRAIGHT = 0.03  # m that a straight knee counts as bent, since its slope would be infinite


def joints_of(standing: Tensor, path: Tensor, toes: Tensor, postures: Tensor) -> Tensor:
    """(T, N, 21, 3) of figures whose joints stood at `standing` (N, 21, 3), all in their own axes and size.

    `path` (T, N, 2) and `toes` (T, N, 2, 2) are the travel over the floor.
    """
    turns = dict(zip(TURNED, postures[..., TURNS].unflatten(-1, (-1, 3)).unbind(dim=2), strict=True))

    def bone(turned: int, start: int, end: int) -> Tensor:
        return _turned((standing[:, end] - standing[:, start]).expand_as(turns[turned]), turns[turned])

    places = {0: standing[:, 0] + torch.cat([path, postures[..., RISE, None]], dim=-1)}
    for joint, parent in enumerate(PARENTS):
        if joint and joint not in (*KNEES, *ANKLES, *TOES):
            places[joint] = places[parent] + bone(parent, parent, joint)
    feet = torch.cat([toes, postures[..., LIFT, None].clamp(min=0)], dim=-1).unbind(dim=2)
    for hip, knee, ankle, toe, foot in zip(HIPS, KNEES, ANKLES, TOES, feet, strict=True):
        places[toe] = standing[:, toe] + foot
        places[ankle] = places[toe] + bone(ankle, toe, ankle)
        stood = standing[:, hip], standing[:, ankle]
        leg = sum((standing[:, knee] - end).norm(dim=-1, keepdim=True) for end in stood)
        places[knee] = standing[:, knee] + _knee(places[hip], places[ankle], leg) - _knee(*stood, leg)
    return torch.stack([places[joint] for joint in range(len(PARENTS))], dim=2)


def _turned(vectors: Tensor, turns: Tensor) -> Tensor:
    """Rodrigues' formula."""
    angle = (turns.square().sum(dim=-1, keepdim=True) + 1e-8).sqrt()
    across = cross(turns / angle, vectors)
    return vectors + angle.sin() * across + (1 - angle.cos()) * cross(turns / angle, across)


def _knee(hip: Tensor, ankle: Tensor, leg: Tensor | int) -> Tensor:
    """For a thigh and a shank that are each half of `leg` long, and bend forwards."""
    span = ankle - hip
    bulge = ((leg**2 - span.square().sum(dim=-1, keepdim=True)).clamp(min=0) / 4 + _STRAIGHT**2).sqrt()
    ahead = cross(span, torch.tensor([0.0, 1.0, 0.0]).expand_as(span))
    return hip + span / 2 + bulge * torch.nn.functional.normalize(ahead, dim=-1)
