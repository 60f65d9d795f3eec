import bvhio
import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation

from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError
from ocp.files import disk
from ocp.trajectory.storage import read_trajectory, write_trajectory
from ocp.trajectory.trajectory import Trajectory

SAMPLES = 40


@pytest.fixture(scope="module")
def trajectory():
    random = np.random.default_rng(0)
    q, v, a, tau = random.uniform(-0.5, 0.5, (4, SAMPLES, 43))
    q[:, 3] = np.linspace(0, 7, SAMPLES)  # more than a full turn
    contacts = (*FOOT_POINTS, "seat_r", "seat_l")
    forces = random.normal(0, 100, (SAMPLES, len(contacts), 3))
    time = 0.5 + np.arange(SAMPLES) / 120
    return Trajectory(Body(1.68, 61, "female"), time, q, v, a, tau, contacts, forces, forces[..., 2] > 0)


@pytest.fixture(scope="module")
def folder(trajectory, tmp_path_factory):
    path = tmp_path_factory.mktemp("result")
    write_trajectory(trajectory, path)
    return path


@pytest.fixture
def arrays(folder):
    with np.load(folder / "motion.npz", allow_pickle=False) as archive:
        return dict(archive)


@pytest.mark.parametrize("name", ["", "motion.npz"])
def test_a_trajectory_comes_back_exactly(trajectory, folder, name):
    read = read_trajectory(str(folder / name))
    assert (read.body.height, read.body.mass, read.body.sex) == (1.68, 61, "female")
    assert read.contact_names == trajectory.contact_names
    for field in ("time", "q", "v", "a", "tau", "contact_forces", "in_contact"):
        np.testing.assert_array_equal(getattr(read, field), getattr(trajectory, field), strict=True)


def test_a_later_release_reads_this_version(folder, monkeypatch):
    monkeypatch.setattr("ocp.trajectory.storage.FORMAT_VERSION", 2)
    assert len(read_trajectory(folder).time) == SAMPLES


def test_the_archive_has_the_documented_keys(arrays):
    assert arrays["format_version"] == 1
    assert {key: array.shape for key, array in arrays.items()} == {
        **dict.fromkeys(["format_version", "height", "mass", "sex"], ()),
        **dict.fromkeys(["q", "v", "a", "tau"], (SAMPLES, 43)),
        **dict.fromkeys(["dimension_names", "dimensions"], (15,)),
        "time": (SAMPLES,),
        "joint_names": (21,),
        "positions": (SAMPLES, 21, 3),
        "coordinate_names": (43,),
        "contact_names": (14,),
        "contact_forces": (SAMPLES, 14, 3),
        "in_contact": (SAMPLES, 14),
    }


def test_the_urdf_and_q_give_the_stored_positions(folder, arrays):
    model = pin.buildModelFromUrdf(str(folder / "body.urdf"))
    data = model.createData()
    assert list(model.names)[1:] == arrays["coordinate_names"].tolist()
    pin.framesForwardKinematics(model, data, arrays["q"][7])
    positions = [data.oMf[model.getFrameId(name)].translation for name in arrays["joint_names"].tolist()]
    np.testing.assert_allclose(arrays["positions"][7], positions, atol=1e-12)


def test_the_bvh_has_every_sample(folder):
    read = bvhio.readAsBvh(str(folder / "motion.bvh"))
    assert (read.FrameCount, read.FrameTime) == (SAMPLES, pytest.approx(1 / 120))


def test_motion_csv_holds_the_positions(folder, arrays):
    table = np.genfromtxt(folder / "motion.csv", delimiter=",", names=True)
    assert table.dtype.names == (
        "time",
        *(f"{name}_{axis}" for name in arrays["joint_names"] for axis in "xyz"),
    )
    expected = np.column_stack([arrays["time"], arrays["positions"].reshape(SAMPLES, -1)])
    np.testing.assert_allclose(table.tolist(), expected, rtol=1e-9)


def test_coordinates_csv_holds_angles_torques_and_ground_forces(folder, trajectory):
    table = np.genfromtxt(folder / "coordinates.csv", delimiter=",", names=True)
    assert len(table.dtype.names) == 1 + 43 + 43 + 6
    expected = {
        "knee_angle_l": trajectory.angle("knee_angle_l"),
        "knee_angle_l_moment": trajectory.torque("knee_angle_l"),
        "pelvis_tz_force": trajectory.tau[:, 2],
        "ground_force_r_z": trajectory.contact_forces[:, :6, 2].sum(axis=1),
        "ground_force_l_x": trajectory.contact_forces[:, 6:12, 0].sum(axis=1),
    }
    for name, values in expected.items():
        np.testing.assert_allclose(table[name], values, rtol=1e-9)


