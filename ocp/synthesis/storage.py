"""Saves a trajectory as the data files of a result folder, and loads it again."""

import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.formats.bvh import write_bvh
from ocp.formats.csv import write_csv
from ocp.formats.disk import AnyPath, as_path, writing_to
from ocp.formats.euler import continuous_angles
from ocp.formats.mot import write_mot
from ocp.synthesis.ground import check_slope
from ocp.synthesis.trajectory import Trajectory

FORMAT_VERSION = 1
_ARCHIVE = "motion.npz"
# NumPy's dtype kinds
_NUMBERS, _INTEGERS, _TEXT, _FLAGS = "fiu", "iu", "U", "b"
# What NumPy and zipfile raise for a cut or corrupted archive, depending on where the damage is.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, TokenError, MemoryError)
# Rows are OpenSim's axes in ours: x forward, y up, z to the right.
_OPENSIM_AXES = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]])

_Arrays = dict[str, NDArray[Any]]


def write_trajectory(trajectory: Trajectory, folder: AnyPath) -> None:
    """Write motion.npz, .bvh, .csv and .mot, coordinates.csv and body.urdf into `folder`."""
    folder = Path(folder)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        np.savez_compressed(folder / _ARCHIVE, **_to_arrays(trajectory))
        (folder / "body.urdf").write_text(trajectory.body.urdf(), encoding="utf-8")
    write_bvh(trajectory.motion, folder / "motion.bvh")
    write_csv(_position_table(trajectory), folder / "motion.csv")
    write_csv(_coordinate_table(trajectory), folder / "coordinates.csv")
    write_mot(_opensim_table(trajectory), folder / "motion.mot")


def read_trajectory(path: AnyPath) -> Trajectory:
    """Load a result folder, or its motion.npz."""
    file = as_path(path)
    try:
        if file.is_dir():
            file /= _ARCHIVE
        arrays = _load(file)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror or error}.") from error
    except _DAMAGE as error:
        raise InputError(f"{file} is damaged, or is not the {_ARCHIVE} of a result.") from error
    try:
        return _from_arrays(arrays)
    except InputError as error:
        raise InputError(f"Cannot use {file} as a result: {error}") from error


def _load(file: Path) -> _Arrays:
    # NpzFile rather than np.load, which would also take a single array.
    with file.open("rb") as stream, np.lib.npyio.NpzFile(stream, allow_pickle=False) as archive:
        return {key: np.asarray(archive[key]) for key in archive.files}


def _to_arrays(trajectory: Trajectory) -> dict[str, Any]:
    body, motion = trajectory.body, trajectory.motion
    values = {
        "format_version": FORMAT_VERSION,
        "height": body.height,
        "mass": body.mass,
        "sex": body.sex,
        "dimension_names": list(body.dimensions),
        "dimensions": list(body.dimensions.values()),
        "time": trajectory.time,
        "joint_names": motion.names,
        "positions": motion.positions,
        "coordinate_names": body.coordinate_names,
        "q": trajectory.q,
        "v": trajectory.v,
        "a": trajectory.a,
        "tau": trajectory.tau,
        "contact_names": trajectory.contact_names,
        "contact_forces": trajectory.contact_forces,
        "in_contact": trajectory.in_contact,
    }
    for name, entries in body.conditions.items():
        values |= {f"{name}_names": list(entries), name: list(entries.values())}
    if trajectory.slope:
        values["slope"] = trajectory.slope
    return {key: np.asarray(value) for key, value in values.items()}


