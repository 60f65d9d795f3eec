import casadi as ca
import coal
import numpy as np
import pinocchio as pin
import pytest

from ocp.errors import InputError
from ocp.planning.arm import Arm
from ocp.planning.mobile_base import MobileBase
from ocp.planning.robot import RobotMotion
from ocp.planning.separation import Separation, spheres_of
from ocp.prediction.model import volume
from ocp.resources import data_file
from ocp.world.obstacles import Capsule

PATH = data_file("models/arm.urdf")
TEXT = PATH.read_text()
GOAL = (0.5, 0.4, 1.1)
POSES = np.random.default_rng(0).uniform(-0.6, 1.5, (4, 4))
FINGER = (
    '<link name="finger"/><joint name="grip" type="prismatic"><parent link="hand"/><child link="finger"/>'
)
FINGER += '<limit lower="0.02" upper="0.1" velocity="1" effort="1"/></joint></robot>'


def posed(robot, q):
    return RobotMotion(robot, np.arange(len(q)), q, 0 * q)


def edited(folder, old, new):
    assert old in TEXT
    path = folder / "robot.urdf"
    path.write_text(TEXT.replace(old, new))
    return path


def test_links_and_limits_are_pinocchios():
    arm, model = Arm(GOAL, position=(0.2, 0.1, 0.3), heading=0.7), pin.buildModelFromUrdf(str(PATH))
    base = pin.SE3(pin.rpy.rpyToMatrix(0, 0, 0.7), np.array([0.2, 0.1, 0.3]))
    q = np.vstack([POSES, arm.pose_at_goal()])
    motion, data = posed(arm, q), model.createData()
    for frame, pose in enumerate(q):
        pin.framesForwardKinematics(model, data, pose)
        expected = [base * data.oMf[model.getFrameId(link)] for link in arm.links]
        assert np.allclose(motion.link_positions[frame], [placed.translation for placed in expected])
        assert np.allclose(motion.link_rotations[frame], [placed.rotation for placed in expected])
    assert motion.link_positions[-1, arm.links.index("tool")] == pytest.approx(GOAL, abs=1e-3)
    assert arm.max_speeds.tolist() == [1.8, 1.8, 2.2, 3.0]
    assert arm.lower.tolist() == [-3.0, -0.6, -2.5, -1.8]


def test_capsules_enclose_the_urdfs_shapes_closely():
    arm, model = Arm(GOAL), pin.buildModelFromUrdf(str(PATH))
    shapes = pin.buildGeomFromUrdf(model, str(PATH), pin.COLLISION)
    placed = shapes.createData()
    pin.updateGeometryPlacements(model, model.createData(), shapes, placed, POSES[0])
    points = np.random.default_rng(1).uniform(-2, 2, (50, 3))
    ends = posed(arm, POSES).capsule_ends[0]
    for shape, at, (start, end), radius in zip(
        shapes.geometryObjects, placed.oMg, ends, arm.radii, strict=True
    ):
        exact = [
            coal.distance(
                shape.geometry, coal.Transform3s(at.rotation, at.translation), coal.Sphere(1e-9),
                coal.Transform3s(np.eye(3), point), coal.DistanceRequest(), coal.DistanceResult(),
            )
            for point in points
        ]  # fmt: skip
        excess = exact - Capsule(start, end, radius).distance(points)
        assert excess.min() > -1e-6 and excess.max() <= radius + 1e-6


def test_a_radius_replaces_meshes(tmp_path):
    path = edited(tmp_path, '<box size="0.16 0.07 0.05"/>', '<mesh filename="package://hand.stl"/>')
    with pytest.raises(InputError, match=r"link 'hand' is not a sphere.*Give the arm a radius"):
        Arm(GOAL, urdf=path)
    arm = Arm(GOAL, urdf=path, radius=0.04)
    motion = posed(arm, POSES)
    assert np.allclose(motion.capsule_ends[:, :, 0], motion.link_positions[:, :-1])
    assert np.allclose(motion.capsule_ends[:, :, 1], motion.link_positions[:, 1:])
    assert (arm.radii == 0.04).all()


