"""The NLP that bends a forecast: its variables, named costs and named constraints."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.errors import InputError, NoSolutionError, check_name
from ocp.motion import Motion
from ocp.nlp import ipopt
from ocp.nlp.callbacks import ArrayCallback, Guard
from ocp.nlp.diagnosis import Violation, explain
from ocp.prediction.model.future import Future
from ocp.prediction.model.kinematics import POINTS
from ocp.prediction.model.network import Network
from ocp.prediction.model.state import RATE, SIZE
from ocp.prediction.refinement.chain import Chain

TOLERANCE = 1e-3  # on constraints, in their own units
_NUDGE = 0.005  # rad a frame, which cost as much as one standard deviation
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
    "hessian_approximation": "limited-memory",
    "limited_memory_max_history": 12,
    "constr_mult_init_max": 1e8,  # a good start keeps its multipliers, however large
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
    diagnose: Callable[[Motion], list[Violation]] | None


@dataclass(frozen=True, eq=False)
class Refined:
    """An optimum: the person's `motion`, the `controls` U behind it, and the value of each named cost."""

    motion: Motion
    controls: Floats
    delta: Floats
    points: Floats
    costs: dict[str, float]
    outcome: ipopt.Outcome
    network: Network
    _symbols: tuple[ca.MX, ca.MX, ca.MX]
    _states: Floats

    @property
    def deviation(self) -> float:
        """‖U‖"""
        return float(np.linalg.norm(self.controls))

    def value(self, expression: ca.MX) -> Floats:
        """Any expression of the refinement's variables, points and states at this optimum, as a matrix."""
        function = ca.Function("value", list(self._symbols), [expression])
        return np.asarray(function(self.outcome.x, self.points.ravel(), self._states.ravel()).full())


