"""From a recording to a result on the 43-coordinate body."""

import warnings
from os import PathLike

import numpy as np

from ocp.analysis.gait_cycles import foot_events
from ocp.api.progress import listening
from ocp.api.recordings import AnyRecording, name_of, read, recording_of
from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import InputError, check_name
from ocp.files.disk import AnyPath
from ocp.formats.name_map import NameMap, as_name_map
from ocp.interrupts import interruptible
from ocp.motion import ForcePlate, Markers, Motion, Table
from ocp.motion.calibration import converted
from ocp.motion.spells import spells
from ocp.nlp.ipopt import Listener
from ocp.nlp.splines import BASES
from ocp.results.folder import heading
from ocp.results.motion.result import Result, load_result, result_of
from ocp.results.motion.summary import (
    BodyInputs,
    GaitEvent,
    Inputs,
    Seconds,
    Solver,
    Summary,
    Tracked,
    summarize_audit,
)
from ocp.tracking.quality import quality
from ocp.tracking.tracker import Tracking, track_recording

_NO_LIMITS = "A recording is followed as it is, so no limits are promised."


@interruptible
def track(
    recording: AnyRecording,
    *,
    mass: float | None = None,
    forces: Table | Markers | AnyPath | bool = True,
    height: float | None = None,
    sex: str = "male",
    name_map: NameMap | None = None,
    person: Result | AnyPath | None = None,
    basis: str = "trig",
    progress: bool | Listener = True,
) -> Result:
    """Scale the body to a skeleton or to markers, fit its motion, and find contacts, forces and torques.

    `forces` is a file or a recording with ground forces on the same clock. By default the recording's own
    plates are used; False withholds them. Forces that are not measured are estimated from the motion, and
    the result says so. `height` is found from the recording unless given. `name_map`, a mapping or a TOML
    file, takes our names of joints or landmarks to the file's. Warns if the forces do not explain the motion.
    `person`, an earlier result or its folder, gives the body, with its mass, height and sex.
    """
    body = None if person is None else (person if isinstance(person, Result) else load_result(person)).body
    if body is not None:
        body = Body(body.height, body.mass if mass is None else mass, body.sex, dimensions=body.dimensions)
        mass = body.mass
    if mass is None:
        raise InputError("Give the person's mass in kg (--mass).")
    Body(1.75 if height is None else height, mass, sex)  # its checks, before any work
    check_name("basis", basis, BASES)
    given = recording_of(recording)
    path = given.source.path if given.source else ""
    if not isinstance(given, Motion | Markers):
        what = f"{path or 'this'} is a table of columns"
        raise InputError(f"Tracking needs a skeleton's motion or markers, and {what}.")
    plates = _plates(given, forces)
    names = as_name_map(name_map)
    name = name_of(given)

    with listening(progress, name) as listener:
        try:
            tracking = track_recording(given, plates, mass, sex, height, names, basis, listener, body)
        except InputError as error:
            raise InputError(f"{path or 'The recording'}: {error}") from None
    for warning in tracking.warnings:
        warnings.warn(warning, stacklevel=3)
    return result_of(tracking.trajectory, _summary(tracking, given, name, basis, bool(plates)), path)


def _plates(recording: Motion | Markers, forces: Table | Markers | AnyPath | bool) -> tuple[ForcePlate, ...]:
    if isinstance(forces, bool) or forces is None:
        return recording.plates if isinstance(recording, Markers) and forces is not False else ()
    floor = recording.source.floor if recording.source else None  # both files share one laboratory
    holder = read(forces, floor=floor) if isinstance(forces, str | PathLike) else forces
    if not isinstance(holder, Table | Markers) or not holder.plates:
        what = forces if isinstance(forces, str | PathLike) else "forces"
        raise InputError(
            f"{what} holds no ground forces: no plates, and no columns like ground_force_vx and _px."
        )
    return converted(holder).plates


def _summary(
    tracking: Tracking, recording: Motion | Markers, name: str, basis: str, had_plates: bool
) -> Summary:
    t, outcome = tracking.trajectory, tracking.outcome
    notes = [*(recording.source.notes if recording.source else ()), *tracking.notes]
    measured, estimated = tracking.measured.any(), tracking.estimated.any()
    if had_plates and not measured:
        notes.append("No force plate is loaded under a foot, so all forces are estimated.")
    errors = 1e3 * np.sqrt(np.nanmean(tracking.errors**2, axis=0))
    tracked = Tracked(
        forces="estimated" if not measured else "measured and estimated" if estimated else "measured",
        measured_during=_intervals(t.time, tracking.measured),
        estimated_during=_intervals(t.time, tracking.estimated),
        events=[
            GaitEvent(label=event.label, side=event.context, time=event.time) for event in foot_events(t)
        ],
        dimensions=t.body.dimensions,
        point_rms_mm={
            item.name: error for item, error in zip(tracking.seen.landmarks, errors, strict=True) if item.real
        },
        notes=notes,
        warnings=tracking.warnings,
    )
    inputs = Inputs(
        motion=name,
        formulation="tracking",
        body=BodyInputs(height=t.body.height, mass=t.body.mass, sex=t.body.sex),
        basis=basis,
        duration=t.time[-1] - t.time[0],
        periodic=False,
        settings={"recording": name},
        costs=[],
        constraints=[],
        warm_start=False,
    )
    return Summary(
        **heading("tracking"),
        converged=True,
        inputs=inputs,
        solver=Solver.model_validate(outcome, from_attributes=True),
        seconds=Seconds(build=outcome.build_seconds, solve=outcome.solve_seconds),
        audit=summarize_audit(quality(tracking), t, _NO_LIMITS),
        comparison=None,
        tracking=tracked,
    )


def _intervals(time: Floats, flags: Bools) -> dict[str, list[tuple[float, float]]]:
    feet = zip(SIDES, flags.T, strict=True)
    return {side: [(time[spell][0], time[spell][-1]) for spell in spells(foot)] for side, foot in feet}
