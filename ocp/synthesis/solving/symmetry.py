"""Solves half of a problem that is its own mirror image: at every moment, or half a stride later.

Nothing declares a task symmetric. Its costs and constraints must come out alike on a random motion and on
that motion's image, and the half's solution must meet every constraint of the whole.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ocp.arrays import Floats
from ocp.nlp.problem import NodeProblem
from ocp.synthesis.solving.transcription import Transcription

_SAME_COST, _SAME_SLACK, _MET = 1e-7, 5e-3, 1e-3  # the smoothed distance of two limbs depends on their order
_SAME_ROW = 1e-9


@dataclass(frozen=True, eq=False)
class Half:
    """`spread` takes the variables of `problem` to those of the `whole`."""

    whole: NodeProblem
    problem: NodeProblem
    spread: sparse.csr_array

    def narrowed(self, x: Floats) -> Floats:
        return np.asarray(self.spread.T @ x / abs(self.spread).sum(axis=0))

    def holds(self, x: Floats) -> bool:
        """Whether x, a solution of the half, is one of the whole."""
        slacks = np.concatenate([[0], *(slack.ravel() for slack in self.whole.slacks(x))])
        cost = self.problem.cost(self.narrowed(x))
        return bool(slacks.min() > -_MET and np.isclose(self.whole.cost(x), cost, rtol=_SAME_COST))


def half_of(transcription: Transcription) -> Half | None:
    whole, mirror = transcription.problem, transcription.variables.mirror()
    if mirror is None:
        return None
    noise = np.random.default_rng(0).normal(size=(4, whole.variable_count))
    near, *far = transcription.sketched + noise * np.array([[0.005], [0.2], [0.5], [0.5]])
    if not _is_alike(whole, near, mirror @ near):
        return None
    # A variable and its image are one, and one that is its own negative is zero.
    entries = mirror.tocoo()
    first = entries.row[(entries.row < entries.col) | ((entries.row == entries.col) & (entries.data > 0))]
    spread = sparse.csr_array((sparse.eye_array(mirror.shape[0]) + mirror)[:, np.sort(first)].sign())
    narrow = replace(whole, sampling=sparse.csr_array(whole.sampling @ spread))
    if transcription.node.schedule.periodic:
        return Half(whole, _first_half(narrow), spread)
    half = Half(whole, narrow, spread)
    return replace(half, problem=_without_twin_rows(narrow, [half.narrowed(x) for x in (near, *far)]))


def _is_alike(problem: NodeProblem, x: Floats, image: Floats) -> bool:
    one, other = (
        np.sort(np.concatenate([[], *(slack[np.isfinite(slack)] for slack in problem.slacks(at))]))
        for at in (x, image)
    )
    return bool(
        one.shape == other.shape
        and np.allclose(one, other, 0, _SAME_SLACK)
        and np.isclose(problem.cost(x), problem.cost(image), rtol=_SAME_COST)
    )


def _first_half(problem: NodeProblem) -> NodeProblem:
    count, size = len(problem.times) // 2, problem.offset.shape[1]

    def early(blocks: list[Any]) -> list[Any]:
        return [block.at(block.nodes < count) for block in blocks if (block.nodes < count).any()]

    return NodeProblem(
        problem.times[:count],
        sparse.csr_array(problem.sampling[: count * size]),
        problem.offset[:count],
        problem.derived,
        [replace(block, weights=2 * block.weights) for block in early(problem.costs)],
        early(problem.constraints),
    )


def _without_twin_rows(problem: NodeProblem, trials: list[Floats]) -> NodeProblem:
    """Rows that repeat another, or that no variable moves, would make the Jacobian singular."""
    blocks = []
    for block, *slacks in zip(problem.constraints, *map(problem.slacks, trials), strict=True):
        seen = np.where(block.active, slacks, np.nan)
        twins = np.all([abs(each[:, :, None] - each[:, None]) < _SAME_ROW for each in seen], axis=0)
        idle = np.tril(twins, -1).any(axis=2) | ((np.ptp(seen, axis=0) < _SAME_ROW) & (seen[0] > -_SAME_ROW))
        lower, upper = np.where(idle, -np.inf, block.lower), np.where(idle, np.inf, block.upper)
        blocks.append(replace(block, lower=lower, upper=upper))
    return replace(problem, constraints=blocks)
