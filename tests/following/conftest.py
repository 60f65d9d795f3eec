"""A synthesized walk, whose contacts, forces and torques are known, and what can be seen of it."""

import numpy as np
import pytest

import ocp
from ocp.motion.cutting import cut


@pytest.fixture(scope="session")
def strides(gait_result):
    """Two and a half seconds of the gait, as a `Motion` at 60 Hz."""
    return cut(ocp.resample(ocp.repeat_stride(gait_result, 3), 60), 0, 150)


@pytest.fixture(scope="session")
def check_physics():
    """Rechecks a result with Pinocchio and its arrays alone."""

    def check(result):
        forces = dict(zip(result.contact_names, result.contact_forces.swapaxes(0, 1), strict=True))
        tau = result.body.inverse_dynamics(result.q, result.v, result.a, forces)
        assert np.sqrt(np.mean(np.sum(tau[:, :3] ** 2, axis=1))) < 0.015 * result.body.weight
        assert abs(np.gradient(result.v, result.time, axis=0) - result.a)[1:-1, :3].mean() < 0.05
        assert result.summary["audit"]["passed"], result.verdict

    return check
