"""Segment poses, as Theia3D writes them in the ROTATION group, turned into points."""

import numpy as np

from ocp.arrays import Floats
from ocp.formats.c3d.header import Header
from ocp.formats.c3d.parameters import BLOCK, ParameterSection
from ocp.formats.c3d.units import likely_unit
from ocp.formats.parsing.input_file import InputFile
from ocp.motion.marker_names import meanings_of

_WORDS = 17  # a 4 × 4 matrix, column by column, and its reliability
_LEVER = 0.1  # m from a segment's origin to the points on its axes
_USUAL_SPREAD = 0.4  # m: the RMS distance of a person's segments from their middle


def has_only_segments(header: Header, parameters: ParameterSection) -> bool:
    return bool(parameters.count("ROTATION:USED")) and not (header.points or parameters.count("POINT:USED"))


def read_segments(
    file: InputFile,
    header: Header,
    parameters: ParameterSection,
    frames: int,
    unit: float | None,
    notes: list[str],
) -> tuple[list[str], Floats, float]:
    """Names and positions of three points a segment, and the metres in their unit.

    NAME_origin is where its pose says. NAME_ahead and NAME_above lie on the axes that are forward and up in
    standing.
    """
    count, ratio = parameters.count("ROTATION:USED") or 0, max(parameters.count("ROTATION:RATIO") or 1, 1)
    start = ((parameters.count("ROTATION:DATA_START") or 0) - 1) * BLOCK
    file.check_counts(frames * ratio, 6 * count, "points")
    if start < parameters.end:
        raise file.error("ROTATION:DATA_START does not say where the segment poses begin.")
    if (end := start + 4 * _WORDS * count * ratio * frames) > len(file.data):
        raise file.error(
            f"it declares {frames} frames of segment poses, and is too short for them: it is cut short."
        )
    words = header.processor.floats(memoryview(file.data)[start:end]).astype(float)
    words = words.reshape(frames, ratio, count, _WORDS)[:, 0]
    poses = words[..., :16].reshape(frames, count, 4, 4).swapaxes(2, 3)
    turns, origins = poses[..., :3, :3], poses[..., :3, 3]
    sound = np.abs(turns @ turns.swapaxes(2, 3) - np.eye(3)).max(axis=(2, 3)) < 0.01
    origins[~(sound & (words[..., 16] >= 0) & np.isfinite(origins).all(axis=2))] = np.nan
    labels = (parameters.texts("ROTATION:LABELS") + [""] * count)[:count]
    names = [
        label.removesuffix("_4X4").removesuffix("_4x4") or f"segment{at + 1}"
        for at, label in enumerate(labels)
    ]
    kept = [at for at, name in enumerate(names) if name != "worldbody" and np.isfinite(origins[:, at]).any()]
    if not kept:
        raise file.error("none of its segment poses is ever valid.")
    names, turns, origins = [names[at] for at in kept], turns[:, kept], origins[:, kept]
    fullest = origins[np.isfinite(origins[..., 0]).sum(axis=1).argmax()]
    unit = unit or likely_unit(float(np.linalg.norm(np.nanstd(fullest, axis=0))), _USUAL_SPREAD)
    ahead, above = _standing_axes(names, turns, origins)
    points = np.stack([origins, *(origins + turns @ axis * _LEVER / unit for axis in (ahead, above))], axis=2)
    notes.append(f"The {len(names)} segment poses were read as three points each: origin, ahead and above.")
    return (
        [f"{name}_{end}" for name in names for end in ("origin", "ahead", "above")],
        points.reshape(frames, -1, 3),
        unit,
    )


def _standing_axes(names: list[str], turns: Floats, origins: Floats) -> tuple[Floats, Floats]:
    """Of a segment's own axes. A thigh shows them: the other hip is to its side, and the knee below it."""
    found = {
        meaning[0]: at
        for at, meaning in enumerate(meanings_of([f"{name}_origin" for name in names]))
        if meaning
    }
    if not {"right_hip_joint", "left_hip_joint", "right_knee_centre"} <= set(found):
        return np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, 1.0])  # Theia's
    hip = found["right_hip_joint"]

    def axis_to(other: int) -> Floats:
        local = np.nansum(np.einsum("tji,tj->ti", turns[:, hip], origins[:, other] - origins[:, hip]), axis=0)
        return np.asarray(np.sign(local) * (np.arange(3) == np.abs(local).argmax()))

    above = -axis_to(found["right_knee_centre"])
    return np.cross(axis_to(found["left_hip_joint"]), above), above
