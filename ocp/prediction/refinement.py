"""The NLP that bends a forecast: its variables, named costs and named constraints."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.errors import InputError, NoSolutionError, check_name, check_number
from ocp.motion import Motion
from ocp.nlp import ipopt
from ocp.nlp.callbacks import ArrayCallback, Guard
from ocp.nlp.diagnosis import Violation, explain
from ocp.prediction.chain import Chain
from ocp.prediction.future import Future
from ocp.prediction.kinematics import POINTS, points_of
from ocp.prediction.state import RATE

TOLERANCE = 1e-3  # on constraints, in their own units
# The network computes in float32, and a forecast is uncertain by far more than these.
_OPTIONS: dict[str, Any] = {
    "tol": 0.1,
    "dual_inf_tol": 1e3,
    "constr_viol_tol": TOLERANCE,
    "compl_inf_tol": 1e-2,
    "acceptable_tol": 1e6,
    "acceptable_constr_viol_tol": TOLERANCE,
    "acceptable_compl_inf_tol": 1e-1,
    "acceptable_obj_change_tol": 3e-3,
    "acceptable_iter": 2,
    "mu_init": 1e-2,
    "mumps_pivot_order": 6,  # QAMD: the rows that pass through the network are dense
    "mumps_mem_percent": 100,
    "limited_memory_max_history": 12,
    "max_soc": 0,
    "fast_step_computation": "yes",
}


@dataclass(frozen=True, eq=False)
class _Constraint:
    name: str
    rows: ca.MX
    lower: Floats
    upper: Floats
    unit: str
    times: Floats
    labels: Sequence[str] | None
    scale: float  # the solver sees rows and bounds divided by this


@dataclass(frozen=True, eq=False)
class Solution:
    """An optimum: the person's `motion`, the `controls` U behind it, and the value of each named cost."""

    motion: Motion
    controls: Floats
    delta: Floats
    points: Floats
    costs: dict[str, float]
    outcome: ipopt.Outcome
    _symbols: tuple[ca.MX, ca.MX]

    @property
    def deviation(self) -> float:
        """‖U‖"""
        return float(np.linalg.norm(self.controls))

    def value(self, expression: ca.MX) -> Floats:
        """Any expression of the refinement's variables and points at this optimum, as a matrix."""
        function = ca.Function("value", list(self._symbols), [expression])
        return np.asarray(function(self.outcome.x, self.points.ravel()).full())


