"""The pendulum's mapping and dynamics, against Pinocchio and Newton's laws."""

import casadi as ca
import numpy as np
import pinocchio as pin
import pytest

import ocp
from ocp.nlp.mapped import on_rows
from ocp.push.experiments.momentum import momentum_gained
from ocp.push.physics import balance, interaction, pendulum
from ocp.push.physics.impulse import push_table
from ocp.push.physics.model import PushModel
from ocp.push.physics.simulation import simulate
from ocp.push.physics.stance import lean_and_length, to_pendulum

SYMBOLS = [ca.SX.sym("part", size) for size in (4, 4, 1, 1, 1)]
DYNAMICS = ca.Function(
    "dynamics", SYMBOLS, [pendulum.mass_matrix(SYMBOLS[0], SYMBOLS[2]), pendulum.bias(*SYMBOLS)]
)
ORDER = [0, 1, 3, 2]  # Pinocchio's chain turns by φ before θ


def cart_and_telescope():
    model, parent = pin.Model(), 0
    joints = (
        pin.JointModelPX(),
        pin.JointModelPY(),
        pin.JointModelRX(),
        pin.JointModelRY(),
        pin.JointModelPZ(),
    )
    for index, (joint, mass) in enumerate(zip(joints, (0, 0.1, 0, 0, 0.9), strict=True)):
        parent = model.addJoint(parent, joint, pin.SE3.Identity(), str(index))
        model.appendBodyToJoint(parent, pin.Inertia(mass, np.zeros(3), np.zeros((3, 3))), pin.SE3.Identity())
    return model, model.createData()


@pytest.mark.parametrize("seed", range(5))
def test_dynamics_and_mapping_match_pinocchio_with_a_changing_rod(seed):
    rng, (model, data) = np.random.default_rng(seed), cart_and_telescope()
    q, v, a = rng.uniform(-1, 1, (3, 4)) * [[1], [3], [5]]
    rod = rng.uniform(0.7, 1.1), rng.normal(), 3 * rng.normal()
    theirs = [np.append(part[ORDER], along) for part, along in zip((q, v, a), rod, strict=True)]
    inertia, bias = (part.full() for part in DYNAMICS(q, v, *rod))
    np.testing.assert_allclose(inertia @ a + bias.ravel(), pin.rnea(model, data, *theirs)[ORDER], atol=1e-12)
    pin.forwardKinematics(model, data, theirs[0])
    found = lean_and_length(data.oMi[5].translation - data.oMi[2].translation)
    np.testing.assert_allclose(found, [*q[2:], rod[0]], atol=1e-12)


def test_the_cart_is_between_the_ankles_and_the_mass_at_the_pelvis():
    pose = ocp.Person((2, 1), heading=0.7).stance.pose
    place = dict(zip(pose.names, pose.positions[0], strict=True))
    cart, hip = to_pendulum(pose.positions[0])
    np.testing.assert_allclose(
        [cart, hip], [(place["left_ankle"] + place["right_ankle"]) / 2, place["pelvis"]]
    )


def test_the_reported_forces_explain_the_change_of_momentum():
    stances = [ocp.Person((0.4 * index, 0), mass=70).stance for index in range(3)]
    run = simulate(PushModel.load(), stances, push_table([ocp.Push(120, direction=0.2)], stances), 1.5)
    centres = (0.9 * run.pendulums.hips + 0.1 * run.pendulums.carts)[..., :2]
    momentum = 70 * 60 * np.diff(centres, axis=0)
    given = np.cumsum(sum(run.forces.values())[1:, :, :2], axis=0) / 60
    np.testing.assert_allclose(momentum, given, atol=0.05 * np.abs(momentum).max())
    np.testing.assert_allclose(
        run.forces["push"][:, 0, :2].sum(axis=0) / 60, 120 * np.array([np.cos(0.2), np.sin(0.2)]), rtol=1e-5
    )
    np.testing.assert_allclose(run.forces["repulsion"][..., :2].sum(axis=1), 0, atol=1e-3)


def test_the_repulsion_reaches_further_towards_someone_who_approaches():
    stances = [ocp.Person((0, 0)).stance, ocp.Person((0.7, 0)).stance]
    state, _, people = PushModel.load().start(stances)
    state[0, 0], state[0, 10] = 0.35, 1.0  # nearer, and shoved

    def force(speed):
        state[0, 4] = speed
        (seen,) = on_rows(balance.appearance(), state, people)
        return on_rows(interaction.meet(), seen[1:], seen[:1])[0][0, 0]

    assert force(1.0) > force(0.0) > force(-1.0) >= 0


def test_momentum_of_people_who_glide():
    pose = ocp.Person().stance.pose.positions[0]
    positions = pose + np.arange(9)[:, None, None, None] / 60 * np.array([[[1.0, 0.5, 0]], [[0.2, 0, 0]]])
    np.testing.assert_allclose(momentum_gained(positions, [80, 50], 4), [90, 40])
