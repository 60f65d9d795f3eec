"""Obstacles as things to draw."""

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.motion.rotations import about_z
from ocp.report.drawing import colours
from ocp.report.drawing.stage import Solid, Surface
from ocp.world.obstacles import Box, Capsule, Grid, Obstacle, Sphere

_CELLS = 24  # along each axis of a sampled shape; the time of a redraw grows with their square
_SQUARE = np.array([[0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1]])  # anticlockwise seen from +x


def shape_of(obstacle: Obstacle, region: tuple[Floats, Floats]) -> Solid | Surface:
    """An obstacle of the user's own kind is drawn where it lies between the two corners of `region`."""
    if isinstance(obstacle, Sphere):
        return Solid(np.array(obstacle.centre), np.array(obstacle.centre), obstacle.radius, colours.OBSTACLE)
    if isinstance(obstacle, Capsule):
        return Solid(np.array(obstacle.start), np.array(obstacle.end), obstacle.radius, colours.OBSTACLE)
    if isinstance(obstacle, Box):
        return Surface(box_faces(obstacle), colours.OBSTACLE)
    if isinstance(obstacle, Grid):
        # Just the part that is solid, with a cell to spare.
        inside = np.argwhere(obstacle.values <= max(obstacle.values.min(), 0))
        low, high = np.array([inside.min(axis=0) - 1, inside.max(axis=0) + 1]) * obstacle.spacing
        region = low + obstacle.origin, high + obstacle.origin
    return Surface(_sampled(obstacle, *region), colours.OBSTACLE)


def box_faces(box: Box) -> Floats:
    corners = (_outer_faces(np.ones((1, 1, 1), dtype=bool)) - 0.5) * box.size
    return np.asarray(corners @ about_z(box.heading).T + box.centre)


def _sampled(obstacle: Obstacle, low: Floats, high: Floats) -> Floats:
    """The faces of the cells that are inside, with their corners then slid onto the surface."""
    cell = (high - low) / _CELLS
    centres = low + cell * (np.moveaxis(np.indices((_CELLS,) * 3), 0, -1) + 0.5)
    corners = low + cell * _outer_faces(obstacle.distance(centres) < 0)
    probes = 1e-4 * np.eye(3)
    distances = obstacle.distance(corners)[..., None]
    slopes = (obstacle.distance(corners[..., None, :] + probes) - distances) / 1e-4
    return np.asarray(corners - np.clip(distances * slopes, -cell, cell))


def _outer_faces(filled: Bools) -> Floats:
    """The squares (N, 4, 3) between filled cells and empty ones, in cell units."""
    faces = []
    for axis in range(3):
        steps = np.diff(filled.astype(int), axis=axis, prepend=0, append=0)
        square = np.roll(_SQUARE, axis, axis=1)
        faces += [np.argwhere(steps < 0)[:, None] + square, np.argwhere(steps > 0)[:, None] + square[::-1]]
    return np.concatenate(faces).astype(float)
