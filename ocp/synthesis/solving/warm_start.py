"""Adapts an earlier result, synthesized or tracked, to be the guess for a task."""

from itertools import combinations

import numpy as np
import scipy

from ocp.arrays import Bools, Floats
from ocp.body.body import FOOT_POINTS
from ocp.motion.rotations import about_z
from ocp.synthesis.problem.task import Task
from ocp.trajectory.trajectory import Trajectory, has_contact_forces
from ocp.world.terrain import Terrain

_HEADING = 3  # the column of pelvis_rotation
_OTHER_TURN = 0.3  # rad by which two motions turn differently, beyond which the earlier path is no use
_CLEARLY_BETTER = 0.05  # share of the time by which a part must match the footsteps better than the whole


def from_earlier(
    task: Task, earlier: Trajectory, times: Floats, sketched: Floats, node_times: Floats, forces: Floats
) -> tuple[Floats, Floats, dict[str, Floats]]:
    """Its poses, its forces at `node_times` and its variables: cut, turned and stretched to this task."""
    part = _matching_part(task, earlier)
    own_time = np.linspace(0, task.contacts.duration, part.stop - part.start)
    q = scipy.interpolate.make_interp_spline(own_time, earlier.q[part], k=min(3, len(own_time) - 1))(times)
    q[:, 2] -= _ground_line(earlier.terrain, q)  # heights count from the ground until the path is settled
    if abs(np.diff((sketched - q)[[0, -1], _HEADING]).item()) > _OTHER_TURN:
        q[:, [0, 1, _HEADING]] = sketched[:, [0, 1, _HEADING]]
    angle = np.mean(sketched[:, _HEADING] - q[:, _HEADING])
    angle = angle if abs(angle) > 0.1 else 0.0
    turn = about_z(angle)
    q[:, :3] = q[:, :3] @ turn.T
    q[:, _HEADING] += angle
    q[:, 2] *= task.body.leg_length / earlier.body.leg_length
    # Start and end where this task does, keeping the earlier sway about the straight line.
    shift = sketched[[0, -1], :2] - q[[0, -1], :2]
    if np.abs(shift).max() > 0.1:
        q[:, :2] += np.linspace(shift[0], shift[1], len(times))
    if task.contacts.stride is not None:
        mismatch = q[0] - q[-1]
        mismatch[:2] += task.contacts.stride
        q += np.linspace(0, mismatch, len(times))
    q[:, 2] += _ground_line(task.contacts.ground, q)
    if has_contact_forces(earlier):
        carried = scipy.interpolate.make_interp_spline(own_time, earlier.contact_forces[part] @ turn.T, k=1)(
            node_times
        )
        forces, heavier = forces.copy(), task.body.weight / earlier.body.weight
        for column, name in enumerate(task.contacts.names):
            if name in earlier.contact_names:
                forces[:, column] = carried[:, earlier.contact_names.index(name)] * heavier
    others = {
        name: scipy.interpolate.make_interp_spline(own_time, own[part], k=1)(times)
        for name, own in earlier.variables.items()
    }
    return q, forces, others


def _ground_line(terrain: Terrain, q: Floats) -> Floats:
    """The ground's height along the pelvis's path, averaged over a metre so that steps leave no jumps."""
    around = np.linspace(-0.5, 0.5, 101)[:, None, None] * np.array([1.0, 0.31])
    return np.asarray(terrain.below(q[:, :2] + around)[..., 2].mean(axis=0))


def _matching_part(task: Task, earlier: Trajectory) -> slice:
    """The samples between two foot events whose steps are most like the task's: one stride of a long walk."""

    def stance(matrix: Bools) -> Bools:
        return np.asarray(matrix[:, : len(FOOT_POINTS)].reshape(len(matrix), 2, -1).any(axis=2))

    shares, duration = np.linspace(0, 1, 100), task.contacts.duration
    wanted, found = (
        stance(task.contacts.sample(task.body, shares * duration).matrix),
        stance(earlier.in_contact),
    )

    def mismatch(ends: tuple[int, int]) -> float:
        return float(np.mean(found[np.round(ends[0] + shares * (ends[1] - ends[0])).astype(int)] != wanted))

    whole = (0, len(found) - 1)
    if mismatch(whole) < _CLEARLY_BETTER:
        return slice(0, len(found))
    events = np.unique([*whole, *np.flatnonzero(np.diff(found, axis=0).any(axis=1)) + 1]).tolist()
    parts = [
        ends for ends in combinations(events, 2) if 0.5 <= np.ptp(earlier.time[list(ends)]) / duration <= 2
    ]
    best = min(parts, key=mismatch, default=whole)
    first, last = best if mismatch(best) < mismatch(whole) - _CLEARLY_BETTER else whole
    return slice(first, last + 1)