class Refinement:
    """Minimize ½‖U‖² plus the added costs over `steps` frames, where δ = time basis · U · space basisᵀ.

    `points` (3, steps x 26) holds the world positions of `kinematics.POINTS`, frame after frame. `states`
    (66, steps) holds the poses as in `ocp.prediction.model.state`, and `times` the time of each frame on the
    recording's clock. Each constraint row that depends on the points or the states costs a reverse pass
    through the network in every iteration, so keep those few.
    """

    def __init__(self, future: Future, steps: int) -> None:
        self.future, self.steps = future, steps
        self.times = future.now + np.arange(1, steps + 1) / RATE
        self.raw = future.raw(steps)
        self.raw_points = future.points(np.zeros((steps, SIZE)))
        self.observed_points = future.observed_points
        self._time, self._space = future.network.control_basis(future.history, steps)
        self._shape = self._time.shape[1], self._space.shape[1]
        self._points = ca.MX.sym("points", 3 * steps * len(POINTS))
        self.points = ca.reshape(self._points, 3, -1)
        self._states = ca.MX.sym("states", SIZE * steps)
        self.states = ca.reshape(self._states, SIZE, steps)
        self._variables: list[tuple[Any, ...]] = []  # symbol, guess, lower, upper
        self._costs: dict[str, ca.MX] = {}
        self._constraints: list[_Constraint] = []
        self._nudges = np.arange(0)  # indices into the variables
        self.outcomes: list[ipopt.Outcome] = []
        self.controls = self.add_variables("controls", np.zeros(self._shape[0] * self._shape[1]))
        self.add_cost("network", ca.sumsqr(self.controls) / 2)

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

    def allow_nudges(self) -> None:
        """Let the solver also nudge each angle of δ in each frame, at the cost "nudges".

        U is smooth and starts from zero, so it could only undo a network's twitch by a huge detour.
        """
        if not len(self._nudges):
            first = sum(symbol.numel() for symbol, *_ in self._variables)
            nudges = self.add_variables("nudges", np.zeros(self.steps * (SIZE - 3)))
            self._nudges = first + np.arange(nudges.numel())
            self.add_cost("nudges", ca.sumsqr(nudges) / 2)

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
        diagnose: Callable[[Motion], list[Violation]] | None = None,
    ) -> None:
        """Keep `rows`, a vector or a matrix, within `bounds`, give or take `tolerance`.

        The bounds and `times` (by default the end) broadcast to the rows. `labels` has one entry for each.
        If a row stands for many inequalities, `diagnose` says which of them the motion of a failure breaks.
        """
        shape = (rows.numel(),) if rows.is_vector() else rows.shape
        lower, upper, when = (
            _flat(part, shape) for part in (*bounds, self.times[-1] if times is None else times)
        )
        scale = tolerance / TOLERANCE
        scaled = ca.densify(ca.vec(rows)) / scale, lower / scale, upper / scale
        self._constraints.append(_Constraint(name, *scaled, unit, when, labels, scale, diagnose))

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
        return self._on_controls(pulled)

    def solve(
        self,
        start: Floats | Refined | None = None,
        *,
        max_iterations: int = 100,
        first_curvature: float = 1.0,
    ) -> Refined:
        """Solve from the raw forecast, a U, or an earlier solution, or raise `NoSolutionError`.

        L-BFGS starts from `first_curvature` times the identity, so a larger one shortens the first step.
        """
        started, count = time.perf_counter(), self.controls.numel()
        symbols, *columns = zip(*self._variables, strict=True)
        guess, least, most = (np.concatenate(column) for column in columns)
        if start is not None:
            known = start.outcome.x if isinstance(start, Refined) else start.ravel()
            if not count <= len(known) <= len(guess):
                raise InputError(f"The start has {len(known)} numbers, but U has {count}.")
            guess[: len(known)] = known
        x, costs = ca.vertcat(*symbols), ca.vertcat(*self._costs.values())
        rows = ca.vertcat(ca.MX(0, 1), *(constraint.rows for constraint in self._constraints))

        person, evaluate, pull = self._person(ca.vertcat(costs, rows))
        guard, whole = Guard(), ca.MX.sym("x", len(guess))
        network = ArrayCallback("network", [len(guess)], person.sparsity(), evaluate, guard, np.nan)
        outer = ca.Function("outer", [x, person], [costs, rows])
        function = ca.Function("refinement", [whole], outer(whole, network(whole)))
        driving = np.concatenate([np.arange(count), self._nudges])
        chain = Chain((x, person), ca.sum1(costs), rows, driving, evaluate, pull)
        lower = np.concatenate([[], *(constraint.lower for constraint in self._constraints)])
        upper = np.concatenate([[], *(constraint.upper for constraint in self._constraints)])
        program = ipopt.Program(function, chain, (lower, upper), (least, most), guard)
        options = _OPTIONS | {"limited_memory_init_val": first_curvature}
        outcome = ipopt.solve(program, guess, max_iterations=max_iterations, options=options)
        outcome = replace(outcome, build_seconds=time.perf_counter() - started - outcome.solve_seconds)
        self.outcomes.append(outcome)

        values, reached = (part.full().ravel() for part in outer(outcome.x, evaluate(outcome.x)))
        controls = outcome.x[:count].reshape(self._shape)
        delta, named = self._delta_at(outcome.x), dict(zip(self._costs, values.tolist(), strict=True))
        if not outcome.converged:
            broken = self._violations(np.maximum(lower - reached, reached - upper), delta)
            raise NoSolutionError(explain(outcome, broken), broken)
        motion, found = self.future.motion(delta), self.future.points(delta)
        inputs, states = (x, self._points, self._states), self.future.states(delta)
        return Refined(motion, controls, delta, found, named, outcome, self.future.network, inputs, states)

    def _delta_at(self, x: Floats) -> Floats:
        delta = self.delta(x[: self.controls.numel()])
        nudges = x[self._nudges].reshape(-1, SIZE - 3)
        delta[: len(nudges), 3:] += _NUDGE * nudges
        return delta

    def _person(
        self, expressions: ca.MX
    ) -> tuple[ca.MX, Callable[[Floats], Floats], Callable[[Floats, Floats], Floats]]:
        """What passes from the network to the `expressions`: its symbol, its value at x, and its pullback.

        The states follow the points only if they are used.
        """
        split, nudged = self._points.numel(), len(self._nudges) // (SIZE - 3)
        with_states = any(ca.is_equal(symbol, self._states) for symbol in ca.symvar(expressions))

        def evaluate(x: Floats) -> Floats:
            delta = self._delta_at(x)
            points = self.future.points(delta).ravel()
            return np.concatenate([points, self.future.states(delta).ravel()]) if with_states else points

        def pull(x: Floats, seeds: Floats) -> Floats:
            shape = len(seeds), self.steps
            on_points = seeds[:, :split].reshape(*shape, -1, 3)
            on_states = seeds[:, split:].reshape(*shape, SIZE) if with_states else None
            pulled = self.future.pull_points(self._delta_at(x), on_points, on_states)
            on_nudges = _NUDGE * pulled[:, :nudged, 3:].reshape(len(seeds), -1)
            return np.hstack([self._on_controls(pulled), on_nudges])

        return ca.vertcat(self._points, self._states) if with_states else self._points, evaluate, pull

    def _on_controls(self, on_delta: Floats) -> Floats:
        return (self._time.T @ on_delta @ self._space).reshape(len(on_delta), -1)

    def _violations(self, excess: Floats, delta: Floats) -> list[Violation]:
        found = []
        for constraint in self._constraints:
            own, excess = np.split(excess, [len(constraint.lower)])
            if not (own > TOLERANCE).any():
                continue
            if constraint.diagnose and (exact := constraint.diagnose(self.future.motion(delta))):
                found += exact
            else:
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
