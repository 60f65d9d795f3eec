"""A trajectory in the formats that other programs read: BVH, CSV and OpenSim's."""

from pathlib import Path

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.files.disk import writing_to
from ocp.formats.skeletons.bvh_writer import write_bvh
from ocp.formats.tables.csv import write_csv
from ocp.formats.tables.mot import write_mot
from ocp.trajectory.opensim.coordinates import own_coordinates
from ocp.trajectory.opensim.loads import write_loads
from ocp.trajectory.opensim.model import to_osim
from ocp.trajectory.trajectory import Trajectory

_Columns = dict[str, Floats]


def write_exports(trajectory: Trajectory, folder: Path) -> None:
    write_bvh(trajectory.motion, folder / "motion.bvh")
    write_csv(_position_table(trajectory), folder / "motion.csv")
    write_csv(coordinate_table(trajectory), folder / "coordinates.csv")
    if trajectory.muscle_work is not None:
        write_csv({"time": trajectory.time} | muscle_table(trajectory), folder / "muscles.csv")
    write_mot(own_coordinates(trajectory), folder / "motion.mot")
    with writing_to(folder):
        (folder / "body.osim").write_text(to_osim(trajectory.body), encoding="utf-8")
        write_loads(trajectory, folder)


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


def muscle_table(trajectory: Trajectory) -> _Columns:
    table = {"metabolic_power": trajectory.metabolic_power}
    for kind, values in (("activation", trajectory.activations), ("force", trajectory.muscle_forces)):
        table |= {
            f"{name}_{kind}": column for name, column in zip(trajectory.muscle_names, values.T, strict=True)
        }
    return table


def _xyz_columns(prefix: str, vectors: Floats) -> _Columns:
    return {prefix + axis: column for axis, column in zip("xyz", vectors.T, strict=True)}
