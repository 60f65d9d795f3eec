"""A made-up walk, and the shipped network to forecast it."""

import numpy as np
import pytest

import ocp
from ocp.prediction.predictor import Predictor


@pytest.fixture(scope="session")
def march():
    """`march(fps)` is 2.5 s of walking along x at 1 m/s, sampled exactly at that rate."""
    body = ocp.Body()

    def sampled(fps):
        time = np.arange(int(2.5 * fps) + 1) / fps
        q = np.tile(body.standing_pose(), (len(time), 1))
        q[:, 0] += time
        for side, phase in (("r", 0), ("l", np.pi)):
            q[:, body.index(f"hip_flexion_{side}")] = 0.1 + 0.35 * np.sin(6 * time + phase)
            q[:, body.index(f"knee_angle_{side}")] = 0.35 + 0.3 * np.cos(6 * time + phase)
        return body.motion(q, fps)

    return sampled


@pytest.fixture(scope="session")
def predictor():
    return Predictor()


@pytest.fixture(scope="session")
def observed(predictor, march):
    return predictor.history(march(30), at=2.0)
