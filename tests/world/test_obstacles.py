import casadi as ca
import coal
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.errors import InputError
from ocp.world.obstacles import Box, Capsule, Grid, Sphere

CENTRE = np.array([0.3, -0.2, 0.5])
BALL = Sphere(CENTRE, 0.3)
POINTS = CENTRE + np.random.default_rng(0).uniform(-0.7, 0.7, (300, 3))
ORIGIN, SPACING = (-0.5, -1.0, -0.3), (0.08, 0.1, 0.05)
SAMPLES = BALL.distance(ORIGIN + np.moveaxis(np.indices((21, 17, 33)), 0, -1) * SPACING)
GRID = Grid(SAMPLES, ORIGIN, SPACING)
SHAPES = [
    (BALL, coal.Sphere(0.3), Rotation.identity()),
    (Box(CENTRE, (0.9, 0.4, 0.6), 0.7), coal.Box(0.9, 0.4, 0.6), Rotation.from_euler("z", 0.7)),
    (
        Capsule(CENTRE - (0.3, 0, 0), CENTRE + np.array([0.3, 0, 0]), 0.25),
        coal.Capsule(0.25, 0.6),
        Rotation.from_euler("y", np.pi / 2),
    ),
]


@pytest.mark.parametrize(("obstacle", "shape", "turn"), SHAPES)
def test_distances_agree_with_coal(obstacle, shape, turn):
    placed = coal.Transform3s(turn.as_matrix(), CENTRE)
    expected = [
        coal.distance(
            shape, placed, coal.Sphere(0.01), coal.Transform3s(np.eye(3), point),
            coal.DistanceRequest(), coal.DistanceResult(),
        ) + 0.01
        for point in POINTS
    ]  # fmt: skip
    assert min(expected) < -0.05
    assert obstacle.distance(POINTS) == pytest.approx(expected, abs=1e-6)


def test_grid_interpolates_inside_and_is_a_lower_bound_outside():
    near = POINTS[BALL.distance(POINTS) > -0.1]
    assert GRID.distance(near) == pytest.approx(BALL.distance(near), abs=1e-3)
    far = CENTRE + 3 * Rotation.random(100, rng=1).apply([1, 0, 0])
    assert (GRID.distance(far) <= 2.7).all() and (GRID.distance(far) > 1.8).all()


@pytest.mark.parametrize("obstacle", [*(shape[0] for shape in SHAPES), GRID, Capsule(CENTRE, CENTRE, 0.1)])
def test_gradients_are_exact_and_always_finite(obstacle):
    points = np.vstack([2 * POINTS[:20], CENTRE, ORIGIN, CENTRE + np.array([0, 0, 0.3])])
    symbol = ca.MX.sym("points", 3, len(points))
    slopes = ca.Function("slopes", [symbol], [ca.gradient(ca.sum2(obstacle.distance(symbol)), symbol)])
    gradient = slopes(points.T).full().T
    assert np.isfinite(gradient).all()
    steps = 1e-6 * np.eye(3)
    change = obstacle.distance(points[:20, None] + steps) - obstacle.distance(points[:20, None] - steps)
    assert gradient[:20] == pytest.approx(change / 2e-6, abs=1e-5)


def test_grid_files(tmp_path):
    path = tmp_path / "grid.npz"
    np.savez(path, values=SAMPLES, origin=ORIGIN, spacing=SPACING)
    assert Grid.load(path).distance(POINTS) == pytest.approx(GRID.distance(POINTS))
    np.savez(path, values=SAMPLES, origin=ORIGIN, spacing=0.0)
    with pytest.raises(InputError, match=r"grid\.npz.*spacing must be"):
        Grid.load(path)
    np.savez(path, values=SAMPLES.astype(object), origin=ORIGIN, spacing=0.1)
    with pytest.raises(InputError, match="pickled"):
        Grid.load(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="damaged"):
        Grid.load(path)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sphere((0, 0), 1), r"centre must be \(x, y, z\)"),
        (lambda: Sphere((0, 0, np.nan), 1), "centre must be a finite number"),
        (lambda: Sphere((0, 0, 0), -1), "radius must be"),
        (lambda: Box((0, 0, 0), (1, 0, 1)), "size must be"),
        (lambda: Grid(np.zeros((4, 4)), (0, 0, 0), 1), "three axes"),
        (lambda: Grid(np.full((4, 4, 4), np.inf), (0, 0, 0), 1), "finite"),
        (lambda: BALL.distance(np.zeros((3, 5))), "shape"),
    ],
)
def test_bad_shapes_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
