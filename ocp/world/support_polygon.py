"""The convex hull of the points that touch the floor."""

import numpy as np
from scipy.spatial import ConvexHull

from ocp.arrays import Floats

# Gives one point, or points in a row, a hull with an inside.
_SPECK = 1e-5 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def polygon_edges(points: Floats) -> Floats:
    """Rows (nx, ny, d) with unit normals, such that n·p + d ≤ 0 inside the hull of `points` (P, 2)."""
    return np.asarray(ConvexHull(_with_area(points)).equations)


def distance_outside(point: Floats, points: Floats) -> float:
    """How far `point` is from the hull of `points` (P, 2); zero inside it."""
    hull = ConvexHull(_with_area(points))
    if (hull.equations @ (*point, 1) <= 0).all():
        return 0.0
    starts, ends = hull.points[hull.simplices].swapaxes(0, 1)
    along = ends - starts
    share = np.clip(((point - starts) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
    return float(np.linalg.norm(starts + share[:, None] * along - point, axis=1).min())


def _with_area(points: Floats) -> Floats:
    if len(points) >= 3 and np.linalg.matrix_rank(points - points[0], tol=1e-6) == 2:
        return points
    return (points[:, None] + _SPECK).reshape(-1, 2)