def test_the_mot_file_follows_opensim(folder, trajectory):
    header, rows = (folder / "motion.mot").read_text().split("endheader\n")
    table = np.genfromtxt(rows.splitlines(), names=True)
    assert "inDegrees=yes" in header
    assert table.dtype.names == ("time", *trajectory.body.coordinate_names)
    np.testing.assert_allclose(table["knee_angle_r"], np.degrees(trajectory.angle("knee_angle_r")), atol=1e-7)
    assert np.abs(np.diff(table["pelvis_rotation"])).max() < 90

    # Place a point of the pelvis as OpenSim does, and compare with where Pinocchio has it.
    def turn(name, axis):
        return Rotation.from_rotvec(np.outer(table[name], axis), degrees=True)

    pelvis = (
        turn("pelvis_tilt", (0, 0, 1)) * turn("pelvis_list", (1, 0, 0)) * turn("pelvis_rotation", (0, 1, 0))
    )
    origin = np.column_stack([table["pelvis_tx"], table["pelvis_ty"], table["pelvis_tz"]])
    for point in ("seat_r", "seat_l"):
        forward, left, up = trajectory.body.links["pelvis"].points[point]
        x, y, z = trajectory.body.positions(trajectory.q, [point])[:, 0].T
        placed = origin + pelvis.apply([forward, up, -left])
        np.testing.assert_allclose(placed, np.column_stack([x, z, -y]), atol=1e-7)


@pytest.mark.parametrize("name", ["", "nowhere"])
def test_a_missing_result_is_named(tmp_path, name):
    with pytest.raises(InputError, match=f"Cannot read .*{name or 'motion.npz'}: No such file"):
        read_trajectory(tmp_path / name)


def test_damage_anywhere_is_an_input_error(folder, tmp_path):
    whole = (folder / "motion.npz").read_bytes()
    for size in (0, 3, len(whole) // 2, len(whole) - 1):
        (tmp_path / "motion.npz").write_bytes(whole[:size])
        with pytest.raises(InputError, match="damaged" if size else "is empty"):
            read_trajectory(tmp_path)
    for start in range(0, len(whole) - 64, len(whole) // 25):
        (tmp_path / "motion.npz").write_bytes(whole[:start] + b"\xff" * 64 + whole[start + 64 :])
        with pytest.raises(InputError, match=r"motion\.npz"):
            read_trajectory(tmp_path)


def test_an_archive_that_unpacks_beyond_the_limit_is_refused(folder, monkeypatch):
    monkeypatch.setattr(disk, "MOST_BYTES", (folder / "motion.npz").stat().st_size)
    with pytest.raises(InputError, match="once decompressed it is larger than the limit"):
        read_trajectory(folder)


def test_other_files_are_refused(folder, tmp_path):
    np.save(tmp_path / "array.npy", np.zeros(3))
    np.savez(tmp_path / "pickled.npz", q=np.array([{}], dtype=object))
    for path in (folder / "motion.bvh", tmp_path / "array.npy"):
        with pytest.raises(InputError, match=r"not the motion\.npz of a result"):
            read_trajectory(path)
    with pytest.raises(InputError, match="pickled, which is never loaded"):
        read_trajectory(tmp_path / "pickled.npz")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("format_version", 3, "format version 3.*Upgrade"),
        ("format_version", 0, "no release wrote"),
        ("format_version", 1.5, "no release wrote"),
        ("in_contact", np.zeros((SAMPLES, 14)), "'in_contact' has the wrong type"),
        ("format_version", None, "no 'format_version'"),
        ("format_version", "1", "wrong type"),
        ("tau", None, "no 'tau'"),
        ("q", np.zeros((SAMPLES, 42)), "'q' has the wrong type or shape"),
        ("v", np.full((SAMPLES, 43), np.nan), "not finite"),
        ("time", np.zeros(SAMPLES), "must rise"),
        ("height", 175.0, "centimetres"),
        ("coordinate_names", ["elbow"], "coordinates are not"),
        ("contact_names", [*FOOT_POINTS, "tail", "wing"], "contact points are not"),
    ],
)
def test_a_foreign_or_newer_archive_is_explained(arrays, tmp_path, key, value, message):
    changed = {name: array for name, array in (arrays | {key: value}).items() if array is not None}
    np.savez(tmp_path / "motion.npz", **changed)
    with pytest.raises(InputError, match=rf"motion\.npz.*{message}"):
        read_trajectory(tmp_path)
