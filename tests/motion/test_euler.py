import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.motion.euler import continuous_angles, euler_matrices


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("order", ["ZYX", "YZX", "XZY", "XYZ", "ZXY", "YXZ"])
def test_a_path_through_gimbal_lock_keeps_its_angles(order):
    angles = np.radians([(20, middle, -50) for middle in range(0, 400, 10)])
    matrices = Rotation.from_euler(order, angles).as_matrix()
    np.testing.assert_allclose(continuous_angles(matrices[:, None], order)[:, 0], angles, atol=1e-6)


@pytest.mark.parametrize("order", ["XYZ", "ZXY", "YZY", "ZX"])
def test_matrices_from_angles_agree_with_scipy(order):
    angles = np.random.default_rng(0).uniform(-4, 4, (5, len(order)))
    expected = Rotation.from_euler(order, angles).as_matrix()
    np.testing.assert_allclose(euler_matrices(angles, order), expected, atol=1e-12)
