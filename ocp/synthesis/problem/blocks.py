"""Checks a task's terms and turns them into the blocks of a `NodeProblem`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.nlp.problem import ConstraintBlock, CostBlock, SquaresBlock
from ocp.synthesis.problem.node import Node, term_function
from ocp.synthesis.problem.terms import Bounds, Constraint, Cost, TaskTerm


@contextmanager
def blaming(term: TaskTerm) -> Iterator[None]:
    """Puts the term's name before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{term.name}: {error}") from None


def cost_block(cost: Cost, node: Node) -> CostBlock | SquaresBlock:
    with blaming(cost):
        weight = check_number("weight", cost.weight, 0)
        value = cost.value(node)
        if not isinstance(value, ca.SX) or value.numel() != 1:
            raise InputError("value must return one CasADi scalar; ca.sumsqr makes one of a vector.")
        # A subclass with a value of its own is no longer that sum of squares.
        is_squares = "_residuals" in vars(next(kind for kind in type(cost).__mro__ if "value" in vars(kind)))
        function, parameters = term_function(node, cost._residuals(node) if is_squares else value)
        nodes = np.flatnonzero(cost.applies(node))
    start, end = cost.window(node.schedule.duration)
    weights = np.ones(len(nodes)) if start == end else node.spans((start, end))[nodes]
    if not is_squares:
        return CostBlock(cost.name, function, nodes, parameters[nodes], weight * weights)
    zeros, scale = np.zeros((len(nodes), function.nnz_out(0))), np.ones(function.nnz_out(0))
    return SquaresBlock(cost.name, function, nodes, parameters[nodes], zeros, zeros, scale, weight * weights)


@dataclass
class BoundRows:
    """A constraint's checked bounds as arrays (nodes, rows), infinite where it does not apply."""

    name: str
    bounds: Bounds
    labels: tuple[str, ...]
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, constraint: Constraint, node: Node) -> "BoundRows":
        with blaming(constraint):
            bounds = constraint.bounds(node)
            if not isinstance(bounds, Bounds) or not isinstance(bounds.values, ca.SX):
                raise InputError("bounds must return Bounds(values, lower, upper) with CasADi values.")
            count = bounds.values.numel()
            labels = tuple(bounds.labels) or tuple(f"row {row}" if count > 1 else "" for row in range(count))
            try:
                lower, upper = bounds.limits(len(node.times))
            except (ValueError, TypeError):
                raise InputError(
                    f"lower and upper must be numbers that fit its {count} rows: one for all, one a row, "
                    f"or an array ({len(node.times)}, {count}). Symbols belong in values."
                ) from None
            if not (_per_row("scale", bounds.scale, count) > 0).all():
                raise InputError("scale must be positive.")
            if not (_per_row("margin", bounds.margin, count) >= 0).all():
                raise InputError("margin cannot be negative.")
            check_number("tolerance", bounds.tolerance, 0)
            if len(labels) != count:
                raise InputError(f"it has {count} rows but {len(labels)} labels.")
            idle = ~constraint.applies(node)
            lower[idle], upper[idle] = -np.inf, np.inf
            for at, row in np.argwhere(~(lower <= upper) | (lower == np.inf) | (upper == -np.inf)):
                where = f" for {labels[row]}" if labels[row] else ""
                raise InputError(
                    f"nothing lies between lower {lower[at, row]:g} and upper {upper[at, row]:g}{where}."
                )
        return cls(constraint.name, bounds, labels, lower, upper)

    def plain_rows(self) -> Iterator[tuple[int, int]]:
        """(row, symbol's identity) for each row that bounds a bare coordinate, speed, torque or force."""
        for row, value in enumerate(ca.vertsplit(ca.vec(self.bounds.values))):
            if value.is_symbolic():
                yield row, value.element_hash()


def _per_row(field: str, value: ArrayLike, count: int) -> Floats:
    with suppress(ValueError, TypeError):
        numbers = np.broadcast_to(np.asarray(value, dtype=float), count)
        if np.isfinite(numbers).all():
            return numbers
    raise InputError(f"{field} must be a finite number, or one for each of its {count} rows.")


def constraint_blocks(constraints: Sequence[Constraint], node: Node) -> list[ConstraintBlock]:
    everything = [BoundRows.of(constraint, node) for constraint in constraints]
    allowed = common_ranges(everything, node.times)
    blocks = []
    for constraint, rows in zip(constraints, everything, strict=True):
        # A margin takes at most a quarter of what all constraints together allow.
        floor, ceiling = rows.lower.copy(), rows.upper.copy()
        for row, symbol in rows.plain_rows():
            floor[:, row], ceiling[:, row] = allowed[symbol]
        spare = np.minimum((ceiling - floor) / 4, np.finfo(float).max)
        margin = _per_row("margin", rows.bounds.margin, len(rows.labels))
        lower = np.minimum(rows.lower + margin, floor + spare)
        upper = np.maximum(rows.upper - margin, ceiling - spare)
        nodes = np.flatnonzero((np.isfinite(lower) | np.isfinite(upper)).any(axis=1))
        if len(nodes):
            with blaming(constraint):
                function, parameters = term_function(node, ca.vec(rows.bounds.values))
            scale = _per_row("scale", rows.bounds.scale, len(rows.labels))
            where = (rows.name, function, nodes, parameters[nodes])
            described = (rows.labels, rows.bounds.unit, rows.bounds.near)
            blocks.append(ConstraintBlock(*where, lower[nodes], upper[nodes], scale, *described))
    return blocks


def common_ranges(everything: Sequence[BoundRows], times: Floats) -> dict[int, tuple[Floats, Floats]]:
    """What all constraints together allow each bare symbol at each time; an error if that is nothing."""
    by_symbol: dict[int, list[tuple[BoundRows, int]]] = {}
    for rows in everything:
        for row, symbol in rows.plain_rows():
            by_symbol.setdefault(symbol, []).append((rows, row))
    allowed = {}
    for symbol, users in by_symbol.items():
        lowers = np.array([rows.lower[:, row] for rows, row in users])
        uppers = np.array([rows.upper[:, row] for rows, row in users])
        floor, ceiling = allowed[symbol] = lowers.max(axis=0), uppers.min(axis=0)
        for at in np.flatnonzero(floor > ceiling + 1e-9):
            (low, row), (high, other) = users[lowers[:, at].argmax()], users[uppers[:, at].argmin()]
            label = low.labels[row] or high.labels[other] or str(ca.vec(low.bounds.values)[row])
            raise InputError(
                f"Bounds on {label} contradict each other at t = {times[at]:.3g} s: "
                f"{low.name} needs at least {floor[at]:.4g} and {high.name} at most {ceiling[at]:.4g} "
                f"{high.bounds.unit}".rstrip()
                + "."
            )
    return allowed
