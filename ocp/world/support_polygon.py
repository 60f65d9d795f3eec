"""The convex hull of the points that touch the floor."""

import numpy as np
import scipy

from ocp.arrays import Floats

# Gives one point, or points in a row, a hull with an inside.
_SPECK = 1e-5 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


def polygon_edges(points: Floats) -> Floats:
    """Rows (nx, ny, d) with unit normals, such that n·p + d ≤ 0 inside the hull of `points` (P, 2)."""
    return np.asarray(scipy.spatial.ConvexHull(_with_area(points)).equations)


def distance_outside(point: Floats, points: Floats) -> float:
    """How far `point` is from the hull of `points` (P, 2); zero inside it."""
    offsets = (points - point) @ [1, 1j]
    bearings = np.sort(np.angle(offsets))
    if np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < np.pi:  # the points surround it
        return 0.0
    along = offsets - offsets[:, None]
    share = np.clip(-(offsets[:, None] * along.conj()).real / np.maximum(abs(along) ** 2, 1e-30), 0, 1)
    return float(abs(offsets[:, None] + share * along).min())


def _with_area(points: Floats) -> Floats:
    if len(points) >= 3 and np.linalg.matrix_rank(points - points[0], tol=1e-6) == 2:
        return points
    return (points[:, None] + _SPECK).reshape(-1, 2)