def test_only_the_joints_before_the_tip_move(tmp_path):
    path = edited(tmp_path, "</robot>", FINGER)
    with pytest.raises(InputError, match="branches, so name the tip"):
        Arm(GOAL, urdf=path)
    assert Arm(GOAL, urdf=path, tip="finger").coordinates[-1] == "grip"
    arm = Arm(GOAL, urdf=path, tip="tool")
    assert arm.coordinates == ("turn", "shoulder", "elbow", "wrist")
    links = dict(zip(arm.links, posed(arm, POSES).link_positions[0], strict=True))
    assert np.linalg.norm(links["finger"] - links["hand"]) == pytest.approx(0.02)


def test_a_continuous_joint_has_no_range(tmp_path):
    arm = Arm(GOAL, urdf=edited(tmp_path, '"turn" type="revolute"', '"turn" type="continuous"'))
    assert arm.upper.tolist() == [np.inf, 2.2, 2.5, 1.8]
    assert np.allclose(posed(arm, POSES).link_positions, posed(Arm(GOAL), POSES).link_positions)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</robot>", "", "damaged"),
        ("robot", "sdf", "not a URDF"),
        ('<link name="turret"/>', "", "not a valid URDF.*turret"),
        ('"turn" type="revolute"', '"turn" type="floating"', "'turn' is floating"),
        ('"revolute"', '"fixed"', "no joint moves"),
        ('velocity="2.2"', 'velocity="0"', "'elbow' needs a velocity"),
        ('<child link="hand"/>', '<child link="hand"/><mimic joint="elbow"/>', "'wrist' mimics"),
        ('radius="0.05"', 'radius="-1"', "link 'forearm' has a bad size"),
        ("collision>", "note>", "no shapes"),
    ],
)
def test_an_unsuitable_urdf_gets_one_error(tmp_path, capfd, old, new, message):
    with pytest.raises(InputError, match=rf"robot\.urdf: .*{message}"):
        Arm(GOAL, urdf=edited(tmp_path, old, new))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Arm(GOAL, urdf="missing.urdf"), r"missing\.urdf"),
        (lambda: Arm((2.05, 0, 0.95)), "out of the arm's reach: 'tool' stays 1.000 m"),
        (lambda: Arm(GOAL, start=(0, 0)), "one number for each of turn, shoulder"),
        (lambda: Arm(GOAL, start=(0, -1, 0, 0)), "start of shoulder must be between"),
        (lambda: Arm(GOAL, tip="tol"), "Did you mean 'tool'"),
        (lambda: MobileBase((0, 0, 0), (1, 1)), r"start must be \(x, y\)"),
        (lambda: MobileBase((0, 0), (1, 1), max_speed=0), "max_speed must be"),
    ],
)
def test_bad_settings_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_separation_is_exact_and_its_smoothing_errs_on_the_safe_side():
    arm, points = Arm(GOAL), np.random.default_rng(2).normal((1.2, 0.6, 1), 0.25, (4, 26, 3))
    expected = [
        min(
            (Capsule(*pair, r).distance(centres) - 1.1 * volume.RADII).min()
            for pair, r in zip(ends, arm.radii, strict=True)
        )
        for centres, ends in zip(volume.centres(points), posed(arm, POSES).capsule_ends, strict=True)
    ]
    separation, spheres = Separation(arm), spheres_of(points, 1.1)
    assert separation.exact(spheres, POSES) == pytest.approx(expected)
    widened = spheres_of(points, 1.1, np.full((4, 26), 0.3))
    assert separation.exact(widened, POSES) == pytest.approx(np.array(expected) - 0.3)
    smooth = separation.smooth(ca.DM(points.reshape(-1, 3).T), spheres, ca.DM(POSES.T)).full().ravel()
    assert (smooth <= expected).all() and (smooth > np.array(expected) - 0.05).all()