def _from_arrays(arrays: _Arrays) -> Trajectory:
    def field(key: str, kinds: str, *shape: int | None) -> NDArray[Any]:
        """`None` in the shape stands for any length."""
        if key not in arrays:
            raise InputError(f"it has no {key!r}.")
        array = arrays[key]
        sizes_fit = all(wanted in (None, size) for wanted, size in zip(shape, array.shape, strict=False))
        if array.dtype.kind not in kinds or array.ndim != len(shape) or not sizes_fit:
            raise InputError(f"its {key!r} has the wrong type or shape ({array.dtype}, {array.shape}).")
        if kinds == _NUMBERS and not np.isfinite(array).all():
            raise InputError(f"its {key!r} holds numbers that are not finite.")
        return array.astype(float) if kinds == _NUMBERS else array

    version = field("format_version", _INTEGERS).item()
    if version != FORMAT_VERSION:
        advice = " Upgrade human-ocp to read it." if version > FORMAT_VERSION else ""
        raise InputError(f"it has format version {version}, and this release reads {FORMAT_VERSION}.{advice}")

    lengths = field("dimensions", _NUMBERS, None).tolist()
    dimensions = dict(zip(field("dimension_names", _TEXT, len(lengths)).tolist(), lengths, strict=True))
    height, mass = field("height", _NUMBERS).item(), field("mass", _NUMBERS).item()
    conditions = {}
    for name, shape in (("load", ()), ("strength", ()), ("brace", (2,))):
        if name in arrays:
            entries = field(name, _NUMBERS, None, *shape).tolist()
            conditions[name] = dict(
                zip(field(f"{name}_names", _TEXT, len(entries)).tolist(), entries, strict=True)
            )
    body = Body(height, mass, field("sex", _TEXT).item(), dimensions=dimensions, **conditions)
    slope = check_slope(field("slope", _NUMBERS).item()) if "slope" in arrays else 0.0
    if tuple(field("coordinate_names", _TEXT, None)) != body.coordinate_names:
        raise InputError("its coordinates are not those of the 43-coordinate body.")
    contacts = tuple(field("contact_names", _TEXT, None).tolist())
    if contacts[: len(FOOT_POINTS)] != FOOT_POINTS or not set(contacts) <= set(body.frame_names):
        raise InputError("its contact points are not those of the 43-coordinate body.")
    time = field("time", _NUMBERS, None)
    if len(time) < 2 or (np.diff(time) <= 0).any():
        raise InputError("its 'time' must rise through two samples or more.")

    q, v, a, tau = (field(key, _NUMBERS, len(time), body.model.nq) for key in ("q", "v", "a", "tau"))
    forces = field("contact_forces", _NUMBERS, len(time), len(contacts), 3)
    in_contact = field("in_contact", _FLAGS, len(time), len(contacts))
    return Trajectory(body, time, q, v, a, tau, contacts, forces, in_contact, slope=slope)


def _position_table(trajectory: Trajectory) -> _Arrays:
    table, motion = {"time": trajectory.time}, trajectory.motion
    for joint, name in enumerate(motion.names):
        table |= _xyz_columns(f"{name}_", motion.positions[:, joint])
    return table


def _coordinate_table(trajectory: Trajectory) -> _Arrays:
    table = {"time": trajectory.time} | dict(
        zip(trajectory.body.coordinate_names, trajectory.q.T, strict=True)
    )
    for coordinate, tau in zip(trajectory.body.coordinates, trajectory.tau.T, strict=True):
        table[f"{coordinate.name}_{'force' if coordinate.slides else 'moment'}"] = tau
    for side, suffix in SIDES.items():
        table |= _xyz_columns(f"ground_force{suffix}_", trajectory.ground_force(side))
    return table


def _opensim_table(trajectory: Trajectory) -> _Arrays:
    """Only the base needs converting: the other angles are between links, whichever way is up."""
    table, motion = {"time": trajectory.time}, trajectory.motion
    for coordinate, values in zip(trajectory.body.coordinates, trajectory.q.T, strict=True):
        table[coordinate.name] = values if coordinate.slides else np.degrees(values)
    table |= _xyz_columns("pelvis_t", motion.root_positions @ _OPENSIM_AXES.T)
    # OpenSim composes tilt, list, rotation, the reverse of our order, so the angles themselves differ.
    pelvis = _OPENSIM_AXES @ motion.rotations[:, :1] @ _OPENSIM_AXES.T
    angles = np.degrees(continuous_angles(pelvis, "ZXY")[:, 0])
    return table | dict(zip(("pelvis_tilt", "pelvis_list", "pelvis_rotation"), angles.T, strict=True))


def _xyz_columns(prefix: str, vectors: NDArray[Any]) -> _Arrays:
    return {prefix + axis: column for axis, column in zip("xyz", vectors.T, strict=True)}
