"""The five figures of Yue et al.'s Table 1. They give no definitions, so these are the customary ones."""

from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS
from ocp.motion.rotations import length, rotate, unrotate
from ocp.push.experiments.trials import NATIVE, Trial
from ocp.push.restoration.figures import ANKLES, TOES

METRICS = ("MPJPE", "hipADE", "hipFDE", "MBLE", "FSE")
_SPINE, _MID_SPINE = JOINTS.index("spine"), 2
_FEET = [NATIVE[joint] for joint in (*ANKLES, *TOES)]
_CONTACT = 0.025  # m


def native_positions(trial: Trial, motions: Sequence[Motion]) -> Floats:
    """(T, N, 22, 3) in the files' order, over the trial's frames. Their joint 2 rides on our spine."""
    frames, people = trial.positions.shape[:2]
    if len(motions) != people or any(m.names != JOINTS or len(m.time) < frames for m in motions):
        raise InputError(
            f"Trial {trial.number} of {trial.formation} needs {people} motions on the prediction skeleton, "
            f"of at least {frames} frames."
        )
    result = np.empty(trial.positions.shape)
    for person, (motion, stance) in enumerate(zip(motions, trial.stances, strict=True)):
        bone = trial.positions[0, person, _MID_SPINE] - stance.pose.positions[0, _SPINE]
        bone = unrotate(stance.pose.world_rotations[0, _SPINE], bone)
        positions, spine = motion.positions[:frames], motion.world_rotations[:frames, _SPINE]
        result[:, person, NATIVE] = positions
        result[:, person, _MID_SPINE] = positions[:, _SPINE] + rotate(spine, bone)
    return result


def foot_skating(positions: Floats) -> float:
    """FSE in cm a frame: the mean over ankles and toes of horizontal movement times 2 - 2^(h/H).

    h is the joint's height over where it stood in frame 0, clipped to between 0 and H = 2.5 cm.
    """
    feet = positions[:, :, _FEET]
    height = np.clip((feet[1:, ..., 2] - feet[0, ..., 2]) / _CONTACT, 0, 1)
    return 100 * float((length(np.diff(feet[..., :2], axis=0)) * (2 - 2**height)).mean())


def measure(trial: Trial, motions: Sequence[Motion]) -> dict[str, float]:
    """Means over the trial's people and its frames after the first, which is given. Metres, except FSE.

    MPJPE is the distance from the recording over all 22 joints, in the world and with no alignment. hipADE is
    that of the pelvis, and hipFDE that of the pelvis in the last frame. MBLE is the absolute error in the
    lengths of the 21 bones. FSE is `foot_skating`. Frames past the trial's end are ignored.
    """
    ours, true = native_positions(trial, motions), trial.positions
    errors = length(ours - true)[1:]
    parents = list(trial.recordings[0].skeleton.parents[1:])
    bones, true_bones = (length(joints[1:, :, 1:] - joints[1:, :, parents]) for joints in (ours, true))
    misses = errors, errors[..., 0], errors[-1, :, 0], np.abs(bones - true_bones)
    return dict(zip(METRICS, [*(float(miss.mean()) for miss in misses), foot_skating(ours)], strict=True))


def mean_errors(
    trials: Sequence[Trial], predicted: Sequence[Sequence[Motion]]
) -> dict[str, dict[str, float]]:
    """The mean of `measure` over the trials of people "alone" and of "groups", where there are any."""
    if len(trials) != len(predicted):
        raise InputError(f"There are {len(predicted)} predictions for {len(trials)} trials.")
    rows: dict[str, list[dict[str, float]]] = {"alone": [], "groups": []}
    for trial, motions in zip(trials, predicted, strict=True):
        rows[trial.kind].append(measure(trial, motions))
    return {
        kind: {name: float(np.mean([row[name] for row in found])) for name in METRICS}
        for kind, found in rows.items()
        if found
    }
