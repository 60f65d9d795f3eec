"""How the NLP's variables describe a motion: as named sets, each with a basis in time.

The coordinates are a reference line plus a spline: trigonometric splines cannot hold a constant, and the
line keeps the result from depending on where the origin is. Contact forces are variables at the nodes,
in body weights, and linear in between. They are zero as a point lands and as it lifts, so they never jump.
The sets that terms add follow, as departures from their guesses.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from ocp.arrays import Bools, Floats
from ocp.body.mirror import mirror_signs, partners
from ocp.nlp.splines import BSpline, SplineBasis, least_squares
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.variable_set import COORDINATES, FORCES, ORDERS, VariableSet, side_of, tables_of
from ocp.world.schedule import ContactSchedule, advance, loaded_points, nearest_steps

_Basis = Callable[[Floats], sparse.csr_array]


@dataclass(frozen=True, eq=False)
class _Set:
    """Its values are `reference(times) + bases[0](times) @ coefficients * scale`.

    The further bases give its time derivatives, to which `drift` adds the reference's rate. Of the
    coefficients (count, size), those that are `free` are variables, and the others zero.
    """

    bases: list[_Basis]
    free: Bools
    scale: Floats
    reference: Callable[[Floats], Floats]
    knots: Floats | None
    drift: Floats | float = 0.0

    @property
    def size(self) -> int:
        return int(self.free.shape[1])


class Variables:
    """x holds the control points (count, 43), the loaded points' forces node by node, then other sets."""

    def __init__(self, task: Task, node: Node, first: Floats, last: Floats) -> None:
        """`first` and `last` are rough poses at the two ends, which set the reference line."""
        schedule = self._schedule = task.contacts
        self._spline = task.mesh.spline(schedule)
        ends = np.append(node.times, schedule.duration) if schedule.periodic else node.times
        self._lines = BSpline(ends, 1, schedule.periodic)
        origin, drift = np.zeros((2, len(first)))
        origin[:3] = first[:3]
        if schedule.periodic and schedule.footsteps:  # so that a mirror image is one of the spline alone
            origin[1] = np.mean([step.position[1] for step in schedule.footsteps])
        # The height follows the ground, and the last one is the heading.
        travel = np.diff(schedule.ground.below([first[:2], last[:2]]), axis=0)[0]
        drift[:4] = [*advance(schedule), 0] if schedule.periodic else [*travel, (last - first)[3]]
        drift /= schedule.duration
        origin, drift = origin.round(6), np.where(abs(drift) < 1e-6, 0, drift)  # sideways zeros stay exact
        every = np.ones((self._spline.size, len(first)), dtype=bool)
        loaded = np.repeat(loaded_points(node.contacts, schedule) & (not task.actuated_base), 3, axis=1)
        weights = np.full(loaded.shape[1], task.body.weight)
        self._sets = [
            _Set(
                _derivatives(self._spline, 3),
                every,
                np.ones(len(first)),
                lambda t: origin + t[:, None] * drift,
                self._spline.knots,
                drift,
            ),
            _Set(
                [*_derivatives(self._lines, 2), self._bends],
                loaded,
                weights,
                lambda t: np.zeros((len(t), 1)),
                ends,
            ),
            *map(self._added, node.sets),
        ]
        self._body = task.body
        self._names = [item.name for item in node.sets]

    def sampling(self, times: Floats) -> tuple[sparse.csr_array, Floats]:
        """S and c such that S x + c is each set's values and derivatives, at each time in turn."""
        width = sum(item.size * len(item.bases) for item in self._sets)
        blocks, offset, first = [], np.zeros((len(times), width)), 0
        for item in self._sets:
            offset[:, first : first + item.size] = item.reference(times)
            if len(item.bases) > 1:
                offset[:, first + item.size : first + 2 * item.size] = item.drift
            parts = []
            for basis in item.bases:
                placing = sparse.diags_array(
                    item.scale, offsets=-first, shape=(width, item.size), format="csr"
                )
                parts.append(sparse.csr_array(sparse.kron(basis(times), placing, "csr")))
                first += item.size
            blocks.append(sparse.csc_array(sum(parts))[:, item.free.ravel()])
        return sparse.csr_array(sparse.hstack(blocks, "csr")), offset

    def fit(self, times: Floats, q: Floats, node_forces: Floats, others: Mapping[str, Floats]) -> Floats:
        """The x nearest to poses and `others` at `times`, and to forces (nodes, C, 3) at the nodes."""
        motion, forces, *added = self._sets
        departures = {
            COORDINATES: q - motion.reference(times),
            FORCES: node_forces.reshape(forces.free.shape) / forces.scale,
        }
        for name, item in zip(self._names, added, strict=True):
            if name in others and others[name].shape[1] == item.size:
                departures[name] = (others[name] - item.reference(times)) / item.scale
        return self.step(times, departures)

    def departures(self, step: Floats, times: Floats) -> dict[str, Floats]:
        """What a `step` in x changes at `times`: each set's values, over its scale."""
        parts = self._unscaled(step)
        names = [COORDINATES, FORCES, *self._names]
        return {
            name: item.bases[0](times) @ part
            for name, item, part in zip(names, self._sets, parts, strict=True)
        }

    def step(self, times: Floats, departures: Mapping[str, Floats]) -> Floats:
        """The step in x that is nearest to `departures` at `times`. Those of the forces are at the nodes."""
        parts = [self._spline.fit(times, departures[COORDINATES]), departures[FORCES]]
        for name, item in zip(self._names, self._sets[2:], strict=True):
            known = departures.get(name, np.empty((0, 0)))
            fits = known.shape[1] == item.size
            parts.append(least_squares(item.bases[0](times), known) if fits else np.zeros(item.free.shape))
        return np.concatenate([part[item.free] for part, item in zip(parts, self._sets, strict=True)])

    def _unscaled(self, x: Floats) -> list[Floats]:
        found: list[Floats] = []
        parts = np.split(x, np.cumsum([item.free.sum() for item in self._sets]))
        for item, part in zip(self._sets, parts, strict=False):
            found.append(np.zeros(item.free.shape))
            found[-1][item.free] = part
        return found

    def coefficients(self, x: Floats) -> dict[str, Floats]:
        """Each added set's departures (count, size) from its guess."""
        found = [part * item.scale for part, item in zip(self._unscaled(x), self._sets, strict=True)]
        return dict(zip(self._names, found[2:], strict=True))

    def mirror(self) -> sparse.csr_array | None:
        """The matrix that swaps left for right in x, and a stride's two halves. None if the sides differ."""
        schedule, (motion, *_) = self._schedule, self._sets
        points, joints = partners(schedule.names), partners(self._body.coordinate_names)
        signs, twin_sets = mirror_signs(self._body), partners([COORDINATES, FORCES, *self._names])
        if points is None or joints is None or twin_sets is None or np.any(motion.drift * (signs < 0)):
            return None
        # Added sets swap with their namesakes on the other side, number for number.
        within = [
            (joints, signs),
            ((3 * points[:, None] + np.arange(3)).ravel(), np.tile([1, -1, 1], len(points))),
        ]
        within += [(np.arange(item.size), np.ones(item.size)) for item in self._sets[2:]]
        blocks: list[list[sparse.csr_array | None]] = [[None] * len(self._sets) for _ in self._sets]
        for number, (item, twin, (twins, flips)) in enumerate(
            zip(self._sets, twin_sets, within, strict=True)
        ):
            later = np.arange(len(item.free))
            if item.knots is None and len(later) > 1:
                return None
            if schedule.periodic and item.knots is not None:
                half, odd = divmod(len(item.free), 2)
                if odd or not np.allclose(
                    item.knots[half:] - item.knots[: half + 1], schedule.duration / 2, 0, 1e-9
                ):
                    return None
                later = np.roll(later, half)
            images, free, other = (
                (item.size * later[:, None] + twins).ravel(),
                item.free.ravel(),
                self._sets[twin].free,
            )
            if other.shape != item.free.shape or (free != other.ravel()[images]).any():
                return None
            swap = sparse.csr_array((np.tile(flips, len(later)), (np.arange(len(free)), images)))
            blocks[number][twin] = swap[free][:, other.ravel()]
        return sparse.csr_array(sparse.block_array(blocks, format="csr"))

    def _added(self, variables: VariableSet) -> _Set:
        scale, guess, lower, upper = tables_of(variables, self._schedule)
        pieces = partial(_pieces, self._schedule, side_of(variables), len(guess))
        spline = {"spline": self._spline, "nodes": self._lines}.get(variables.kind)
        bases = [pieces] if spline is None else _derivatives(spline, ORDERS[variables.kind])
        free = lower < upper if spline is None else np.repeat(lower < upper, spline.size, axis=0)
        return _Set(
            list(bases),
            free,
            scale,
            lambda times: pieces(times) @ guess,
            None if spline is None else spline.knots,
        )

    def _bends(self, times: Floats) -> sparse.csr_array:
        """The forces' second differences: the change of slope at a node, over that node's share of time."""
        spline = self._lines
        knots = spline.knots
        before = times - 1e-7
        before = before % knots[-1] if spline.periodic else np.maximum(before, 0)
        widths = np.diff(knots)
        spans = np.interp(times, knots[:-1], (widths + np.roll(widths, 1)) / 2)
        return sparse.csr_array((spline.matrix(times, 1) - spline.matrix(before, 1)) / spans[:, None])


def _derivatives(spline: SplineBasis, count: int) -> list[_Basis]:
    return [partial(spline.matrix, derivative=order) for order in range(count)]


def _pieces(schedule: ContactSchedule, side: str | None, count: int, times: Floats) -> sparse.csr_array:
    """Picks the nearest footstep of a side, or without one the only piece."""
    columns = np.zeros(len(times), dtype=int) if side is None else nearest_steps(schedule, side, times)
    return sparse.csr_array((np.ones(len(times)), (np.arange(len(times)), columns)), (len(times), count))
