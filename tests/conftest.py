"""Fixtures for every test folder."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

import ocp
from ocp.motion import Event, ForcePlate

# Plug-in Gait on the right side, placed here independently of the shipped table: link and metres.
PAIRED = {
    "ASI": ("pelvis", (0.06, -0.12, 0.08)),
    "PSI": ("pelvis", (-0.125, -0.05, 0.103)),
    "THI": ("thigh", (0.01, -0.09, -0.25)),
    "KNE": ("thigh", (0, -0.052, -0.385)),
    "TIB": ("shank", (0.01, -0.06, -0.2)),
    "ANK": ("shank", (-0.005, -0.04, -0.42)),
    "HEE": ("foot", (-0.055, 0, -0.03)),
    "TOE": ("foot", (0.115, 0, -0.035)),
    "SHO": ("clavicle", (0, -0.14, 0.05)),
    "ELB": ("upper_arm", (0, -0.04, -0.26)),
    "WRA": ("forearm", (0.035, 0, -0.25)),
    "WRB": ("forearm", (-0.035, 0, -0.25)),
}
SINGLE = {
    "C7": ("thorax", (-0.06, 0, 0.22)),
    "CLAV": ("thorax", (0.05, 0, 0.15)),
    "STRN": ("thorax", (0.1, 0, 0.04)),
}

pytest_plugins = [f"tests.fixtures.{name}" for name in ("forecasts", "nodes", "results", "trajectories")]


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """One empty cache for the whole run and all its workers, and not the user's."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "OCP_CACHE", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")
        )
        yield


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


@pytest.fixture
def ctrl_c():
    """Python's usual handler, which a test run in the background does not have."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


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


@pytest.fixture(scope="session")
def wearing_markers():
    """Makes the `Markers` of a body in the poses `q`."""

    def make(body, q, fps):
        placed = dict(SINGLE)
        for name, (link, (x, y, z)) in PAIRED.items():
            for side, sign in (("R", 1), ("L", -1)):
                placed[side + name] = (
                    link if link == "pelvis" else f"{link}_{side.lower()}",
                    (x, sign * y, z),
                )
        frames = body.placements(q, [link for link, _ in placed.values()])
        positions = np.einsum("tpij,pj->tpi", frames, [(*at, 1) for _, at in placed.values()])[..., :3]
        return ocp.Markers(tuple(placed), fps, positions)

    return make
