"""A trajectory in the formats that other programs read: BVH, CSV and OpenSim's."""

from pathlib import Path

import numpy as np

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.formats.skeletons.bvh_writer import write_bvh
from ocp.formats.tables.csv import write_csv
from ocp.formats.tables.mot import write_mot
from ocp.motion.euler import continuous_angles
from ocp.trajectory.trajectory import Trajectory

# Rows are OpenSim's axes in ours: x forward, y up, z to the right.
_OPENSIM_AXES = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]])

_Columns = dict[str, Floats]


def write_exports(trajectory: Trajectory, folder: Path) -> None:
    write_bvh(trajectory.motion, folder / "motion.bvh")
    write_csv(_position_table(trajectory), folder / "motion.csv")
    write_csv(coordinate_table(trajectory), folder / "coordinates.csv")
    write_mot(_opensim_table(trajectory), folder / "motion.mot")


def _position_table(trajectory: Trajectory) -> _Columns:
    table, motion = {"time": trajectory.time}, trajectory.motion
    for joint, name in enumerate(motion.names):
        table |= _xyz_columns(f"{name}_", motion.positions[:, joint])
    return table


def coordinate_table(trajectory: Trajectory) -> _Columns:
    table = {"time": trajectory.time} | dict(
        zip(trajectory.body.coordinate_names, trajectory.q.T, strict=True)
    )
    for coordinate, tau in zip(trajectory.body.coordinates, trajectory.tau.T, strict=True):
        table[f"{coordinate.name}_{'force' if coordinate.slides else 'moment'}"] = tau
    for side, suffix in SIDES.items():
        table |= _xyz_columns(f"ground_force{suffix}_", trajectory.ground_force(side))
    return table


def _opensim_table(trajectory: Trajectory) -> _Columns:
    """Only the base needs converting: the other angles are between links, whichever way is up."""
    table, motion = {"time": trajectory.time}, trajectory.motion
    for coordinate, values in zip(trajectory.body.coordinates, trajectory.q.T, strict=True):
        table[coordinate.name] = values if coordinate.slides else np.degrees(values)
    table |= _xyz_columns("pelvis_t", motion.root_positions @ _OPENSIM_AXES.T)
    # OpenSim composes tilt, list, rotation, the reverse of our order, so the angles themselves differ.
    pelvis = _OPENSIM_AXES @ motion.rotations[:, :1] @ _OPENSIM_AXES.T
    angles = np.degrees(continuous_angles(pelvis, "ZXY")[:, 0])
    return table | dict(zip(("pelvis_tilt", "pelvis_list", "pelvis_rotation"), angles.T, strict=True))


def _xyz_columns(prefix: str, vectors: Floats) -> _Columns:
    return {prefix + axis: column for axis, column in zip("xyz", vectors.T, strict=True)}
