"""Autoregressive conditional VAEs with samplers: the lower body, then the upper body given the lower."""

import torch
from torch import Tensor, nn

from ocp.push.restoration.figures import BEARING, DRIFT, LOWER, OFFSET, POSE, POSTURE, STRIDE, UPPER
from ocp.push.restoration.guide import AWAKE, GUIDE, STEP, VELOCITY

_LEASH = (0.75, 0.45)  # m that a foot may be from its place under the hip, ahead and sideways
_GAP = 0.1  # m sideways between the feet, unless they stood closer
_MOMENTUM, _LEAK = 0.5, 0.97  # left to itself, a posture carries on briefly and then sinks to the stance


def _layers(inputs: int, width: int, outputs: int, depth: int) -> nn.Sequential:
    hidden = [layer for n in range(depth) for layer in (nn.Linear(width if n else inputs, width), nn.ELU())]
    return nn.Sequential(*hidden, nn.Linear(width, outputs))


class Cvae(nn.Module):
    """The encoder sees the next pose, and the sampler finds its code from the pendulum instead."""

    def __init__(self, size: int, conditions: int, width: int, latent: int) -> None:
        super().__init__()
        self.encoder = _layers(conditions + size, width, 2 * latent, 1)
        self.sampler = _layers(conditions + GUIDE, width, latent, 2)
        self.decoder = _layers(conditions + latent, width, size, 2)

    def forward(
        self, conditions: Tensor, drive: Tensor, guided: bool, change: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """The decoder's output and the latent losses (2,): the KL divergence, and the sampler's miss.

        `drive` is the guide, or the code itself. The first rows are encoded from their true `change`.
        """
        code = self.sampler(torch.cat([conditions, drive], dim=1)) if guided else drive
        losses = torch.zeros(2)
        if change is not None:
            rows = len(change)
            mean, log_variance = self.encoder(torch.cat([conditions[:rows], change], dim=1)).chunk(2, dim=1)
            divergence = (mean**2 + log_variance.exp() - 1 - log_variance).sum(dim=1).mean() / 2
            miss = (code[:rows] - mean.detach()).square().sum(dim=1).mean() * guided
            code = torch.cat([mean + torch.randn_like(mean) * (log_variance / 2).exp(), code[rows:]])
            losses = torch.stack([divergence, miss])
        return self.decoder(torch.cat([conditions, code], dim=1)), losses


class Restorer(nn.Module):
    """One step of a figure's pose. The scales and limits come from `poses` (rows, `POSE`), end to end."""

    scale: Tensor
    pace: Tensor
    low: Tensor
    high: Tensor

    def __init__(self, poses: Tensor, width: int, latent: int, split: bool, guided: bool) -> None:
        super().__init__()
        self.split, self.guided, self.latent = split, guided, latent
        self.register_buffer("scale", poses.square().mean(dim=0).sqrt().clamp(min=0.02))
        self.register_buffer("pace", (2 * poses.diff(dim=0).abs().mean(dim=0)).clamp(min=0.003))
        self.register_buffer("low", poses.min(dim=0).values.clamp(max=0))
        self.register_buffer("high", poses.max(dim=0).values.clamp(min=0))
        first = LOWER.stop if split else POSE
        self.first = Cvae(first, 2 * first + BEARING // (2 if split else 1), width, latent)
        if split:
            size = POSE - first
            self.second = Cvae(size, 2 * size + first + BEARING // 2, width * 3 // 4, latent)

    def forward(
        self, pose: Tensor, before: Tensor, bearing: Tensor, drive: Tensor, truth: Tensor | None = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The next pose, each foot's logit of being in swing, and the latent losses.

        `drive` is the guide, or else two random codes. `truth` is the next pose of the first rows.
        """
        part = LOWER if self.split else slice(0, POSE)
        now, rate = pose / self.scale, ((pose - before) / self.pace).clamp(-5, 5)
        change = None if truth is None else ((truth - pose[: len(truth)]) / self.pace).clamp(-8, 8)
        drives = (drive, drive) if self.guided else drive.chunk(2, dim=1)
        coasting = _LEAK * pose + _MOMENTUM * (pose - before)
        awake = drive[:, AWAKE] if self.guided else 1.0

        def settled(output: Tensor, some: slice) -> Tensor:
            moved = coasting[:, some] + output * self.pace[some]
            return torch.minimum(torch.maximum(moved, self.low[some]), self.high[some]) * awake

        stood = 5 * bearing[:, : BEARING // 2] if self.split else 5 * bearing
        conditions = torch.cat([now[:, part], rate[:, part], stood], dim=1)
        output, losses = self.first(conditions, drives[0], self.guided, _part(change, part))
        drift = drive[:, VELOCITY] if self.guided else settled(output[:, DRIFT], DRIFT)
        # Offsets follow from the strides, so two of their outputs are free to be the gates.
        swing = 4 * output[:, OFFSET.start : OFFSET.start + 2]
        feet = self._feet(pose[:, OFFSET], drift, output[:, STRIDE], swing, awake, bearing)
        posture = settled(output[:, POSTURE.start :], slice(POSTURE.start, part.stop))
        result = torch.cat([drift, *feet, posture], dim=1)
        if self.split:
            lower = result.detach() / self.scale[LOWER]
            conditions = torch.cat([now[:, UPPER], rate[:, UPPER], lower, 5 * bearing[:, BEARING // 2 :]], 1)
            output, more = self.second(conditions, drives[1], self.guided, _part(change, UPPER))
            result, losses = torch.cat([result, settled(output, UPPER)], dim=1), losses + more
        return result, swing, losses

    def _feet(
        self,
        offset: Tensor,
        drift: Tensor,
        wish: Tensor,
        swing: Tensor,
        awake: Tensor | float,
        bearing: Tensor,
    ) -> tuple[Tensor, Tensor]:
        """A foot moves only through its gate, which shuts completely, or when the hip would lose it."""
        planted = offset.unflatten(1, (2, 2)) - STEP * drift[:, None]
        gate = (swing / 3 + 0.4).clamp(0, 1) * awake
        move = 2 * STEP * gate[..., None] * wish.unflatten(1, (2, 2))
        # Neither foot may close more than half of the room between them.
        stood = bearing[:, 3] - bearing[:, 1]
        room = (planted[:, 1, 1] - planted[:, 0, 1] + (stood - _GAP).clamp(min=0)).clamp(min=0) / 2
        aside = torch.stack([torch.minimum(move[:, 0, 1], room), torch.maximum(move[:, 1, 1], -room)], dim=1)
        leash = torch.tensor(_LEASH)
        moved = planted + torch.stack([move[..., 0], aside], dim=-1)
        moved = torch.minimum(torch.maximum(moved, -leash), leash)
        return moved.flatten(1), (moved - planted).flatten(1) / STEP


def _part(values: Tensor | None, some: slice) -> Tensor | None:
    return None if values is None else values[:, some]
