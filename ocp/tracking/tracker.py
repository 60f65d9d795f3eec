"""From a recording to a trajectory of the body, with its contacts, forces and torques."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation

from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError
from ocp.motion import ForcePlate, Markers, Motion
from ocp.motion.spells import lasting
from ocp.nlp.ipopt import Listener, Outcome, combined
from ocp.tracking.estimated_forces import estimated_forces
from ocp.tracking.fitting import fit_motion, point_errors
from ocp.tracking.marker_sets import observe_markers
from ocp.tracking.measured_forces import measured_forces
from ocp.tracking.observations import Observations
from ocp.tracking.scaling import scale_body
from ocp.tracking.skeleton_points import observe_skeleton
from ocp.tracking.touching import belt_velocity, remoteness
from ocp.trajectory.trajectory import SAMPLE_RATE, Trajectory
from ocp.world.contacts import SEAT_POINTS

_STANCE, _TOUCH = 0.04, 0.004  # body weights: the least on a foot in stance, and on a point in contact
_UNEXPLAINED = 0.15  # body weights RMS
_WORST_FIT = 0.08  # m RMS


@dataclass(frozen=True, eq=False)
class Tracking:
    """`errors` (frames, points) are distances to the recorded points, NaN in gaps.

    `measured` and `estimated` (T, 2) say where the right and the left foot's force comes from.
    """

    trajectory: Trajectory
    outcome: Outcome
    seen: Observations
    errors: Floats
    measured: Bools
    estimated: Bools
    notes: list[str]
    warnings: list[str]


def track_recording(
    recording: Motion | Markers,
    plates: Sequence[ForcePlate],
    mass: float,
    sex: str = "male",
    height: float | None = None,
    name_map: Mapping[str, str] | None = None,
    basis: str = "trig",
    progress: Listener | None = None,
    person: Body | None = None,
) -> Tracking:
    seen = (
        observe_markers(recording, name_map)
        if isinstance(recording, Markers)
        else observe_skeleton(recording, name_map)
    )
    seen = seen.trimmed()
    scaling = scale_body(seen, mass, sex, height, progress, person)
    fit, outcomes = fit_motion(seen, scaling, basis, progress)
    errors = point_errors(seen, scaling, fit)
    _check_fit(seen, errors)

    time = np.linspace(
        seen.time[0], seen.time[-1], math.ceil((seen.time[-1] - seen.time[0]) * SAMPLE_RATE - 1e-6) + 1
    )
    q, v, a = (fit.at(time, order) for order in range(3))
    names = (*FOOT_POINTS, *SEAT_POINTS)
    nothing = np.zeros((len(time), len(names), 3))
    t = Trajectory(scaling.body, time, q, v, a, np.zeros_like(q), names, nothing, nothing[..., 0] > 0)
    notes = list(seen.notes)
    if belt := np.linalg.norm(belt_velocity(t)):
        notes.append(f"The floor moves at {belt:.2f} m/s, as on a treadmill.")

    known, measured, plate_notes = measured_forces(t, plates)
    remote = remoteness(t, scaling.floor)
    # The moments before and after a measured stance belong to it: the plate says that they carry nothing.
    covered = binary_dilation(measured, np.ones((2 * round(0.15 * t.fps) + 1, 1)))
    remote[:, : len(FOOT_POINTS)][np.repeat(covered, 6, axis=1)] = np.inf
    guessed, force_outcomes = estimated_forces(replace(t, contact_forces=known), remote, progress)
    estimated = _stances(
        guessed[:, : len(FOOT_POINTS), 2].reshape(-1, 2, 6).sum(axis=2) > _STANCE * t.body.weight, t.fps
    )
    guessed[:, : len(FOOT_POINTS)] *= np.repeat(estimated, 6, axis=1)[..., None]
    guessed = _without_traces(guessed, _TOUCH * t.body.weight)

    forces = known + guessed
    if forces[:, len(FOOT_POINTS) :].any():
        notes.append("The person seems to sit for a while; the seat's force is estimated from the motion.")
    else:
        names, forces = FOOT_POINTS, forces[:, : len(FOOT_POINTS)]
    tau = t.body.inverse_dynamics(q, v, a, dict(zip(names, forces.swapaxes(0, 1), strict=True)))
    t = replace(
        t, tau=tau, contact_names=names, contact_forces=forces, in_contact=np.abs(forces).sum(axis=2) > 0
    )
    warnings = []
    if (left := np.sqrt(np.mean(t.tau[:, :3] ** 2) * 3) / t.body.weight) > _UNEXPLAINED:
        warnings.append(
            f"The forces leave {left:.0%} of body weight unexplained (RMS), so doubt the torques. "
            "Check the mass and the frame rate, and whether a hand, a walking aid or a foot partly off "
            "its plate bears load."
        )
    outcome = combined([scaling.outcome, *force_outcomes, *outcomes])
    return Tracking(t, outcome, seen, errors, measured, estimated, notes + plate_notes[:5], warnings)


def _check_fit(seen: Observations, errors: Floats) -> None:
    each = np.sqrt(np.nanmean(errors**2, axis=0))
    if (overall := np.sqrt(np.nanmean(errors**2))) > _WORST_FIT:
        worst = ", ".join(f"{seen.landmarks[i].name} ({100 * each[i]:.0f} cm)" for i in np.argsort(-each)[:5])
        raise InputError(
            f"The body cannot follow this recording: {100 * overall:.0f} cm RMS, worst at {worst}. "
            "Check its unit, its up axis and the names of its points."
        )


def _stances(loaded: Bools, fps: float) -> Bools:
    """Without spells and pauses too short to be real."""
    return np.column_stack([lasting(~lasting(~foot, 0.05 * fps), 0.05 * fps) for foot in loaded.T])


def _without_traces(forces: Floats, least: float) -> Floats:
    """Drops the forces that are no more than a solver's rounding, unless they are all that a foot has."""
    load = forces[..., 2]
    largest = np.maximum.reduceat(load, [0, 6, 12], axis=1).repeat([6, 6, 2], axis=1)
    return np.asarray(forces * (load >= np.minimum(largest, least))[..., None])
