"""Saves a trajectory as the data files of a result folder, and loads it again."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError, check_version
from ocp.files.disk import AnyPath, as_path, writing_to
from ocp.formats.parsing.archive import Archive, array_names
from ocp.formats.parsing.input_file import InputFile
from ocp.trajectory.exports import write_exports
from ocp.trajectory.trajectory import Trajectory
from ocp.world.ground import check_slope

FORMAT_VERSION = 1
_ARCHIVE = "motion.npz"


def write_trajectory(trajectory: Trajectory, folder: AnyPath) -> None:
    """Write motion.npz, body.urdf and the files for other programs into `folder`."""
    folder = Path(folder)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        np.savez_compressed(folder / _ARCHIVE, **_to_arrays(trajectory))
        (folder / "body.urdf").write_text(trajectory.body.urdf(), encoding="utf-8")
    write_exports(trajectory, folder)


def read_trajectory(path: AnyPath) -> Trajectory:
    """Load a result folder, or its motion.npz."""
    place = as_path(path)
    file = InputFile.open(place / _ARCHIVE if os.path.isdir(place) else place)  # noqa: PTH112 (Path's may raise)
    if not array_names(file):
        raise InputError(f"{file.path} is damaged, or is not the {_ARCHIVE} of a result.")
    archive = Archive(file)
    # Damage to a name would otherwise pass for the absence of an optional array, such as the slope.
    for key in sorted(archive.names):
        archive.shape(key)
    version = archive.number("format_version")
    check_version(file.path, int(version) if version.is_integer() else version, FORMAT_VERSION)
    return _from_archive(archive)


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


def _from_archive(archive: Archive) -> Trajectory:
    def named(names_key: str, key: str, *shape: int) -> dict[str, Any]:
        entries = archive.numbers(key, None, *shape).tolist()
        return dict(zip(archive.words(names_key, len(entries)), entries, strict=True))

    height, mass, sex = archive.number("height"), archive.number("mass"), archive.word("sex")
    dimensions = named("dimension_names", "dimensions")
    conditions = {
        name: named(f"{name}_names", name, *shape)
        for name, shape in (("load", ()), ("strength", ()), ("brace", (2,)))
        if name in archive.names
    }
    slope = archive.number("slope") if "slope" in archive.names else 0.0
    try:
        body, slope = Body(height, mass, sex, dimensions=dimensions, **conditions), check_slope(slope)
    except InputError as error:
        raise archive.file.error(str(error)) from error
    if archive.words("coordinate_names") != body.coordinate_names:
        raise archive.file.error("its coordinates are not those of the 43-coordinate body.")
    contacts = archive.words("contact_names")
    if contacts[: len(FOOT_POINTS)] != FOOT_POINTS or not set(contacts) <= set(body.frame_names):
        raise archive.file.error("its contact points are not those of the 43-coordinate body.")
    time = archive.numbers("time", None)
    if len(time) < 2 or (np.diff(time) <= 0).any():
        raise archive.file.error("its 'time' must rise through two samples or more.")

    q, v, a, tau = (archive.numbers(key, len(time), body.model.nq) for key in ("q", "v", "a", "tau"))
    forces = archive.numbers("contact_forces", len(time), len(contacts), 3)
    in_contact = archive.flags("in_contact", len(time), len(contacts))
    return Trajectory(body, time, q, v, a, tau, contacts, forces, in_contact, slope=slope)
