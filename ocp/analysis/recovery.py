"""How a person took a push, measured on their motion."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel

from ocp.body.links import SIDES
from ocp.motion.spells import spells
from ocp.trajectory.trajectory import Trajectory, foot_columns

_BENDING = np.radians(10)  # of the trunk against the legs, from which the hips have done the work
_Kind = Literal["forward", "backward", "side", "cross-over"]


class RecoveryStep(BaseModel):
    """The ankle moves `length` metres. It lifts at `lift` and lands at `time`, in s from the push's start."""

    side: str
    kind: _Kind
    length: float
    lift: float
    time: float


class Recovery(BaseModel):
    strategy: Literal["ankle", "hip", "step"]
    steps: list[RecoveryStep]

    def in_words(self) -> str:
        if not self.steps:
            return f"Recovers in place, by the {self.strategy} strategy."
        first, count = self.steps[0], len(self.steps)
        return (
            f"Recovers with {count} step{'s' * (count > 1)}: {'first ' * (count > 1)}a {first.kind} step of "
            f"{first.length:.2f} m by the {first.side} foot, which lands after {first.time:.2f} s."
        )


def recovery_of(t: Trajectory, settings: Mapping[str, Any]) -> Recovery:
    """`settings` are those of `ocp.tasks.recover`."""
    start, steps = float(settings.get("push_starts", 0.0)), []
    ankles = dict(
        zip(SIDES, t.body.positions(t.q, [f"{side}_ankle" for side in SIDES]).swapaxes(0, 1), strict=True)
    )
    for side, other in zip(SIDES, reversed(SIDES), strict=True):
        for swing in spells(~t.in_contact[:, foot_columns(t, side)].any(axis=1)):
            if swing.stop < len(t.time) and t.time[swing.stop] > start + settings.get("reaction_time", 0.0):
                move = (ankles[side][swing.stop] - ankles[side][swing.start])[:2]
                beyond = (ankles[side] - ankles[other])[swing.stop, 1] * (1 if side == "right" else -1)
                lift, time = t.time[[max(swing.start - 1, 0), swing.stop]] - start
                length = float(np.linalg.norm(move))
                steps.append(
                    RecoveryStep(side=side, kind=_kind(move, beyond), length=length, lift=lift, time=time)
                )
    if steps:
        return Recovery(strategy="step", steps=sorted(steps, key=lambda step: step.time))
    return Recovery(strategy="hip" if _bending(t) > _BENDING else "ankle", steps=[])


def _kind(move: np.ndarray, beyond: float) -> _Kind:
    """`beyond` is how far the foot lands past the other one, sideways."""
    if beyond > 0.05:
        return "cross-over"
    return "side" if abs(move[1]) > abs(move[0]) else "forward" if move[0] > 0 else "backward"


def _bending(t: Trajectory) -> float:
    """The largest change of the angle at the pelvis, between the ankles and the neck."""
    right, left, pelvis, neck = t.body.positions(
        t.q, ["right_ankle", "left_ankle", "pelvis", "neck"]
    ).swapaxes(0, 1)
    legs, trunk = (
        np.arctan2(line[:, :2], line[:, 2:]) for line in (pelvis - (right + left) / 2, neck - pelvis)
    )
    return float(np.linalg.norm(trunk - legs - (trunk - legs)[0], axis=1).max())
