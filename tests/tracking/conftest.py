"""A synthesized gait, whose angles, forces and torques are known, as a laboratory would record it."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.motion import ForcePlate, Markers, Table
from ocp.report.scenes.contacts import loads
from ocp.trajectory.trajectory import Trajectory

BODY = ocp.Body(1.66, 60, "female", dimensions={"thigh": 0.385})
SAGITTAL = [joint + side for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in ("_r", "_l")]


@pytest.fixture(scope="session")
def truth():
    """Two strides, starting at 3 s, along a heading of 170°."""
    gait = ocp.synthesize(ocp.tasks.gait(BODY), progress=False)

    def twice(values):
        return np.concatenate([values[:-1], values])

    q, v, a, forces = twice(gait.q), twice(gait.v), twice(gait.a), twice(gait.contact_forces)
    q[len(gait.q) - 1 :, 0] += gait.q[-1, 0] - gait.q[0, 0]
    heading = np.radians(170)
    turn = np.array([[np.cos(heading), np.sin(heading)], [-np.sin(heading), np.cos(heading)]])
    for values in (q, v, a, forces):
        values[..., :2] = values[..., :2] @ turn
    q[:, BODY.index("pelvis_rotation")] += heading
    time = 3 + np.arange(len(q)) / gait.fps
    return Trajectory(
        BODY, time, q, v, a, twice(gait.tau), gait.contact_names, forces, twice(gait.in_contact)
    )


@pytest.fixture(scope="session")
def markers(truth, wearing_markers):
    exact = wearing_markers(BODY, truth.q[::2], truth.fps / 2)
    placed, positions = exact.names, exact.positions
    positions += np.random.default_rng(0).normal(scale=0.001, size=positions.shape)
    positions[40:55, placed.index("RKNE")] = np.nan
    return Markers(tuple(f"Anna:{name}" for name in placed), truth.fps / 2, positions, start=3.0)


@pytest.fixture(scope="session")
def plates(truth):
    """In the opposite order to the feet, which the tracker must find out."""
    return tuple(
        ForcePlate(str(number), truth.time, load.force, load.point, np.zeros_like(load.force))
        for number, load in enumerate(reversed(loads(truth)))
    )


@pytest.fixture(scope="session")
def track():
    """Tracks this person. Any warning that a test does not expect fails it."""

    def tracked(recording, plates=(), **settings):
        if plates:
            settings["forces"] = Table((), plates[0].time, np.empty((len(plates[0].time), 0)), tuple(plates))
        return ocp.track(recording, **({"mass": 60, "sex": "female", "progress": False} | settings))

    return tracked


@pytest.fixture(scope="session")
def estimated(markers, track):
    return track(markers)


@pytest.fixture(scope="session")
def measured(markers, plates, track):
    return track(replace(markers, plates=plates))


@pytest.fixture(scope="session")
def errors(truth):
    """The worst RMS error of a result's leg angles in degrees, or of its torques in N·m/kg."""

    def worst(result, quantity="angle", names=SAGITTAL, against=truth):
        scale = 180 / np.pi if quantity == "angle" else 1 / BODY.mass
        pairs = ((getattr(result, quantity)(name), getattr(against, quantity)(name)) for name in names)
        gaps = [ours - np.interp(result.time, against.time, known) for ours, known in pairs]
        return scale * np.sqrt(np.mean(np.square(gaps), axis=1)).max()

    return worst


@pytest.fixture(scope="session")
def notes():
    return lambda result: " ".join(result.summary["tracking"]["notes"])
