"""Joint positions from states, in few and large operations: each one costs time in training and in ONNX."""

import torch
from torch import Tensor

from ocp.motion.humanoid.joints import JOINTS, PARENTS
from ocp.prediction.model.kinematics import CARRIED, SKEW
from ocp.prediction.model.state import HEADING, SIZE

# Keeps a square root away from zero. The ONNX exporter drops the addition of 1e-8 or less.
TINY = 2e-8
TURN = -1  # stands for the heading among the joints, as the pelvis's parent
_CARRIERS = sorted(set(PARENTS))  # the rotations of the other joints move none
_AXES = torch.eye(3)
_SKEW = torch.tensor(SKEW, dtype=torch.float32)
_SUMS = torch.tensor(CARRIED[1:, : len(JOINTS)], dtype=torch.float32)


def picking(joints: list[int]) -> Tensor:
    """The matrix that takes a state to the rotation vectors of these joints, side by side."""
    numbers = torch.eye(SIZE)
    heading = torch.nn.functional.pad(numbers[:, HEADING, None], (2, 0))
    numbers[:, HEADING] = 0
    return torch.cat(
        [heading if joint == TURN else numbers[:, 3 + 3 * joint : 6 + 3 * joint] for joint in joints], dim=1
    )


_PICKING = picking(_CARRIERS)


def rotation_matrices(vectors: Tensor) -> Tensor:
    """Rodrigues' formula, from rotation vectors (N, 3) to matrices (N, 3, 3)."""
    angle = ((vectors * vectors) @ vectors.new_ones(3, 1) + TINY).sqrt()
    skew = ((vectors / angle) @ _SKEW.to(vectors.dtype)).reshape(-1, 3, 3)
    angle = angle[:, None]
    return _AXES + angle.sin() * skew + (1 - angle.cos()) * (skew @ skew)


def joint_positions(states: Tensor, bones: Tensor) -> Tensor:
    """(21, 3, B, T) for states (B, T, 66) and bones (B, 21, 3)."""
    count, frames, _ = states.shape
    vectors = (
        (states.reshape(-1, SIZE) @ _PICKING.to(states.dtype)).reshape(-1, len(_CARRIERS), 3).transpose(0, 1)
    )
    turn, *local = rotation_matrices(vectors.reshape(-1, 3)).chunk(len(_CARRIERS))
    world = {TURN: turn}
    for joint, rotation in zip(_CARRIERS[1:], local, strict=True):
        world[joint] = world[PARENTS[joint]] @ rotation
    above = torch.cat([world[parent] for parent in PARENTS[1:]]).reshape(-1, 3 * frames, 3)
    links = above @ bones[:, 1:].transpose(0, 1).reshape(-1, 3, 1)
    positions = (_SUMS.T.to(states.dtype) @ links.reshape(len(JOINTS) - 1, -1)).reshape(-1, count, frames, 3)
    return (positions + states[..., :3]).permute(0, 3, 1, 2)
