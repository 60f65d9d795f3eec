import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.errors import InputError
from ocp.motion import Markers, Motion, Skeleton, Table

ARM = Skeleton(("shoulder", "elbow", "wrist"), (-1, 0, 1), np.array([[9.0, 9, 9], [1, 0, 0], [2, 0, 0]]))


def test_rotations_compose_from_the_root_outwards():
    local = Rotation.from_rotvec([[0, 0, 90], [0, 90, 0], [0, 0, 0]], degrees=True).as_matrix()[None]
    motion = Motion(ARM, 30, np.array([[0.0, 0, 5]]), local.copy())
    np.testing.assert_allclose(motion.positions[0], [[0, 0, 5], [0, 1, 5], [0, 1, 3]], atol=1e-12)
    np.testing.assert_allclose(motion.world_rotations[0, 2] @ [0, 0, 1], [0, 1, 0], atol=1e-12)
    np.testing.assert_array_equal(motion.rotations, local)


def test_time_counts_from_the_start():
    motion = Motion(ARM, 4, np.zeros((3, 3)), np.tile(np.eye(3), (3, 3, 1, 1)), start=2.0)
    assert motion.time.tolist() == [2, 2.25, 2.5]


def test_rotations_must_fit_the_skeleton():
    with pytest.raises(InputError, match=r"shape \(1, 3, 3, 3\)"):
        Motion(ARM, 30, np.zeros((1, 3)), np.zeros((1, 2, 3, 3)))


def test_joints_are_found_by_name():
    assert ARM.children(ARM.index("elbow")) == [2]
    with pytest.raises(InputError, match="Did you mean 'wrist'"):
        ARM.index("rist")


@pytest.mark.parametrize(
    ("parents", "message"), [((-1, 2, 0), "'elbow' must come after"), ((-1, 0), "one parent")]
)
def test_a_malformed_tree_is_refused(parents, message):
    with pytest.raises(InputError, match=message):
        Skeleton(ARM.names, parents, ARM.offsets)


@pytest.mark.parametrize("fps", [0, -30, np.nan, np.inf, "30"])
def test_the_frame_rate_must_be_positive(fps):
    with pytest.raises(InputError, match="fps must be"):
        Motion(ARM, fps, np.zeros((1, 3)), np.zeros((1, 3, 3, 3)))
    with pytest.raises(InputError, match="fps must be"):
        Markers(("a",), fps, np.zeros((1, 1, 3)))


@pytest.mark.parametrize(
    ("time", "values"), [(3, (3, 1)), (3, (2, 2)), (3, (3,)), (3, (3, 2, 3, 3)), ((3, 1), (3, 2))]
)
def test_a_table_needs_a_value_for_each_time_and_name(time, values):
    with pytest.raises(InputError, match="shape"):
        Table(("a", "b"), np.zeros(time), np.zeros(values))
