"""The ground as things to draw, where it is more than a plane."""

import numpy as np

from ocp.arrays import Floats
from ocp.report.drawing import colours
from ocp.report.drawing.obstacle_shapes import box_faces
from ocp.report.drawing.stage import Surface
from ocp.world.obstacles import Box
from ocp.world.steps import Platforms, Stairs
from ocp.world.terrain import Terrain

_MOST_CELLS, _FINEST = 1600, 0.06  # and metres
_THINNEST = 0.02  # m of ground above the floor


def ground_between(terrain: Terrain, low: Floats, high: Floats) -> tuple[Surface, float]:
    """The terrain between two corners (x, y), and the height of the floor that it stands on."""
    if isinstance(terrain, Platforms):
        return Surface(np.concatenate([box_faces(box) for box in terrain.boxes]), colours.GROUND), 0.0
    if isinstance(terrain, Stairs):
        return _flight(terrain, low, high)
    counts = np.ceil((high - low) / max(np.sqrt(np.prod(high - low) / _MOST_CELLS), _FINEST)).astype(int)
    top = terrain.below(
        np.stack(np.meshgrid(*map(np.linspace, low, high, counts + 1), indexing="ij"), axis=-1)
    )
    if np.ptp(top[..., 2]) < 1e-6:  # a level floor is the floor, whatever its height
        return Surface(np.empty((0, 4, 3)), colours.GROUND), float(top[0, 0, 2])
    level = float(top[..., 2].min() - _THINNEST)
    cells = np.stack([top[:-1, :-1], top[1:, :-1], top[1:, 1:], top[:-1, 1:]], axis=2).reshape(-1, 4, 3)
    rim = np.concatenate([top[:-1, 0], top[-1, :-1], top[:0:-1, -1], top[0, ::-1]])
    base = np.column_stack([rim[:, :2], np.full(len(rim), level)])
    walls = np.stack([base[:-1], base[1:], rim[1:], rim[:-1]], axis=1)
    return Surface(np.concatenate([cells, walls]), colours.GROUND), level


def _flight(stairs: Stairs, low: Floats, high: Floats) -> tuple[Surface, float]:
    first, last = np.floor((np.array([low[0], high[0]]) - stairs.start) / stairs.tread)
    edges = stairs.start + stairs.tread * np.arange(first, last + 2)
    heights = stairs.below(np.column_stack([edges[:-1] + stairs.tread / 2, 0 * edges[1:]]))[:, 2]
    level = float(heights.min() - (_THINNEST if stairs.steps is None else 0))
    starts = np.flatnonzero(np.diff(heights, prepend=np.nan))
    boxes = [
        Box(
            ((near + far) / 2, (low[1] + high[1]) / 2, (top + level) / 2),
            (far - near, high[1] - low[1], top - level),
        )
        for near, far, top in zip(
            edges[starts], [*edges[starts[1:]], edges[-1]], heights[starts], strict=True
        )
        if top > level + 1e-3
    ]
    return Surface(np.reshape([box_faces(box) for box in boxes], (-1, 4, 3)), colours.GROUND), level
