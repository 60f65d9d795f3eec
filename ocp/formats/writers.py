"""Chooses a writer by a file's extension, and gives it the recording in a form that it can hold."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.files.disk import AnyPath
from ocp.formats.c3d import write_c3d
from ocp.formats.skeletons.bvh_writer import write_bvh
from ocp.formats.skeletons.npz import write_npz
from ocp.formats.tables.csv import write_csv
from ocp.formats.tables.mot import write_mot
from ocp.formats.tables.trc_writer import write_trc
from ocp.motion import Markers, Motion, Recording, Table
from ocp.motion.calibration.axes import turn_to_z_up
from ocp.motion.source import is_raw

EXTENSIONS = (".bvh", ".trc", ".mot", ".sto", ".c3d", ".csv", ".npz")


def writer_for(recording: Recording, path: AnyPath) -> Callable[[Path], None]:
    """A function that writes `recording` in the format of `path`, or the reason why there is none."""
    extension = Path(path).suffix.lower()
    if extension not in EXTENSIONS:
        raise InputError(f"Cannot write {path}: its name must end in one of {', '.join(EXTENSIONS)}.")
    if extension == ".npz":
        return partial(write_npz, recording)
    if extension == ".csv":
        return partial(write_csv, recording)
    if extension in (".mot", ".sto"):
        return partial(write_mot, _as_table(recording))
    if isinstance(recording, Table):
        raise InputError(
            f"Cannot write {path}: a table has no joints or markers. Write .mot, .sto, .csv or .npz, or put"
            " its markers on the body with `ocp track`."
        )
    if extension == ".trc":
        return partial(write_trc, recording)
    if extension == ".c3d":
        return partial(write_c3d, _as_markers(recording))
    if isinstance(recording, Markers):
        raise InputError(
            f"Cannot write {path}: BVH needs a skeleton, and this recording has only markers."
            " `ocp track` fits the body to them and writes motion.bvh."
        )
    return partial(write_bvh, recording)


def _as_markers(recording: Motion | Markers) -> Markers:
    if isinstance(recording, Markers):
        return recording
    return Markers(
        recording.names, recording.fps, recording.positions, recording.start, source=recording.source
    )


def _as_table(recording: Recording) -> Table:
    """The ground forces if there are any, else the positions, in the axes of our TRC files."""
    if isinstance(recording, Table):
        return recording
    markers = _as_markers(recording)
    time = markers.plates[0].time if markers.plates else markers.time
    vectors = _ground_forces(markers, time) or [
        (f"{name}_", markers.positions[:, index]) for index, name in enumerate(markers.names)
    ]
    if not vectors:
        raise InputError("The recording has no markers and no force plates to write.")
    to_file = np.eye(3) if is_raw(markers.source) else turn_to_z_up("y", "mot")
    names = tuple(prefix + axis for prefix, _ in vectors for axis in "xyz")
    return Table(names, time, np.hstack([values @ to_file for _, values in vectors]))


def _ground_forces(markers: Markers, time: Floats) -> list[tuple[str, Floats]]:
    """Named as OpenSim names external loads."""
    return [
        (prefix, np.column_stack([np.interp(time, plate.time, component) for component in values.T]))
        for number, plate in enumerate(markers.plates, 1)
        for prefix, values in (
            (f"ground_force_{number}_v", plate.force),
            (f"ground_force_{number}_p", plate.point),
            (f"ground_torque_{number}_", plate.moment),
        )
    ]
