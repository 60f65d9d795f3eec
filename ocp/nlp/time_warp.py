"""A `NodeProblem` whose clock, and optionally whose scale, are variables too.

The nodes keep their nominal times τ, and real time is t = (1 + μ) τ + w(τ) for a spline w. With the pace
s = dt/dτ, a first derivative in τ becomes u' / s, a second one (u'' - u' s' / s) / s², and integrals gain a
factor s. So the problem stays one of small functions at nodes, with four more inputs: w, s, s' and μ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Floats, Ints
from ocp.nlp.problem import Block, ConstraintBlock, CostBlock, NodeProblem, SquaresBlock
from ocp.nlp.splines import BSpline

_SCALES = (-0.4, 0.4)


@dataclass(frozen=True, eq=False)
class TimeWarp:
    """`first` indexes the inputs that are first derivatives, and `second` the second ones of its earliest.

    `scaled` is the same problem at μ = `trial`; bounds, parameters and offsets are taken as linear in μ.
    Without it, μ is zero. Up to the time `after`, so is w.
    """

    problem: NodeProblem
    spline: BSpline
    first: Ints
    second: Ints
    scaled: NodeProblem | None = None
    trial: float = 1.0
    after: float = 0.0

    def _basis(self, times: Floats, order: int = 0) -> sparse.csr_array:
        held = int(np.sum(self.spline.knots < self.after - 1e-9)) + self.spline.degree if self.after else 0
        return self.spline.matrix(times, order)[:, held:]

    @property
    def extra(self) -> int:
        """How many variables follow the problem's own: w's control points, then μ if it is free."""
        return int(self._basis(self.problem.times).shape[1]) + (self.scaled is not None)

    def scale(self, x: Floats) -> float:
        return 1 + float(x[-1]) * (self.scaled is not None)

    def clock(self, x: Floats, times: Floats) -> Floats:
        """The real times of nominal ones."""
        return np.asarray(
            self.scale(x) * times
            + self._basis(times) @ x[-self.extra :][: self.extra - (self.scaled is not None)]
        )

    @property
    def drift(self) -> Floats:
        """How the inputs (nodes, size) move with μ."""
        return ((self.scaled or self.problem).offset - self.problem.offset) / self.trial

    def warped(
        self, integrals: Sequence[bool], spans: Floats, most: float, weights: tuple[float, float]
    ) -> NodeProblem:
        """Costs are divided by 1 + μ, and the pace stays within a factor `most` of that.

        The `weights` are those of changes of pace and of w itself.
        """
        problem, other = self.problem, self.scaled or self.problem
        z, clock = ca.SX.sym("z", problem.offset.shape[1]), ca.SX.sym("clock", 4)
        y = ca.SX.sym("y", problem.derived.numel_out(0))
        shift, pace, change, mu = ca.vertsplit(clock)
        real, first, second = ca.SX(z), self.first.tolist(), self.second.tolist()
        real[first] = z[first] / pace
        real[second] = (z[second] - z[first[: len(second)]] * change / pace) / pace**2
        w = ca.vertcat(z, clock, y)

        def on_clock(block: Block, twin: Block, moved: Floats, factor: ca.SX | float) -> dict[str, Any]:
            tables = block.parameters, (twin.parameters - block.parameters) / self.trial, moved
            own, slope, bound = (ca.SX.sym("given", table.shape[1]) for table in tables)
            slope_used, bound_used = (ca.DM(1.0 * table.any(axis=0)) for table in tables[1:])
            values = block.function(
                ca.vertcat(real, y), own + mu * (slope * slope_used) if own.numel() else own
            )
            factor = ca.sqrt(factor) if isinstance(block, SquaresBlock) else factor
            values = factor * (values - mu * (bound * bound_used))
            function = ca.Function("term", [w, ca.vertcat(own, slope, bound)], [values])
            return {"function": function, "parameters": np.hstack(tables)}

        costs = [
            replace(
                block,
                **on_clock(
                    block, twin, np.zeros((len(block.nodes), 1)), (pace if integral else 1) / (1 + mu)
                ),
            )
            for block, twin, integral in zip(problem.costs, other.costs, integrals, strict=True)
        ]
        constraints = [
            replace(block, **on_clock(block, twin, (_bound(twin) - _bound(block)) / self.trial, 1.0))
            for block, twin in zip(problem.constraints, other.constraints, strict=True)
        ]
        count, nothing = len(problem.times), ca.SX.sym("given", 0)
        where = np.arange(count), np.empty((count, 0))
        uneven = ca.Function("uneven", [w, nothing], [weights[0] * change**2 + weights[1] * shift**2])
        costs.append(CostBlock("FreeTiming", uneven, *where, spans))
        limits = ca.Function("clock", [w, nothing], [ca.vertcat(pace / (1 + mu), shift, mu)])
        labels = "pace", "time at the ends", "step length"
        constraints.append(
            ConstraintBlock("FreeTiming", limits, *where, *self._limits(most), np.ones(3), labels, "")
        )
        derived = ca.Function("dynamics", [ca.vertcat(z, clock)], [problem.derived(real)])
        offset = np.hstack([problem.offset, np.tile([0.0, 1.0, 0.0, 0.0], (count, 1))])
        return NodeProblem(problem.times, self._sampling(), offset, derived, costs, constraints)

    def _limits(self, most: float) -> tuple[Floats, Floats]:
        lower, upper = (np.full((len(self.problem.times), 3), side * np.inf) for side in (-1, 1))
        lower[:, 0], upper[:, 0] = 1 / most, most
        ends = [0] if self.spline.periodic else [-1] if self.after else [0, -1]
        lower[ends, 1] = upper[ends, 1] = 0
        lower[0, 2], upper[0, 2] = (-np.inf, np.inf) if self.scaled is None else _SCALES
        return lower, upper

    def _sampling(self) -> sparse.csr_array:
        problem, (count, size) = self.problem, self.problem.offset.shape
        shift = sum(
            sparse.kron(self._basis(problem.times, order), sparse.eye_array(size + 4, 1, k=-size - order))
            for order in range(3)
        )
        scale = np.hstack([self.drift, np.tile([0, 1, 0, 1], (count, 1))]).reshape(-1, 1)
        widened = sparse.kron(sparse.eye_array(count), sparse.eye_array(size + 4, size)) @ problem.sampling
        sampling = sparse.csr_array(
            sparse.hstack([widened, shift, sparse.csr_array(scale[:, : self.scaled is not None])])
        )
        sampling.eliminate_zeros()
        return sampling


def _bound(block: ConstraintBlock) -> Floats:
    return np.where(np.isfinite(block.lower), block.lower, np.nan_to_num(block.upper, posinf=0))
