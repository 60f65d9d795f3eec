"""The CasADi expressions against Pinocchio's own algorithms."""

import casadi as ca
import numpy as np
import pinocchio as pin
import pytest

from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.body.symbolic import SymbolicModel

LOADED = (*FOOT_POINTS, "seat_r", "fingertip_l")


@pytest.fixture(scope="module", params=[(1.83, 90, "male"), (1.58, 52, "female")], ids=str)
def body(request):
    return Body(*request.param)


def assert_close(actual, expected):
    np.testing.assert_allclose(np.squeeze(actual), expected, rtol=0, atol=1e-9)


def test_kinematics_match(body):
    q, offset = ca.SX.sym("q", 43), np.array([0.1, -0.2, 0.3])
    symbolic, data = SymbolicModel(body.model, q), body.model.createData()
    frames = [body.frame_id(name) for name in body.frame_names]
    outputs = [
        ca.horzcat(*(symbolic.position(frame) for frame in frames)).T,
        ca.horzcat(*(symbolic.position(frame, offset) for frame in frames)).T,
        ca.vertcat(*(symbolic.rotation(frame) for frame in frames)),
        symbolic.centre_of_mass(),
    ]
    evaluate = ca.Function("kinematics", [q], outputs)
    for pose in np.random.default_rng(0).uniform(-3, 3, (10, 43)):
        positions, shifted, rotations, centre = (value.full() for value in evaluate(pose))
        pin.framesForwardKinematics(body.model, data, pose)
        assert_close(positions, [data.oMf[frame].translation for frame in frames])
        assert_close(shifted, [data.oMf[frame].act(offset) for frame in frames])
        assert_close(rotations, np.vstack([data.oMf[frame].rotation for frame in frames]))
        assert_close(centre, pin.centerOfMass(body.model, data, pose))


def pinocchio_torques(body, q, v, a, forces):
    """By RNEA's own external forces, where `Body.inverse_dynamics` uses Jacobians."""
    model, data = body.model, body.model.createData()
    pin.framesForwardKinematics(model, data, q)
    external = [pin.Force.Zero() for _ in range(model.njoints)]
    for name, force in zip(LOADED, forces, strict=True):
        frame = body.frame_id(name)
        joint = model.frames[frame].parentJoint
        external[joint] += data.oMi[joint].actInv(
            pin.Force(force, np.cross(data.oMf[frame].translation, force))
        )
    return pin.rnea(model, data, q, v, a, external)


def test_inverse_dynamics_match_with_and_without_external_forces(body):
    q, v, a = (ca.SX.sym(name, 43) for name in "qva")
    loads = ca.SX.sym("forces", len(LOADED), 3)
    symbolic = SymbolicModel(body.model, q)
    by_frame = {body.frame_id(name): loads[row, :].T for row, name in enumerate(LOADED)}
    outputs = [symbolic.inverse_dynamics(v, a), symbolic.inverse_dynamics(v, a, by_frame)]
    evaluate = ca.Function("dynamics", [q, v, a, loads], outputs)
    random = np.random.default_rng(1)
    for _ in range(10):
        state = random.uniform(-1, 1, (3, 43)) * [[3], [5], [30]]
        forces = random.normal(0, 300, (len(LOADED), 3))
        free, loaded = (value.full() for value in evaluate(*state, forces))
        expected = pinocchio_torques(body, *state, forces)
        assert_close(free, pin.rnea(body.model, body.model.createData(), *state))
        assert_close(loaded, expected)
        assert_close(body.inverse_dynamics(*state, dict(zip(LOADED, forces, strict=True))), expected)
