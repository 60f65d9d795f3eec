"""How the NLP's variables describe a motion.

The coordinates are a reference line plus a spline: trigonometric splines cannot hold a constant, and the
line keeps the result from depending on where the origin is. Contact forces are variables at the nodes,
in body weights, and linear in between. They are zero as a point lands and as it lifts, so they never jump.
"""

import numpy as np
from scipy import sparse

from ocp.arrays import Floats
from ocp.nlp.splines import BSpline
from ocp.synthesis.problem.task import Task
from ocp.trajectory.trajectory import SAMPLE_RATE, Trajectory
from ocp.world.contacts import ContactState, loaded_points
from ocp.world.ground import on_floor


class Variables:
    """x holds the control points (count, 43), then the forces of the loaded points, node by node."""

    def __init__(
        self, task: Task, times: Floats, contacts: ContactState, first: Floats, last: Floats
    ) -> None:
        """`first` and `last` are rough poses at the two ends, which set the reference line."""
        schedule = task.contacts
        self._task = task
        self._spline = task.mesh.spline(schedule)
        ends = np.append(times, schedule.duration) if schedule.periodic else times
        self._force_spline = BSpline(ends, 1, schedule.periodic)
        self._loaded = np.repeat(loaded_points(contacts, schedule) & (not task.actuated_base), 3, axis=1)
        self._origin, self._drift = np.zeros_like(first), np.zeros_like(first)
        self._origin[:3] = first[:3]
        travel = (last - first)[:2] if schedule.stride is None else np.array(schedule.stride)
        self._drift[:3] = on_floor(schedule.slope, travel) / schedule.duration
        self._drift[3] = 0 if schedule.periodic else (last - first)[3] / schedule.duration  # the heading

    def sampling(self, times: Floats) -> tuple[sparse.csr_array, Floats]:
        """S and c such that S x + c is (q, v, a, forces, force rates, force bends) at each time in turn."""
        size, components = len(self._origin), self._loaded.shape[1]
        width = 3 * size + 3 * components

        def spread(matrix: sparse.csr_array, count: int, first: int) -> sparse.csr_array:
            return sparse.csr_array(
                sparse.kron(matrix, sparse.eye_array(width, count, k=-first, format="csr"), "csr")
            )

        motion = sum(spread(self._spline.matrix(times, order), size, order * size) for order in range(3))
        force_bases = (
            self._force_spline.matrix(times),
            self._force_spline.matrix(times, 1),
            self._bends(times),
        )
        forces = sum(
            spread(basis, components, 3 * size + order * components)
            for order, basis in enumerate(force_bases)
        )
        forces = sparse.csc_array(forces)[:, self._loaded.ravel()] * self._task.body.weight
        offset = np.zeros((len(times), width))
        offset[:, :size] = self._reference(times)
        offset[:, size : 2 * size] = self._drift
        return sparse.csr_array(sparse.hstack([motion, forces], "csr")), offset

    def fit(self, times: Floats, q: Floats, node_forces: Floats) -> Floats:
        """The x nearest to poses at `times` and to forces (nodes, C, 3) at the nodes."""
        control_points = self._spline.fit(times, q - self._reference(times))
        forces = node_forces.reshape(self._loaded.shape)[self._loaded] / self._task.body.weight
        return np.concatenate([control_points.ravel(), forces])

    def trajectory(self, x: Floats) -> Trajectory:
        """Samples x, and leaves the torques to Pinocchio."""
        body, schedule = self._task.body, self._task.contacts
        time = np.linspace(0, schedule.duration, int(np.ceil(schedule.duration * SAMPLE_RATE - 1e-6)) + 1)
        matrix, offset = self.sampling(time)
        inputs = (matrix @ x).reshape(offset.shape) + offset
        q, v, a, forces, _ = np.split(
            inputs, np.cumsum([*[body.model.nq] * 3, self._loaded.shape[1]]), axis=1
        )
        in_contact = schedule.sample(body, time).matrix
        forces = forces.reshape(len(time), -1, 3) * in_contact[..., None]
        tau = body.inverse_dynamics(q, v, a, dict(zip(schedule.names, forces.swapaxes(0, 1), strict=True)))
        return Trajectory(body, time, q, v, a, tau, schedule.names, forces, in_contact, slope=schedule.slope)

    def _bends(self, times: Floats) -> sparse.csr_array:
        """The forces' second differences: the change of slope at a node, over that node's share of time."""
        spline = self._force_spline
        knots = spline.knots
        before = times - 1e-7
        before = before % knots[-1] if spline.periodic else np.maximum(before, 0)
        widths = np.diff(knots)
        spans = np.interp(times, knots[:-1], (widths + np.roll(widths, 1)) / 2)
        return sparse.csr_array((spline.matrix(times, 1) - spline.matrix(before, 1)) / spans[:, None])

    def _reference(self, times: Floats) -> Floats:
        return self._origin + times[:, None] * self._drift
