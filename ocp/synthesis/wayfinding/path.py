"""A smooth line over the ground from the origin to a goal, round what cannot be stepped over."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from scipy import sparse

from ocp.arrays import Floats
from ocp.body import Body
from ocp.world.obstacles import Obstacle
from ocp.world.terrain import Plane, Terrain

HIGHEST_STEP = 0.3  # leg lengths, up or down
_CELL, _MOST_CELLS, _DETOUR = 0.05, 60_000, 3.0  # m; m beyond the start and the goal
_NEAREST, _COMFORTABLE = 0.14, 0.27  # body heights from the middle of the path
_DUCKING = 0.85  # body heights; what hangs higher than this is ducked under
_SPACING, _SMOOTHING = 0.02, 0.2  # m


def path_to(
    body: Body, goal: Floats, terrain: Terrain, obstacles: Sequence[Obstacle], over: float
) -> Floats | None:
    """Points (N, 2), or None if there is no way. Obstacles lower than `over` metres are not gone round."""
    if not obstacles and isinstance(terrain, Plane):
        return _evenly(np.array([[0, 0], goal]))
    low, high = np.minimum(goal, 0) - _DETOUR, np.maximum(goal, 0) + _DETOUR
    cell = max(_CELL, float(np.sqrt(np.prod(high - low) / _MOST_CELLS)))
    places = low + cell * np.moveaxis(np.indices(np.ceil((high - low) / cell).astype(int) + 1), 0, -1)
    ground = terrain.below(places)
    blocked = (
        scipy.ndimage.maximum_filter(ground[..., 2], 2) - scipy.ndimage.minimum_filter(ground[..., 2], 2)
        > HIGHEST_STEP * body.leg_length
    )
    for obstacle in obstacles:
        near = obstacle.distance(ground + np.array([0, 0, body.height / 2])) < body.height / 2 + cell
        levels = np.arange(over + 0.7 * cell, _DUCKING * body.height, cell)[:, None] * np.array([0, 0, 1])
        blocked[near] |= (obstacle.distance(ground[near][:, None] + levels) < 0.7 * cell).any(axis=1)
    room = (
        scipy.ndimage.distance_transform_edt(~blocked) * cell
        if blocked.any()
        else np.full(blocked.shape, np.inf)
    )

    def room_at(points: Floats) -> Floats:
        return np.asarray(room[tuple(np.round((points - low) / cell).astype(int).T)])

    corners = _cheapest(
        room / body.height, *(np.round((end - low) / cell).astype(int) for end in (0 * goal, goal))
    )
    if corners is None:
        return None
    rough = np.vstack([[0, 0], low + cell * corners[1:-1], goal])
    taut, at = [rough[0]], 0
    while at < len(rough) - 1:
        # The furthest point that a straight line reaches with as much room as the path itself has.
        tightest = (
            np.minimum(np.minimum.accumulate(room_at(rough[at:])), _COMFORTABLE * body.height) - cell / 2
        )
        clear = (
            n
            for n in range(len(rough) - 1, at, -1)
            if room_at(_evenly(rough[[at, n]])).min() >= tightest[n - at]
        )
        at = next(clear, at + 1)
        taut.append(rough[at])
    line = _evenly(np.array(taut))
    reach = round(4 * _SMOOTHING / _SPACING)
    padded = np.pad(line, ((reach, reach), (0, 0)), mode="reflect", reflect_type="odd")
    return np.asarray(scipy.ndimage.gaussian_filter1d(padded, _SMOOTHING / _SPACING, axis=0)[reach:-reach])


def _cheapest(room: Floats, start: Floats, goal: Floats) -> Floats | None:
    """Cells (N, 2) from one to the other. Nearness to something costs, and too near is barred."""
    numbers = np.arange(room.size).reshape(room.shape)
    dearness = (1 + 6 * np.maximum(1 - room / _COMFORTABLE, 0)).ravel()
    is_open = (room >= min(_NEAREST, max(room[tuple(start)], 1e-3), max(room[tuple(goal)], 1e-3))).ravel()
    links: list[tuple[Any, Any, float]] = [
        (numbers[:-1], numbers[1:], 1.0),
        (numbers[:, :-1], numbers[:, 1:], 1.0),
        (numbers[:-1, :-1], numbers[1:, 1:], 2**0.5),
        (numbers[:-1, 1:], numbers[1:, :-1], 2**0.5),
    ]
    one, other = (np.concatenate([np.ravel(link[end]) for link in links]) for end in (0, 1))
    costs = np.concatenate([np.full(link[0].size, link[2]) for link in links]) * (
        dearness[one] + dearness[other]
    )
    kept = is_open[one] & is_open[other]
    graph = sparse.csr_array(
        (costs[kept], (one[kept].astype(np.int32), other[kept].astype(np.int32))), (room.size,) * 2
    )
    first, cells = numbers[tuple(start)], [numbers[tuple(goal)]]
    before = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=first, return_predecessors=True)[1]
    while cells[-1] != first:
        if before[cells[-1]] < 0:
            return None
        cells.append(before[cells[-1]])
    return np.column_stack(np.unravel_index(cells[::-1], room.shape))


def _evenly(corners: Floats) -> Floats:
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1)))
    at = np.linspace(0, along[-1], int(along[-1] / _SPACING) + 2)
    return np.column_stack([np.interp(at, along, column) for column in corners.T])
