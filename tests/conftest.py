"""Fixtures for every test folder."""

import os
from pathlib import Path

import numpy as np
import pytest

import ocp
from ocp.motion import Event, ForcePlate


@pytest.fixture(scope="session")
def data_dir() -> Path:
    """The folder of measured data, which the repository does not carry."""
    location = os.environ.get("OCP_DATA")
    if not location:
        pytest.skip("needs measured data: set OCP_DATA to its folder")
    folder = Path(location)
    if not folder.is_dir():
        pytest.fail(f"OCP_DATA is {location!r}, which is not a folder")
    return folder


@pytest.fixture(scope="session")
def stroll():
    """A second of the body moving forward with swinging legs, as a `Motion`."""
    body, time = ocp.Body(), np.arange(51) / 50
    q = np.tile(body.standing_pose(), (len(time), 1))
    q[:, 0] += time
    q[:, body.index("hip_flexion_r")] = 0.4 * np.sin(6 * time)
    q[:, body.index("hip_flexion_l")] = -0.4 * np.sin(6 * time)
    return body.motion(q, fps=50)


@pytest.fixture(scope="session")
def lab_trial(stroll):
    """The stroll's joints as `Markers`, with a gap, a force plate, an event and a model output."""
    positions, ones = stroll.positions.copy(), np.ones((len(stroll.time), 1))
    positions[10:15, 3] = np.nan
    plate = ForcePlate("plate1", stroll.time, ones * [30, -20, 700], ones * [0.5, 0.2, 0], ones * [0, 0, 3])
    events, outputs = (Event("Foot Strike", "Left", 0.5),), {"LKneeAngles": ones * [10, 2, 1]}
    return ocp.Markers(stroll.names, stroll.fps, positions, plates=(plate,), events=events, outputs=outputs)


@pytest.fixture(scope="session")
def long_stroll():
    """Three seconds of strolling along x at 1 m/s, from 10 s on the clock: enough to forecast from."""
    body, time = ocp.Body(), np.arange(181) / 60
    q = np.tile(body.standing_pose(), (len(time), 1))
    q[:, 0] += time
    for side, swing in (("r", np.sin(6 * time)), ("l", -np.sin(6 * time))):
        q[:, body.index(f"hip_flexion_{side}")] = 0.35 * swing
    return body.motion(q, 60, 10.0)
