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
from ocp.nlp.relaxation import relaxed

_RELAXED_STEPS = 12
_TOLERANCE = 1e-5  # in scaled units
_ASTRAY = 0.5  # a round that breaks a row left out by this much is started again with that row
_FEW_ROWS = 3000  # below this, leaving rows out saves less than another round costs


def solve(
    problem: NodeProblem,
    guess: Floats,
    *,
    max_iterations: int = 300,
    progress: Callable[[ipopt.Progress], None] | None = None,
) -> ipopt.Outcome:
    """Like `ipopt.solve`, after a few steps on the relaxed problem have improved the guess.

    Counts and times add up over all rounds, and `constraints` counts every row.
    """
    rows = _WorkingSet(problem, guess)
    rounds: list[ipopt.Outcome] = []

    def run(part: NodeProblem, start: Floats, most: int) -> ipopt.Outcome:
        done = sum(outcome.iterations for outcome in rounds)

        def report(step: ipopt.Progress) -> None:
            if progress is not None:
                progress(replace(step, iteration=step.iteration + done))

        most = min(most, max_iterations - done)
        rounds.append(ipopt.solve(part, start, max_iterations=most, progress=report, abandon=rows.astray))
        return rounds[-1]

    improved = run(relaxed(rows.problem()), guess, _RELAXED_STEPS).x
    # A cost with no lower bound can outrun the penalties.
    if _worst_violation(problem, improved) <= max(_worst_violation(problem, guess), 1.0):
        guess = improved
    rows = _WorkingSet(problem, guess)
    while True:
        outcome = run(rows.problem(), guess, max_iterations)
        abandoned = outcome.status == "User_Requested_Stop"
        if not (abandoned or outcome.converged) or not rows.grow(outcome.x):
            break
        if not abandoned:
            guess = outcome.x
    return replace(ipopt.combined(rounds), constraints=rows.total)


def _worst_violation(problem: NodeProblem, x: Floats) -> float:
    return max((-float(slack.min()) for slack in problem.slacks(x)), default=0.0)


class _WorkingSet:
    """The rows (nodes, rows) of each constraint that IPOPT sees; at first, those near their bounds at x."""

    def __init__(self, whole: NodeProblem, x: Floats) -> None:
        self._whole = whole
        self.total = sum(int(block.active.sum()) for block in whole.constraints)
        pairs = zip(whole.constraints, whole.slacks(x), strict=True)
        self._kept = [(slack <= block.near) | (self.total < _FEW_ROWS) for block, slack in pairs]

    def problem(self) -> NodeProblem:
        pairs = zip(self._whole.constraints, self._kept, strict=True)
        subsets = [_subset(block, kept & block.active) for block, kept in pairs]
        return replace(self._whole, constraints=[block for block in subsets if block is not None])

    def astray(self, iteration: int, x: Floats) -> bool:
        if iteration % 10 != 9:
            return False
        pairs = zip(self._whole.slacks(x), self._kept, strict=True)
        return any((slack[~kept] < -_ASTRAY).any() for slack, kept in pairs)

    def grow(self, x: Floats) -> bool:
        """Add the rows that matter at x. True if x breaks one that was left out."""
        any_broken = False
        for block, kept, slack in zip(
            self._whole.constraints, self._kept, self._whole.slacks(x), strict=True
        ):
            # A row that broke at one time is kept at all times, or the violation would only move.
            broken = ((slack < -_TOLERANCE) & ~kept).any(axis=0)
            kept |= (slack <= block.near) | broken
            any_broken |= bool(broken.any())
        return any_broken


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