class Refinement:
    """Minimize ½‖U‖² plus the added costs over `steps` frames, where δ = time basis · U · space basisᵀ.

    `points` (3, steps x 26) holds the world positions of `kinematics.POINTS`, frame after frame. `times`
    holds the time of each frame on the recording's clock. Each constraint row that depends on the points
    costs a reverse pass through the network in every iteration, so keep those few.
    """

    def __init__(self, future: Future, steps: int, weight: float = 1.0) -> None:
        self.future, self.steps = future, steps
        self.times = future.now + np.arange(1, steps + 1) / RATE
        self.raw = future.raw(steps)
        self.raw_points = points_of(self.raw)
        self.observed_points = points_of(future.observed)
        self._time, self._space = future.network.control_basis(future.history, steps)
        self._shape = self._time.shape[1], self._space.shape[1]
        self._points = ca.MX.sym("points", 3 * steps * len(POINTS))
        self.points = ca.reshape(self._points, 3, -1)
        self._variables: list[tuple[Any, ...]] = []  # symbol, guess, lower, upper
        self._costs: dict[str, ca.MX] = {}
        self._constraints: list[_Constraint] = []
        self.outcomes: list[ipopt.Outcome] = []
        self.controls = self.add_variables("controls", np.zeros(self._shape[0] * self._shape[1]))
        self.add_cost("network", check_number("weight", weight, 1e-9) * ca.sumsqr(self.controls) / 2)

    def joint(self, name: str) -> ca.MX:
        """World positions (3, steps) of a joint or tip."""
        return self.points[:, POINTS.index(check_name("joint", name, POINTS)) :: len(POINTS)]

    def add_variables(
        self, name: str, guess: ArrayLike, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> ca.MX:
        """New variables in the shape of `guess`, a vector or a matrix. The bounds broadcast to it."""
        start = np.atleast_1d(np.asarray(guess, dtype=float))
        symbol = ca.MX.sym(name, start.size)
        self._variables.append((symbol, *(_flat(part, start.shape) for part in (start, lower, upper))))
        return ca.reshape(symbol, len(start), -1)

    def add_cost(self, name: str, value: ca.MX) -> None:
        """A scalar, added to any other cost of that name."""
        self._costs[name] = self._costs.get(name, 0) + value

    def add_squares(self, name: str, residuals: ca.MX, weight: float) -> None:
        """The cost `weight` ‖residuals‖² for a few residuals, which converges as fast as a constraint.

        They become variables tied to the expressions, scaled so that the Hessian stays the identity.
        """
        if not weight:
            return
        copies = self.add_variables(name, np.zeros(residuals.numel()))
        self.add_constraint(name, ca.vec(residuals) - copies / np.sqrt(2 * weight), (0, 0))
        self.add_cost(name, ca.sumsqr(copies) / 2)

    def add_constraint(
        self,
        name: str,
        rows: ca.MX,
        bounds: tuple[ArrayLike, ArrayLike],
        unit: str = "m",
        times: ArrayLike | None = None,
        labels: Sequence[str] | None = None,
        tolerance: float = TOLERANCE,
    ) -> None:
        """Keep `rows`, a vector or a matrix, within `bounds`, give or take `tolerance`.

        The bounds and `times` (by default the end) broadcast to the rows. `labels` has one entry for each.
        """
        shape = (rows.numel(),) if rows.is_vector() else rows.shape
        lower, upper, when = (
            _flat(part, shape) for part in (*bounds, self.times[-1] if times is None else times)
        )
        scale = tolerance / TOLERANCE
        scaled = ca.densify(ca.vec(rows)) / scale, lower / scale, upper / scale
        self._constraints.append(_Constraint(name, *scaled, unit, when, labels, scale))

    def delta(self, controls: Floats) -> Floats:
        """δ (steps, 66) for U, flat or not."""
        return self._time @ controls.reshape(self._shape) @ self._space.T

    def controls_for(self, delta: Floats) -> Floats:
        """The U whose δ is nearest to `delta`, which is cut or continued with zeros to the horizon."""
        padded = np.zeros((self.steps, delta.shape[1]))
        padded[: len(delta)] = delta[: self.steps]
        return np.linalg.pinv(self._time, 1e-3) @ padded @ np.linalg.pinv(self._space, 1e-3).T

    def pull(self, controls: Floats, seeds: Floats) -> Floats:
        """Derivatives (D, size of U) of the sums of `seeds` (D, steps, 26, 3) times the points."""
        pulled = self.future.pull_points(self.delta(controls), seeds.reshape(len(seeds), self.steps, -1, 3))
        return (self._time.T @ pulled @ self._space).reshape(len(seeds), -1)

    def solve(
        self,
        start: Floats | Solution | None = None,
        *,
        quasi_newton: bool = True,
        max_iterations: int = 100,
        options: dict[str, Any] | None = None,
    ) -> Solution:
        """Solve from the raw forecast, a U, or an earlier solution, or raise `NoSolutionError`.

        Without `quasi_newton`, L-BFGS gives way to a Hessian that is exact in the added variables but ignores
        the curvature of the network, which only suits small changes to a forecast. `options` go to IPOPT.
        """
        started, count = time.perf_counter(), self.controls.numel()
        symbols, *columns = zip(*self._variables, strict=True)
        guess, least, most = (np.concatenate(column) for column in columns)
        if start is not None:
            known = start.outcome.x if isinstance(start, Solution) else start.ravel()
            if not count <= len(known) <= len(guess):
                raise InputError(f"The start has {len(known)} numbers, but U has {count}.")
            guess[: len(known)] = known
        x, costs = ca.vertcat(*symbols), ca.vertcat(*self._costs.values())
        rows = ca.vertcat(ca.MX(0, 1), *(constraint.rows for constraint in self._constraints))

        def points(x: Floats) -> Floats:
            return self.future.points(self.delta(x[:count])).ravel()

        def pull(x: Floats, seeds: Floats) -> Floats:
            return self.pull(x[:count], seeds)

        guard, whole = Guard(), ca.MX.sym("x", len(guess))
        network = ArrayCallback("network", [len(guess)], self._points.sparsity(), points, guard, np.nan)
        outer = ca.Function("outer", [x, self._points], [costs, rows])
        function = ca.Function("refinement", [whole], outer(whole, network(whole)))
        chain = Chain((x, self._points), ca.sum1(costs), rows, count, points, pull, not quasi_newton)
        lower = np.concatenate([[], *(constraint.lower for constraint in self._constraints)])
        upper = np.concatenate([[], *(constraint.upper for constraint in self._constraints)])
        program = ipopt.Program(function, chain, (lower, upper), (least, most), guard)
        settings = _OPTIONS | {"hessian_approximation": "limited-memory" if quasi_newton else "exact"}
        outcome = ipopt.solve(
            program, guess, max_iterations=max_iterations, options=settings | (options or {})
        )
        outcome = replace(outcome, build_seconds=time.perf_counter() - started - outcome.solve_seconds)
        self.outcomes.append(outcome)

        values, reached = (part.full().ravel() for part in outer(outcome.x, points(outcome.x)))
        if not outcome.converged:
            broken = self._violations(np.maximum(lower - reached, reached - upper))
            raise NoSolutionError(explain(outcome, broken), broken)
        controls = outcome.x[:count].reshape(self._shape)
        delta, named = self.delta(controls), dict(zip(self._costs, values.tolist(), strict=True))
        motion, found = self.future.motion(delta), self.future.points(delta)
        return Solution(motion, controls, delta, found, named, outcome, (x, self._points))

    def _violations(self, excess: Floats) -> list[Violation]:
        found = []
        for constraint in self._constraints:
            own, excess = np.split(excess, [len(constraint.lower)])
            if (own > TOLERANCE).any():
                row = int(np.nanargmax(own))
                label = constraint.labels[row] if constraint.labels else ""
                when, frames = float(constraint.times[row]), len(set(constraint.times[own > TOLERANCE]))
                found.append(
                    Violation(
                        constraint.name,
                        label,
                        when,
                        float(own[row] * constraint.scale),
                        constraint.unit,
                        frames,
                    )
                )
        return sorted(found, key=lambda violation: -violation.size)


def _flat(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """Broadcast, and in CasADi's order."""
    return np.broadcast_to(np.asarray(values, dtype=float), shape).flatten("F")
