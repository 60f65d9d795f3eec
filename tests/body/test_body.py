"""The body's structure, signs and input checks."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pinocchio as pin
import pytest

from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError
from ocp.resources import data_table

FORWARD, LEFT, UP = np.eye(3)


@pytest.fixture(scope="module")
def body():
    return Body()


def test_20_links_and_43_coordinates(body):
    assert len(body.links) == sum(inertia.mass > 0 for inertia in body.model.inertias) == 20
    assert len(set(body.coordinate_names)) == body.model.nq == body.model.nv == 43
    assert all(name.startswith("pelvis_") for name in body.coordinate_names[:6])


def test_the_urdf_file_reloads_with_contact_frames_and_limits(body, tmp_path):
    (tmp_path / "body.urdf").write_text(body.urdf())
    model = pin.buildModelFromUrdf(str(tmp_path / "body.urdf"))
    assert model.nq == 43
    assert len(set(FOOT_POINTS)) == 12
    assert all(model.existFrame(point) for point in (*FOOT_POINTS, "seat_r", "seat_l"))
    limits = np.column_stack([model.lowerPositionLimit, model.upperPositionLimit])
    np.testing.assert_allclose(limits[6:], [coordinate.range for coordinate in body.coordinates[6:]])


def test_standing_is_flat_footed_balanced_and_within_range(body):
    q = body.standing_pose()
    soles = body.positions(q, FOOT_POINTS)
    np.testing.assert_allclose(soles[:, 2], 0, atol=1e-12)
    x, y, _ = pin.centerOfMass(body.model, body.model.createData(), q)
    assert soles[:, 0].min() < x < soles[:, 0].max()
    assert y == pytest.approx(0, abs=1e-12)
    assert (body.model.lowerPositionLimit <= q).all()
    assert (q <= body.model.upperPositionLimit).all()


def motion_of(body, coordinate, point):
    q = np.zeros((2, 43))
    q[1, body.index(coordinate)] = 0.01
    before, after = body.positions(q, [point])[:, 0]
    return (after - before) / np.linalg.norm(after - before)


@pytest.mark.parametrize(
    ("coordinate", "point", "direction"),
    [
        ("pelvis_tx", "pelvis", FORWARD),
        ("pelvis_ty", "pelvis", LEFT),
        ("pelvis_tz", "pelvis", UP),
        ("pelvis_rotation", "right_hip", FORWARD),
        ("pelvis_list", "left_hip", UP),
        ("pelvis_tilt", "vertex", -FORWARD),
        ("hip_flexion_r", "right_knee", FORWARD),
        ("hip_adduction_r", "right_knee", LEFT),
        ("hip_rotation_r", "right_toes", LEFT),
        ("knee_angle_r", "right_ankle", -FORWARD),
        ("ankle_angle_r", "toe_inner_r", UP),
        ("subtalar_angle_r", "right_toes", LEFT),
        ("mtp_angle_r", "toe_inner_r", UP),
        ("lumbar_extension", "vertex", -FORWARD),
        ("lumbar_bending", "vertex", -LEFT),
        ("lumbar_rotation", "right_shoulder", FORWARD),
        ("thorax_flexion", "vertex", FORWARD),
        ("neck_flexion", "vertex", FORWARD),
        ("neck_bending", "vertex", -LEFT),
        ("clavicle_elevation_r", "right_shoulder", UP),
        ("arm_flex_r", "right_elbow", FORWARD),
        ("arm_add_r", "right_elbow", LEFT),
        ("elbow_flex_r", "right_wrist", FORWARD),
        ("wrist_flex_r", "fingertip_r", LEFT),
        ("wrist_dev_r", "fingertip_r", -FORWARD),
    ],
)
def test_a_positive_coordinate_moves_the_limb_the_documented_way(body, coordinate, point, direction):
    assert motion_of(body, coordinate, point) @ direction > 0.9


@pytest.mark.parametrize(
    ("coordinate", "link"), [("neck_rotation", "head"), ("arm_rot_r", "upper_arm_r"), ("pro_sup_r", "hand_r")]
)
def test_a_positive_twist_turns_the_front_to_the_left(body, coordinate, link):
    q = np.zeros(43)
    q[body.index(coordinate)] = np.pi / 2
    np.testing.assert_allclose(body.placements(q, [link])[0, :3, 0], LEFT, atol=1e-12)


def other_side(name):
    if name.endswith(("_r", "_l")):
        return name[:-1] + {"r": "l", "l": "r"}[name[-1]]
    return name.replace("right_", "left_") if name.startswith("right_") else name.replace("left_", "right_")


@pytest.mark.parametrize("sex", ["male", "female"])
def test_a_mirrored_motion_has_mirrored_positions_and_torques(sex):
    body = Body(sex=sex)
    lateral = ("_ty", "_list", "_bending", "_rotation")
    signs = np.array([-1 if name.endswith(lateral) else 1 for name in body.coordinate_names])
    swap = [body.index(other_side(name)) for name in body.coordinate_names]
    state = np.random.default_rng(0).uniform(-1, 1, (3, 43))
    mirrored = signs * state[:, swap]
    np.testing.assert_allclose(
        body.positions(mirrored[0], [other_side(name) for name in body.frame_names]),
        body.positions(state[0], body.frame_names) * (1, -1, 1),
        atol=1e-12,
    )
    torques = signs * body.inverse_dynamics(*state)[swap]
    np.testing.assert_allclose(body.inverse_dynamics(*mirrored), torques, atol=1e-9)


def test_the_skeleton_moves_as_pinocchio_does(body):
    q = np.random.default_rng(1).uniform(-1, 1, (5, 43))
    motion = body.motion(q, fps=120)
    assert len(motion.names) == 21
    np.testing.assert_allclose(motion.positions, body.positions(q, motion.names), atol=1e-12)
    for joint, point in (("head", "vertex"), ("left_wrist", "fingertip_l")):
        column = body.skeleton.index(joint)
        tip = motion.positions[:, column] + motion.world_rotations[:, column] @ body.skeleton.tips[joint]
        np.testing.assert_allclose(tip, body.positions(q, [point])[:, 0], atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"height": 175}, r"centimetres\. Use 1\.75"),
        ({"height": 5.9}, r"height must be between 1 and 2\.3 m"),
        ({"height": float("nan")}, "height must be a finite number"),
        ({"height": "1.75"}, "height must be a finite number"),
        ({"mass": -70}, "mass must be between 15 and 250 kg, not -70"),
        ({"mass": 70_000}, "mass must be between"),
        ({"mass": True}, "mass must be a finite number"),
        ({"sex": "Female"}, "Did you mean 'female'"),
        ({"sex": None}, "Choose from: male, female"),
    ],
)
def test_a_bad_person_is_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        Body(**arguments)


def test_a_misspelt_name_gets_a_suggestion(body):
    with pytest.raises(InputError, match="Did you mean 'knee_angle_r'"):
        body.index("knee_angel_r")
    with pytest.raises(InputError, match="Did you mean 'vertex'"):
        body.frame_id("vertx")


def test_threads_can_share_a_body(body):
    poses = np.random.default_rng(0).normal(size=(4, 200, 43))
    place = partial(body.positions, frames=body.frame_names)
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(place, poses)), place(poses))


def test_the_shared_tables_cannot_be_changed():
    with pytest.raises(TypeError):
        data_table("models/human.toml")["link"][0]["name"] = "other"
