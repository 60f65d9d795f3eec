"""Reads and writes recordings in any format."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from ocp.errors import InputError, check_number
from ocp.files.disk import AnyPath, as_path, replacing_file
from ocp.files.ownership import MOTION
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile, ReadOptions, uncompressed_name
from ocp.formats.registry import reader_for
from ocp.formats.skeletons import npz
from ocp.motion import Markers, Motion, Recording, Skeleton, Source
from ocp.motion.calibration import Overrides, calibrate, converted
from ocp.motion.gaps import with_gaps_filled
from ocp.motion.keypoints import Keypoints


class HasMotion(Protocol):
    """A result of `synthesize`, `track`, `predict` or `plan`."""

    @property
    def motion(self) -> Motion: ...


AnyRecording = Recording | Keypoints | HasMotion | AnyPath


def read(
    path: AnyPath,
    *,
    unit: str | float | None = None,
    up: str | None = None,
    floor: float | None = None,
    fps: float | None = None,
    skeleton: AnyPath | None = None,
    degrees: bool | None = None,
    encoding: str | None = None,
    fill_gaps: float | None = None,
    raw: bool = False,
) -> Recording:
    """A recording as a `Motion`, `Markers` or a `Table`, in metres with z up.

    Its `source` says what was detected and assumed. The arguments override that.

    Args:
        path: a file or a result folder.
        unit: "m", "dm", "cm", "mm", "in", "ft", "cmu" (0.056444 m), or the metres in one unit.
        up: the file's up axis: "x", "y", "z", "-x", "-y" or "-z".
        floor: the floor's height in the file, in metres. 0 keeps the file's heights.
        fps: the true frames a second. It changes the clock, not the frames.
        skeleton: the ASF file of an AMC.
        degrees: whether a table's angles are written in degrees.
        encoding: of a text file, such as "cp1251" or "shift_jis".
        fill_gaps: the longest gap to bridge with a cubic spline, in seconds. Gaps at either end stay NaN.
        raw: whether to keep the file's own units, axes and heights.
    """
    overrides = Overrides.checked(unit, up, floor)
    if fps is not None:
        fps = check_number("fps", fps, *limits.RATES, "Hz")
    if fill_gaps is not None:
        fill_gaps = check_number("fill_gaps", fill_gaps, 0, unit="s")
    file = InputFile.open(_file_of(path), encoding)
    if npz.holds_body_coordinates(file):
        recording: Recording = _result_motion(file, fps)
    else:
        recording = reader_for(file).read(file, ReadOptions(fps, skeleton, degrees, encoding, _body_skeleton))
    recording = calibrate(recording, overrides, raw=raw)
    if fill_gaps is None or isinstance(recording, Motion):
        return recording
    return with_gaps_filled(recording, fill_gaps)


def write(recording: Recording | Keypoints | HasMotion, path: AnyPath, *, model: str | None = None) -> Path:
    """Write a recording, whole or not at all, and return the path.

    Formats without rotations get a `Motion`'s joint positions. MOT and STO get the ground forces of `Markers`
    that have plates, and otherwise the positions.

    Args:
        recording: a recording or a result. A result stands for its `motion`, except that a C3D gets the
            `markers` of one on the body.
        path: ending in .bvh, .trc, .mot, .sto, .c3d, .csv or .npz.
        model: "rajagopal" or "gait2392" writes such a result's coordinates to a MOT or STO, in the
            conventions of that OpenSim model.
    """
    from ocp.formats.writers import writer_for  # reading should not wait for every writer's libraries

    if model is not None:
        return _write_coordinates(recording, path, model)
    recording = recording.markers if isinstance(recording, Keypoints) else recording
    if as_path(path).suffix.lower() == ".c3d" and hasattr(recording, "markers"):
        recording = with_joints(recording)
    recording = getattr(recording, "motion", recording)
    if not isinstance(recording, Recording):
        raise InputError(f"Only a Motion, Markers or a Table can be written, not {type(recording).__name__}.")
    check_not_input(path, recording)
    write_to = writer_for(recording, path)
    with replacing_file(path) as draft:
        try:
            write_to(draft)
        except InputError as error:
            raise InputError(str(error).replace(str(draft), str(path))) from error
    return as_path(path)


def with_joints(result: Any) -> Markers:
    """A result's markers, and its joints as outputs in a C3D's millimetres, lest they pass for markers."""
    motion = result.motion
    outputs = dict(zip(motion.names, 1000 * motion.positions.swapaxes(0, 1), strict=True))
    return replace(result.markers, outputs=outputs)


def _write_coordinates(result: object, path: AnyPath, model: str) -> Path:
    from ocp.formats.tables.mot import write_mot
    from ocp.trajectory.opensim.coordinates import standard_coordinates
    from ocp.trajectory.trajectory import Trajectory

    if not isinstance(result, Trajectory):
        raise InputError("Only a result of `ocp synthesize` or `ocp track` has coordinates for a model.")
    if as_path(path).suffix.lower() not in (".mot", ".sto"):
        raise InputError(f"Cannot write {path}: coordinates for an OpenSim model go in a .mot or .sto file.")
    table = standard_coordinates(result, model)
    with replacing_file(path) as draft:
        write_mot(table, draft)
    return as_path(path)


def recording_of(given: object) -> Recording:
    """A recording, the file with one, a result's motion or keypoints as markers, in metres with z up."""
    if isinstance(given, Keypoints):
        return given.markers
    recording = read(given) if isinstance(given, str | os.PathLike) else getattr(given, "motion", given)
    if not isinstance(recording, Recording):
        raise InputError(f"recording must be a Motion, a Result or a path, not {type(given).__name__}.")
    return converted(recording)


def motion_of(given: AnyRecording) -> Motion:
    recording = recording_of(given)
    if isinstance(recording, Motion):
        return recording
    name = (recording.source and recording.source.path) or "The recording"
    raise InputError(
        f"{name} holds {'markers' if isinstance(recording, Markers) else 'a table'}, and this needs a "
        "skeleton. `ocp track` fits one to markers, and its result folder can be given instead."
    )


def name_of(recording: Recording) -> str:
    """That of its file, or of the result folder that holds it."""
    path = Path(recording.source.path if recording.source else "")
    return (path.absolute().parent.name if path.name == MOTION else uncompressed_name(path)) or "recording"


def _file_of(path: AnyPath) -> AnyPath:
    folder = as_path(path)
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return path
    if (folder / MOTION).exists():
        return folder / MOTION
    if people := sorted(file.parent.name for file in folder.glob(f"person_*/{MOTION}")):
        raise InputError(f"{path} holds several people. Give one of its folders: {', '.join(people)}.")
    raise InputError(f"{path} is a folder, and not a result: it has no {MOTION}. Give a file.")


# These two import Pinocchio, which no other format needs.
def _result_motion(file: InputFile, fps: float | None) -> Motion:
    from ocp.trajectory.storage import read_trajectory

    motion = read_trajectory(file.path).motion
    source = Source("npz", str(file.path), 1.0, "z", 0.0, converted=True)
    return replace(motion, fps=fps or motion.fps, source=source)


def _body_skeleton() -> Skeleton:
    from ocp.body import Body

    return Body().skeleton


def check_not_input(path: AnyPath, recording: Recording) -> None:
    """Refuse to write over the file that the recording came from, under any of its names."""
    with suppress(OSError):  # one of the two does not exist
        if recording.source and as_path(path).samefile(recording.source.path):
            raise InputError(f"Cannot write to {path}: the recording was read from it. Choose another name.")
