"""Solves with only the constraint rows that are near their bounds, and checks all the others after.

Most limits of a body are nowhere near active in any one motion, yet each row costs IPOPT time in every
iteration. A solution that meets the rows left out is a solution of the whole problem.
"""

from collections.abc import Callable
from dataclasses import replace

import casadi as ca
import numpy as np

from ocp.arrays import Bools, Floats
from ocp.nlp import ipopt
from ocp.nlp.problem import ConstraintBlock, NodeProblem

_TOLERANCE = 1e-5  # in scaled units


def solve(
    problem: NodeProblem,
    guess: Floats,
    *,
    max_iterations: int = 300,
    progress: Callable[[ipopt.Progress], None] | None = None,
) -> ipopt.Outcome:
    """Like `ipopt.solve`. Counts and times add up over all rounds; `constraints` counts every row."""
    blocks = problem.constraints
    kept = [slack <= block.near for block, slack in zip(blocks, problem.slacks(guess), strict=True)]
    iterations, build_seconds, solve_seconds = 0, 0.0, 0.0

    def report(step: ipopt.Progress) -> None:
        if progress is not None:
            progress(replace(step, iteration=step.iteration + iterations))

    while True:
        subsets = [_subset(block, rows & block.active) for block, rows in zip(blocks, kept, strict=True)]
        reduced = replace(problem, constraints=[block for block in subsets if block is not None])
        outcome = ipopt.solve(
            reduced, guess, max_iterations=max(max_iterations - iterations, 0), progress=report
        )
        iterations += outcome.iterations
        build_seconds += outcome.build_seconds
        solve_seconds += outcome.solve_seconds
        slacks = problem.slacks(outcome.x)
        missed = [(slack < -_TOLERANCE) & ~rows for slack, rows in zip(slacks, kept, strict=True)]
        if not outcome.converged or not any(rows.any() for rows in missed):
            totals = {
                "iterations": iterations,
                "build_seconds": build_seconds,
                "solve_seconds": solve_seconds,
            }
            return replace(outcome, constraints=sum(int(block.active.sum()) for block in blocks), **totals)  # type: ignore[arg-type]
        for block, rows, slack, broken in zip(blocks, kept, slacks, missed, strict=True):
            # A row that broke at one time is kept at all times, or the violation would only move.
            rows |= (slack <= block.near) | broken.any(axis=0)
        guess = outcome.x


def _subset(block: ConstraintBlock, kept: Bools) -> ConstraintBlock | None:
    nodes, rows = np.flatnonzero(kept.any(axis=1)), np.flatnonzero(kept.any(axis=0))
    if not len(nodes):
        return None
    inputs = block.function.sx_in()
    return replace(
        block,
        function=ca.Function("term", inputs, [block.function(*inputs)[rows.tolist()]]),
        nodes=block.nodes[nodes],
        parameters=block.parameters[nodes],
        lower=np.where(kept, block.lower, -np.inf)[np.ix_(nodes, rows)],
        upper=np.where(kept, block.upper, np.inf)[np.ix_(nodes, rows)],
        scale=block.scale[rows],
        labels=tuple(block.labels[row] for row in rows),
    )
