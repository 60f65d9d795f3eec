import casadi as ca
import numpy as np
import pytest

from ocp.body import Body
from ocp.body.passive import PassiveTorques
from ocp.errors import InputError

REFERENCE = Body(1.741, 73)


def torques(body=REFERENCE, speed=0.0, **degrees):
    q = np.zeros(43)
    for name, angle in degrees.items():
        q[body.index(name)] = np.radians(angle)
    return dict(zip(body.coordinate_names, PassiveTorques(body)(q, np.full(43, speed)), strict=True))


@pytest.mark.parametrize("side", ["_r", "_l"])
@pytest.mark.parametrize(("hip", "knee", "ankle"), [(0, 0, 0), (-15, 40, -20), (80, 10, 15), (20, 120, -45)])
def test_the_leg_follows_riener_and_edrich(side, hip, knee, ankle):
    """Their equations in their own signs, with plantarflexion positive."""
    h, k, a = hip, knee, -ankle
    expected = {
        "hip_flexion": np.exp(1.4655 - 0.0034 * k - 0.075 * h)
        - np.exp(1.3403 - 0.0226 * k + 0.0305 * h)
        + 8.072,
        "knee_angle": np.exp(1.8 - 0.046 * a - 0.0352 * k + 0.0217 * h)
        - np.exp(-3.971 - 0.0004 * a + 0.0495 * k - 0.0128 * h)
        + np.exp(2.22 - 0.15 * k)
        - 4.82,
        "ankle_angle": -(
            np.exp(2.1016 - 0.0843 * a - 0.0176 * k) - np.exp(-7.9763 + 0.1949 * a + 0.0008 * k) - 1.792
        ),
    }
    found = torques(**{name + side: angle for name, angle in zip(expected, (hip, knee, ankle), strict=True)})
    assert {name: found[name + side] for name in expected} == pytest.approx(expected)


def test_toes_spring_back():
    assert torques(mtp_angle_l=np.degrees(0.4))["mtp_angle_l"] == pytest.approx(-10)


def test_other_joints_stiffen_only_near_their_limits():
    # The elbow's range is 0 to 145°, and its strengths 0.65 (extending) and 0.9 N·m per kg.
    elbow = [torques(elbow_flex_r=angle)["elbow_flex_r"] for angle in (0, 4, 70, 145)]
    assert elbow == pytest.approx([3.285, 3.285 / np.e, 0, -2.3725], abs=1e-4)


def test_damping_resists_every_joint_and_nothing_acts_on_the_base():
    still, moving = (np.array(list(torques(speed=speed, pelvis_tilt=30).values())) for speed in (0, 2))
    assert moving[6:] - still[6:] == pytest.approx(np.full(37, -0.2))
    assert not moving[:6].any()


def test_torques_scale_with_mass_times_height():
    q, v = 0.2 * np.random.default_rng(0).normal(size=(2, 5, 43))
    small = PassiveTorques(Body(1.5, 45, "female"))(q, v)
    assert small == pytest.approx(PassiveTorques(REFERENCE)(q, v) * 1.5 * 45 / (1.741 * 73))


def test_casadi_has_the_values_and_slopes_of_numpy():
    passive, state = PassiveTorques(REFERENCE), ca.SX.sym("state", 86)
    tau = passive.symbolic(state[:43], state[43:])
    x = 0.2 * np.random.default_rng(1).normal(size=86)
    value, slopes = ca.Function("passive", [state], [tau, ca.jacobian(tau, state)])(x)
    ahead, behind = (passive(*np.hsplit(x + step * np.eye(86), 2)) for step in (1e-6, -1e-6))
    assert value.full().ravel() == pytest.approx(passive(x[:43], x[43:]))
    np.testing.assert_allclose(slopes.full(), (ahead - behind).T / 2e-6, rtol=1e-5, atol=1e-5)


def test_wrong_shapes_are_refused():
    with pytest.raises(InputError, match=r"\(37,\)"):
        PassiveTorques(REFERENCE)(np.zeros(37), np.zeros(37))
