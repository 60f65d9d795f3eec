"""The body's own motion, dressed up in the conventions of other people's skeletons."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp import Body
from ocp.motion import Motion, Skeleton
from ocp.motion.humanoid.joints import JOINTS, PARENTS

FPS = 60
# Names for the pelvis, spine, chest, neck and head; then hip to toes and clavicle to wrist; then the sides.
NAMINGS = {
    "mixamo": (
        "rig:Hips rig:Spine rig:Spine2 rig:Neck rig:Head",
        "rig:#UpLeg rig:#Leg rig:#Foot rig:#ToeBase rig:#Shoulder rig:#Arm rig:#ForeArm rig:#Hand",
        "Right Left",
    ),
    "xsens": (
        "Hips Chest Chest4 Neck Head",
        "#Hip #Knee #Ankle #Toe #Collar #Shoulder #Elbow #Wrist",
        "Right Left",
    ),
    "biped": (
        "Bip01~Pelvis Bip01~Spine Bip01~Spine1 Bip01~Neck Bip01~Head",
        "*Thigh *Calf *Foot *Toe0 *Clavicle *UpperArm *Forearm *Hand".replace("*", "Bip01~#~"),
        "R L",
    ),
    "daz": (
        "hip abdomen chest neck head",
        "#ThighBend #Shin #Foot #Toe #Collar #ShldrBend #ForearmBend #Hand",
        "r l",
    ),
    "blender": (
        "root spine.001 spine.003 neck head",
        "thigh.# shin.# foot.# toe.# shoulder.# upper_arm.# forearm.# hand.#",
        "R L",
    ),
    "shin": (
        "Hips Spine1 Chest Neck1 Head",
        "#Leg #Shin #Foot #ToeBase #Shoulder #Arm #ForeArm #Hand",
        "Right Left",
    ),
    "meaningless": ("a b c d e", "f# g# h# i# j# k# m# n#", "7 3"),
}


@pytest.fixture(params=NAMINGS)
def naming(request):
    return request.param


@pytest.fixture(scope="session")
def exercise():
    """Three seconds: a second of standing, then every joint swings, with knees and elbows from straight."""
    body = Body(height=1.68, mass=60)
    time = np.arange(3 * FPS + 1) / FPS
    effort = np.sin(np.pi * np.clip(time - 1, 0, 2) / 2) ** 2
    q = np.zeros((len(time), 43))
    q[:, 2] = body.leg_length
    q[:, body.index("pelvis_rotation")] = 2.5 + 1.5 * effort
    swings = {
        **{"hip_flexion": 1.2, "hip_adduction": -0.3, "hip_rotation": 0.3, "knee_angle": 1.6},
        **{"ankle_angle": -0.4, "mtp_angle": 0.4, "clavicle_elevation": 0.2, "arm_flex": 1.3},
        **{"arm_add": -0.6, "arm_rot": 0.5, "elbow_flex": 1.8, "pro_sup": 0.8, "wrist_flex": 0.5},
    }
    for name, size in swings.items():
        q[:, body.index(f"{name}_r")], q[:, body.index(f"{name}_l")] = size * effort, 0.7 * size * effort
    trunk = {"pelvis_tilt": -0.4, "lumbar_extension": -0.6, "lumbar_rotation": 0.3, "thorax_flexion": 0.3}
    for name, size in (trunk | {"neck_flexion": -0.4, "neck_rotation": 0.5}).items():
        q[:, body.index(name)] = size * effort
    return body.motion(q, FPS, start=1.5)


def their_names(naming):
    trunk, limbs, sides = (words.split() for words in NAMINGS[naming])
    names = dict(zip(("pelvis", "spine", "chest", "neck", "head"), trunk, strict=True))
    parts = ("hip", "knee", "ankle", "toes", "clavicle", "shoulder", "elbow", "wrist")
    for side, mark in zip(("right", "left"), sides, strict=True):
        names |= {f"{side}_{part}": name.replace("#", mark) for part, name in zip(parts, limbs, strict=True)}
    return {ours: theirs.replace("~", " ") for ours, theirs in names.items()}


def rest_turn(rest, joint):
    """From our frame of a joint to theirs."""
    side, _, part = joint.rpartition("_")
    turn = Rotation.identity()
    if rest == "t_pose" and part in ("shoulder", "elbow", "wrist"):
        turn = Rotation.from_euler("x", -90 if side == "left" else 90, degrees=True)
    if rest == "along_x":
        down = part in ("hip", "knee", "ankle", "toes", "shoulder", "elbow", "wrist")
        return Rotation.from_euler("y", 90 if down else -90, degrees=True).as_matrix()
    return (turn * Rotation.from_euler("zx", [90, 90], degrees=True)).as_matrix()


@pytest.fixture(scope="session")
def disguise():
    def disguised(motion, naming="mixamo", rest="t_pose", split=(), without=()):
        """The same poses on another rig, and its names. Bones that end at `split` get a joint halfway."""
        theirs = their_names(naming)
        names, parents, positions, frames, index, tips = [], [], [], [], {}, {}
        for joint, ours in enumerate(JOINTS):
            parent = index.get(PARENTS[joint], -1)
            index[joint] = parent
            if ours in without:
                continue
            position = motion.positions[:, joint]
            for _ in range(sum(ours.endswith(end) for end in split)):
                names.append(f"x{len(names)}" if naming == "meaningless" else f"{names[parent]}Twist{joint}")
                parents.append(parent)
                positions.append((positions[parent] + position) / 2)
                frames.append(frames[parent])
                parent = len(names) - 1
            turn, index[joint] = rest_turn(rest, ours), len(names)
            names.append(theirs[ours])
            parents.append(parent)
            positions.append(position)
            frames.append(motion.world_rotations[:, joint] @ turn)
            if ours in motion.skeleton.tips:
                tips[theirs[ours]] = turn.T @ motion.skeleton.tips[ours]
        world, places = np.stack(frames, axis=1), np.stack(positions, axis=1)
        local, offsets = world.copy(), np.zeros((len(names), 3))
        back = world[:, parents[1:]].swapaxes(-1, -2)
        local[:, 1:] = back @ world[:, 1:]
        offsets[1:] = (back[0] @ (places[0, 1:] - places[0, parents[1:]])[..., None])[..., 0]
        skeleton = Skeleton(tuple(names), tuple(parents), offsets, tips)
        kept = {ours: name for ours, name in theirs.items() if ours not in without}
        return Motion(skeleton, motion.fps, places[:, 0], local, motion.start), kept

    return disguised
