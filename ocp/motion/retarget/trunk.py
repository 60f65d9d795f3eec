"""Places two spine joints and the clavicles so that the arms can reach the source's elbows."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid.limbs import SIDES
from ocp.motion.retarget.posture import TrunkFrames
from ocp.motion.retarget.source import Performer, mid_range
from ocp.motion.rotations import Y, Z, dot, frame_from_y, frame_from_z, length, rotate, swing, turn, unit

# The body's proportions. Sources put their spine joints anywhere, and copying them would make the same
# pose bend our spine differently. Parts of the height of the shoulders over the hips:
_PELVIS, _ABDOMEN, _CHEST = 0.282, 0.418, 0.300
NECK_OVER_SHOULDERS = 0.169
_CLAVICLE_ROOT = 0.06  # of the width of the shoulders
_OUTWARD = np.array([-1.0, 1.0])[:, None, None]  # along y, for the right and the left

_SLACK = 0.008  # metres by which an elbow may miss before the trunk gives way
_GIVE = {"spine": 0.15, "chest": 0.4, "clavicle": 1.0}  # how readily each joint does so
_DAMPING = 0.04**2  # a lever much shorter than this many metres is not used
_STEPS = 6
# Where elbows still miss by more than this many metres, other lengths of the clavicles are tried.
_GOOD_ENOUGH = 0.012
_STRETCHES = (1.0, 1.04, 0.96, 1.08, 0.92, 1.16, 0.84)


def place_trunk(performer: Performer, posture: TrunkFrames) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """World frames and offsets of the joints from the pelvis to the shoulders' positions."""
    height = posture.trunk_length
    root = _CLAVICLE_ROOT * float(np.median(length(performer.across("shoulder"))))
    roots = _OUTWARD * root * Y + _CHEST * height * Z
    waist = performer.middle("hip") + _PELVIS * height * posture.pelvis[..., 2]
    chest = posture.chest
    abdomen = unit(posture.girdle - _CHEST * height * chest[..., 2] - waist)
    shoulders, elbows = (
        np.array([performer.position(f"{side}_{joint}") for side in SIDES]) for joint in ("shoulder", "elbow")
    )
    clavicles = shoulders - (waist + _ABDOMEN * height * abdomen + rotate(chest, roots))
    spans = np.array([mid_range(bone) for bone in length(clavicles)])
    arms = np.array([[performer.bone_length(f"{side}_shoulder", f"{side}_elbow")] for side in SIDES])
    attempts = []
    for stretch in _STRETCHES:
        bones = (_ABDOMEN * height * abdomen, chest.copy(), unit(clavicles) * stretch * spans[:, None, None])
        attempts.append((_reach(elbows - waist, arms, roots, *bones), stretch * spans, bones))
        if attempts[-1][0] < _GOOD_ENOUGH:
            break
    # To the millimetre, so that a stretch that gains nothing loses to the person's own length.
    _, spans, (abdomen, chest, clavicles) = min(attempts, key=lambda attempt: round(attempt[0], 3))

    frames = {"spine": frame_from_z(abdomen, chest[..., 1]), "chest": chest}
    offsets = {
        "spine": _PELVIS * height * Z,
        "chest": _ABDOMEN * height * Z,
        "neck": (_CHEST + NECK_OVER_SHOULDERS) * height * Z,
    }
    for side, sign, start, bone, span in zip(SIDES, _OUTWARD.flat, roots, clavicles, spans, strict=True):
        along = sign * unit(bone)
        frames[f"{side}_clavicle"] = frame_from_y(along, swing(chest[..., 2], chest[..., 1], along))
        offsets[f"{side}_clavicle"], offsets[f"{side}_shoulder"] = start[0], sign * span * Y
    return frames, offsets


def _reach(
    elbows: Floats, arms: Floats, roots: Floats, abdomen: Floats, chest: Floats, clavicles: Floats
) -> float:
    """Turns the last three, in place, until each shoulder is an upper arm's length from its elbow.

    A shoulder that is off across the arm costs nothing, since the arm is aimed afterwards. The steps are
    damped least-norm ones, and a fixed number of them keeps the result continuous in time.
    Returns the worst miss that is left.
    """
    active = np.arange(len(abdomen))
    for _ in range(_STEPS):
        from_chest = rotate(chest[active], roots) + clavicles[:, active]
        to_elbow = elbows[:, active] - abdomen[active] - from_chest
        miss = length(to_elbow) - arms
        excess = miss - np.clip(miss, -_SLACK, _SLACK)
        needed = excess.any(axis=0)
        if not needed.any():
            break
        active, excess, toward = active[needed], excess[:, needed], unit(to_elbow[:, needed])
        levers = {
            "spine": np.cross(abdomen[active], toward),
            "chest": np.cross(from_chest[:, needed], toward),
            "clavicle": np.cross(clavicles[:, active], toward),
        }
        own = sum(_GIVE[joint] * dot(lever, lever) for joint, lever in levers.items()) + np.full(1, _DAMPING)
        shared = sum(_GIVE[joint] * dot(*levers[joint]) for joint in ("spine", "chest"))
        pull = ((own[::-1] * excess - shared * excess[::-1]) / (own[0] * own[1] - shared**2))[..., None]
        steps = {joint: _GIVE[joint] * pull * lever for joint, lever in levers.items()}
        abdomen[active] = turn(abdomen[active], steps["spine"].sum(axis=0))
        axes = turn(chest[active].swapaxes(1, 2), steps["chest"].sum(axis=0)[:, None])
        chest[active] = axes.swapaxes(1, 2)
        clavicles[:, active] = turn(clavicles[:, active], steps["chest"].sum(axis=0) + steps["clavicle"])
    left = length(elbows - abdomen - rotate(chest, roots) - clavicles) - arms
    return float(np.abs(left).max())
