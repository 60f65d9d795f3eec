"""Saves a trajectory as the data files of a result folder, and loads it again."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ocp.body import GRAVITY, Body
from ocp.body.body import FOOT_POINTS
from ocp.body.conditions import CARRIERS
from ocp.errors import InputError, check_version
from ocp.files.disk import AnyPath, as_path, writing_to
from ocp.formats.parsing.archive import Archive, array_names
from ocp.formats.parsing.input_file import InputFile
from ocp.trajectory.exports import write_exports
from ocp.trajectory.muscle_work import MuscleWork
from ocp.trajectory.trajectory import Trajectory
from ocp.world.description import restored, stored
from ocp.world.objects import MovedBox
from ocp.world.terrain import Plane

# A motion that version 1 can hold is written as that, so that the first release still reads it.
FORMAT_VERSION = 2
_ARCHIVE = "motion.npz"
_MUSCLE_KEYS = {
    "activations": "activations",
    "forces": "muscle_forces",
    "powers": "muscle_powers",
    "other_power": "other_joints_power",
    "reserves": "reserve_tau",
}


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
        "format_version": 1,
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
    if newer := _surroundings(trajectory):
        values |= newer | {"format_version": FORMAT_VERSION}
    return {key: np.asarray(value) for key, value in values.items()}


def _surroundings(t: Trajectory) -> dict[str, Any]:
    values: dict[str, Any] = {} if t.body.gravity == GRAVITY else {"gravity": t.body.gravity}
    if type(t.terrain) is not Plane or t.obstacles:
        joints = t.motion.positions.reshape(-1, 3)
        values |= stored([t.terrain, *t.obstacles], joints.min(axis=0) - 1, joints.max(axis=0) + 1)
    if t.external:
        values |= {
            "external_names": list(t.external),
            "external_forces": np.stack(list(t.external.values()), axis=1),
        }
    if t.device_tau is not None:
        values["device_tau"] = t.device_tau
    if t.objects:
        values["object_masses"], values["object_sizes"] = zip(
            *((box.mass, box.size) for box in t.objects), strict=True
        )
        values["object_placements"] = np.stack([box.placements for box in t.objects], axis=1)
    if t.body.age is not None:
        values["age"] = t.body.age
    if set(t.body.load) - set(CARRIERS):
        values["format_version"] = FORMAT_VERSION
    if t.muscle_work is not None:
        values |= {"muscle_names": t.muscle_names, "metabolic_power": t.metabolic_power}
        values |= {key: getattr(t.muscle_work, field) for field, key in _MUSCLE_KEYS.items()}
    if t.variables:
        values["variable_names"] = list(t.variables)
    return values | {f"variables_{name}": series for name, series in t.variables.items()}


def _read_surroundings(archive: Archive, body: Body, count: int) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if "world" in archive.names:
        terrain, *obstacles = restored(archive)
        found |= {"terrain": terrain, "obstacles": tuple(obstacles)}
    if {"external_names", "external_forces"} & archive.names:
        names = archive.words("external_names")
        if not set(names) <= set(body.frame_names):
            raise archive.file.error("its 'external_names' are not points of the 43-coordinate body.")
        forces = archive.numbers("external_forces", count, len(names), 3)
        found["external"] = dict(zip(names, forces.swapaxes(0, 1), strict=True))
    if "device_tau" in archive.names:
        found["device_tau"] = archive.numbers("device_tau", count, body.model.nq)
    if {"object_masses", "object_placements"} & archive.names:
        masses = archive.numbers("object_masses", None).tolist()
        sizes = archive.numbers("object_sizes", len(masses), 3)
        placements = archive.numbers("object_placements", count, len(masses), 4, 4).swapaxes(0, 1)
        found["objects"] = tuple(map(MovedBox, masses, sizes, placements))
    if body.muscles:
        if archive.words("muscle_names") != body.muscle_names:
            raise archive.file.error("its 'muscle_names' are not those of the body's 86 muscles.")
        shapes = [(len(body.muscle_names),)] * 3 + [(), (body.model.nq,)]
        pairs = zip(_MUSCLE_KEYS.values(), shapes, strict=True)
        found["muscle_work"] = MuscleWork(*(archive.numbers(key, count, *shape) for key, shape in pairs))
    if "variable_names" in archive.names:
        names = archive.words("variable_names")
        found["variables"] = {name: archive.numbers(f"variables_{name}", count, None) for name in names}
    return found


def _from_archive(archive: Archive) -> Trajectory:
    def named(names_key: str, key: str, *shape: int) -> dict[str, Any]:
        entries = archive.numbers(key, None, *shape).tolist()
        return dict(zip(archive.words(names_key, len(entries)), entries, strict=True))

    height, mass, sex = archive.number("height"), archive.number("mass"), archive.word("sex")
    dimensions = named("dimension_names", "dimensions")
    conditions: dict[str, Any] = {
        name: named(f"{name}_names", name, *shape)
        for name, shape in (
            ("load", ()),
            ("strength", ()),
            ("brace", (2,)),
            ("muscle_strength", ()),
            ("muscle_length", ()),
        )
        if name in archive.names
    }
    conditions["age"] = archive.number("age") if "age" in archive.names else None
    conditions["muscles"] = bool({"muscle_names", "activations"} & archive.names)
    slope = archive.number("slope") if "slope" in archive.names else 0.0
    gravity = archive.number("gravity") if "gravity" in archive.names else GRAVITY
    try:
        body, floor = (
            Body(height, mass, sex, dimensions=dimensions, gravity=gravity, **conditions),
            Plane(slope),
        )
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
    around: dict[str, Any] = {"terrain": floor} | _read_surroundings(archive, body, len(time))
    return Trajectory(body, time, q, v, a, tau, contacts, forces, in_contact, **around)
