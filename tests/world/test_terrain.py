"""Heights, normals and distances against plain geometry, and how a sole lies."""

import casadi as ca
import numpy as np
import pytest

import ocp

BODY = ocp.Body()


@pytest.mark.parametrize("rise", [0.17, -0.2])
@pytest.mark.parametrize("steps", [None, 3])
def test_the_distance_from_stairs_is_that_from_their_outline(rise, steps):
    stairs, rng = ocp.Stairs(rise, 0.3, steps=steps, start=0.4), np.random.default_rng(0)
    numbers = np.arange(-8, 12) if steps is None else np.arange(steps)
    corners = [(0.4 + 0.3 * n, rise * (n + up)) for n in numbers for up in (0, 1)]
    corners = np.array([(-5, corners[0][1]), *corners, (9, corners[-1][1])])
    outline = np.concatenate([np.linspace(a, b, 8000) for a, b in zip(corners, corners[1:], strict=False)])  # noqa: RUF007
    points = stairs.below(rng.uniform(-0.3, 1.8, (60, 2))) + np.outer(rng.uniform(0.001, 0.3, 60), (0, 0, 1))
    nearest = [np.linalg.norm(outline - point[::2], axis=1).min() for point in points]
    np.testing.assert_allclose(stairs.distance(points), nearest, atol=1e-3)
    assert (stairs.distance(stairs.below(points) - (0, 0, 0.01)) < 0).all()


def test_a_height_map_follows_the_surface_that_it_samples():
    x, y = np.meshgrid(np.arange(-1, 2, 0.05), np.arange(-1, 1, 0.05), indexing="ij")
    ground = ocp.HeightMap(0.05 * np.sin(3 * x) + 0.1 * y, (-1, -1), 0.05)
    at = np.random.default_rng(0).uniform(-0.5, 0.5, (20, 2))
    np.testing.assert_allclose(
        ground.below(at)[:, 2], 0.05 * np.sin(3 * at[:, 0]) + 0.1 * at[:, 1], atol=5e-4
    )
    normals = ground.axes(at)[..., 2]
    np.testing.assert_allclose(-normals[:, 0] / normals[:, 2], 0.15 * np.cos(3 * at[:, 0]), atol=3e-3)


def test_a_terrain_of_ones_own_tilts_the_sole():
    class Camber(ocp.Terrain):
        def height(self, x, y):
            return 0.3 + 0.1 * y

    for support in ocp.Footstep("left", (1, 0.5), (0, 1)).supports(BODY, terrain=Camber()):
        assert support.position[2] == pytest.approx(0.3 + 0.1 * support.position[1])
        assert support.normal == pytest.approx(np.array([0, -0.1, 1]) / np.hypot(0.1, 1))


def test_toes_over_an_edge_bear_nothing_and_toes_in_a_riser_are_refused():
    step = ocp.Footstep("right", (0, 0), (0, 1))
    down = step.supports(BODY, terrain=ocp.Stairs(-0.17, steps=1, start=0.17))
    assert {support.point.split("_")[0] for support in down} == {"heel", "ball"}
    with pytest.raises(ocp.InputError, match=r"does not fit.*toe"):
        step.supports(BODY, terrain=ocp.Stairs(0.17, steps=1, start=0.17))


def test_platforms_are_as_high_as_their_boxes():
    ground = ocp.Platforms([ocp.Box((1, 0, 0.1), (1, 1, 0.2)), ocp.Box((1, 0, 0.3), (0.4, 0.4, 0.2))])
    assert ground.below([(0, 0), (0.6, 0), (1, 0)])[:, 2] == pytest.approx([0, 0.2, 0.4])
    with pytest.raises(ocp.InputError, match="floats"):
        ocp.Platforms([ocp.Box((1, 0, 1), (1, 1, 0.2))])


def test_a_height_that_is_no_number_is_refused():
    class Broken(ocp.Terrain):
        def height(self, x, y):
            return ca.sqrt(x)

    with pytest.raises(ocp.InputError, match=r"Broken\.height"):
        Broken().below([(-1, 0)])
