"""AMASS-style npz files: SMPL joint rotations, on a skeleton with our body's bone lengths."""

from contextlib import suppress

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.formats.parsing.archive import Archive, array_names
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.skeletons.assembly import check_size, frame_rate
from ocp.motion import Motion, Skeleton, Source
from ocp.motion.calibration.axes import turn_to_z_up
from ocp.motion.rotations import from_vectors

# In SMPL's order. Its "foot" is the ball of the foot, and its "hand" the knuckles.
_NAMES = (
    *("pelvis", "left_hip", "right_hip", "spine1", "left_knee", "right_knee", "spine2"),
    *("left_ankle", "right_ankle", "spine3", "left_foot", "right_foot", "neck"),
    *("left_collar", "right_collar", "head", "left_shoulder", "right_shoulder"),
    *("left_elbow", "right_elbow", "left_wrist", "right_wrist", "left_hand", "right_hand"),
)
_PARENTS = (-1, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 12, 13, 14, 16, 17, 18, 19, 20, 21)
_BODY_JOINTS = 22  # what the models share; after them come hands, or the jaw
_MODELS = {66: "SMPL's body", 72: "SMPL", 156: "SMPL-H", 165: "SMPL-X"}
_SPLIT_POSES = (("root_orient", "pose_body"), ("global_orient", "body_pose"))
_PLACES = ("trans", "transl")
_RATES = ("mocap_framerate", "mocap_frame_rate", "frame_rate", "fps")
_AXES = turn_to_z_up("y", "bvh").T  # from ours to SMPL's, which at rest are those of BVH


def recognises(file: InputFile) -> bool:
    return bool(array_names(file) & {"poses", "pose_body", "body_pose", "betas"})


def read(file: InputFile, options: ReadOptions) -> Motion:
    if not array_names(file):
        raise file.error("It is not an npz archive, or is damaged or cut short.")
    archive = Archive(file)
    poses = _poses(archive)
    frames, columns = poses.shape
    check_size(file, len(_NAMES), frames)
    if columns not in _MODELS:
        known = ", ".join(f"{count} ({model})" for count, model in _MODELS.items())
        raise file.error(f"Its poses have {columns} numbers a frame. Known are {known}.")
    if options.body_skeleton is None:
        raise file.error("It has no bone lengths, and no body was given to take them from.")
    notes = ["The file has no bone lengths, so those of the default body are used."]
    turning = len(_NAMES) if columns == 3 * len(_NAMES) else _BODY_JOINTS
    if columns > 3 * turning:
        notes.append(f"Of {_MODELS[columns]}, the body's joints were read, without fingers and face.")
    vectors = np.zeros((frames, len(_NAMES), 3))
    vectors[:, :turning] = poses[:, : 3 * turning].reshape(frames, turning, 3)

    places = [key for key in _PLACES if key in archive.names]
    root = archive.numbers(places[0], frames, 3) if places else np.zeros((frames, 3))
    if not places:
        notes.append("The file has no 'trans', so the pelvis stays at the origin.")
    if max(np.abs(vectors).max(), np.abs(root).max()) > 1e12:
        raise file.error("It holds numbers far too large for a motion.")
    if np.median(np.linalg.norm(vectors[:, 1:], axis=-1).max(axis=1)) > 4 * np.pi:
        raise file.error("Its poses seem to be in degrees. They must be axis-angle vectors in radians.")
    rates = [key for key in _RATES if key in archive.names and options.fps is None]
    fps = frame_rate(file, options, _rate(archive, rates[0]) if rates else None)
    source = Source("amass", str(file.path), unit=1.0, notes=tuple(notes))
    return Motion(_t_pose(options.body_skeleton()), fps, root, from_vectors(vectors), source=source)


def _poses(archive: Archive) -> Floats:
    """(T, 3 * joints), the root first."""
    for keys in (("poses",), *_SPLIT_POSES):
        if archive.names.issuperset(keys):
            parts = [_rows(archive, key) for key in keys]
            if len(parts[0]) != len(parts[-1]):
                raise archive.file.error(f"Its {' and '.join(keys)} differ in their number of frames.")
            return np.hstack(parts)
    held = ", ".join(sorted(archive.names)[:20])
    raise archive.file.error(f"It holds no motion: there is no 'poses' among its arrays ({held}).")


def _rows(archive: Archive, key: str) -> Floats:
    """From (T, 3 * joints) or (T, joints, 3)."""
    with suppress(InputError):
        vectors = archive.numbers(key, None, None, 3)
        return vectors.reshape(len(vectors), 3 * vectors.shape[1])
    return archive.numbers(key, None, None)


def _rate(archive: Archive, key: str) -> float:
    """From a number, or from a list of one."""
    with suppress(InputError):
        return archive.numbers(key, 1).item()
    return archive.number(key)


def _t_pose(body: Skeleton) -> Skeleton:
    """SMPL's rest pose, with the arms out to the sides, from ours, in which they hang."""
    ours = dict(zip(body.names, body.offsets, strict=True))
    offsets = ours | {"spine1": ours["spine"], "spine2": ours["chest"] / 2, "spine3": ours["chest"] / 2}
    tips = {"head": body.tips["head"]}
    for side, outwards in (("left", np.array([0.0, 1, 0])), ("right", np.array([0.0, -1, 0]))):
        offsets[f"{side}_foot"], tips[f"{side}_foot"] = ours[f"{side}_toes"], body.tips[f"{side}_toes"]
        offsets[f"{side}_collar"] = ours[f"{side}_clavicle"]
        for joint in (f"{side}_elbow", f"{side}_wrist"):
            offsets[joint] = np.linalg.norm(ours[joint]) * outwards
        half_hand = np.linalg.norm(body.tips[f"{side}_wrist"]) / 2 * outwards
        offsets[f"{side}_hand"] = tips[f"{side}_hand"] = half_hand
    placed = np.array([offsets[name] for name in _NAMES]) @ _AXES.T
    return Skeleton(_NAMES, _PARENTS, placed, {name: _AXES @ tip for name, tip in tips.items()})
