import casadi as ca
import coal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from ocp.body import Body
from ocp.body.collision import collision_pairs, gaps, symbolic_gaps


@pytest.fixture(scope="module")
def body():
    return Body(1.68, 61, "female")


@pytest.fixture(scope="module")
def poses(body):
    """Standing, parallel limbs, and random poses."""
    lower, upper = np.clip([coordinate.range for coordinate in body.coordinates], -2, 2).T
    return np.vstack(
        [body.standing_pose(), np.zeros(43), np.random.default_rng(0).uniform(lower, upper, (6, 43))]
    )


@pytest.fixture(scope="module")
def smooth(body):
    q = ca.SX.sym("q", 43)
    values = symbolic_gaps(body, q)
    return ca.Function("gaps", [q], [values, ca.jacobian(values, q)])


def solid(capsule, placement):
    axis = capsule.end - capsule.start
    turn = Rotation.align_vectors(axis, [0, 0, 1])[0].as_matrix()
    centre = placement[:3] @ [*(capsule.start + capsule.end) / 2, 1]
    return coal.Capsule(capsule.radius, np.linalg.norm(axis)), coal.Transform3s(
        placement[:3, :3] @ turn, centre
    )


def distance(one, other):
    return coal.distance(*one, *other, coal.DistanceRequest(), coal.DistanceResult())


def test_gaps_match_coal(body, poses):
    pairs, expected = collision_pairs(body), []
    for pose in poses:
        placed = dict(zip(body.links, body.placements(pose, list(body.links)), strict=True))
        expected.append([distance(*(solid(p.capsule, placed[p.link]) for p in pair)) for pair in pairs])
    assert np.min(expected) < -0.01
    assert_allclose(gaps(body, poses), expected, atol=1e-6)


def test_one_capsule_holds_all_shapes_of_a_foot_hand_or_head(body):
    parts = {part.link: part.capsule for pair in collision_pairs(body) for part in pair}
    for link in ("foot_r", "toes_l", "hand_l", "head_and_neck"):
        outer = solid(parts[link], np.eye(4))
        for shape in body.links[link].shapes:
            for end in (shape.start, shape.end):
                depth = -distance(outer, (coal.Sphere(0.0), coal.Transform3s(np.eye(3), end)))
                assert depth >= shape.radius - 1e-9


def test_smooth_gaps_are_only_slightly_generous(body, poses, smooth):
    exact = gaps(body, poses)
    excess = np.array([smooth(pose)[0].full().ravel() for pose in poses]) - exact
    assert excess.min() > -1e-9
    assert excess[exact > 0].max() < 0.003


def test_smooth_gaps_have_the_right_slope_even_between_parallel_limbs(poses, smooth):
    direction, step = np.random.default_rng(1).normal(size=43), 1e-7
    for pose in poses:
        slope = (smooth(pose + step * direction)[0] - smooth(pose - step * direction)[0]) / (2 * step)
        assert_allclose((smooth(pose)[1] @ direction).full(), slope.full(), atol=1e-4)


@pytest.mark.parametrize("sex", ["male", "female"])
@pytest.mark.parametrize(("height", "mass"), [(1.2, 23), (1.6, 45), (1.75, 73), (1.6, 110), (2.05, 130)])
def test_standing_is_free_of_collisions(height, mass, sex):
    body = Body(height, mass, sex)
    assert gaps(body, body.standing_pose()[None]).min() > 0.005
