"""Regions that hold a person with a chosen probability, and sampled futures, given any goals.

A network's `Spread` says how large its errors are. Its error model says which errors go together, and so
how much of each a goal takes away: U is normal, and is conditioned on the goals linearized at the optimum.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.prediction.model.future import Future
from ocp.prediction.model.kinematics import Poses
from ocp.prediction.model.spread import PROBABILITIES
from ocp.prediction.model.state import SIZE
from ocp.prediction.refinement.problem import Refined, Refinement
from ocp.prediction.terms import Reach, Term

_PROBES = 32  # draws of U that measure how the forecast responds
_PROBE_SIZE = 0.1  # standard deviations, small enough for a linear response
_TAILS = 5  # degrees of freedom of the Student distribution of U: some moments go far worse than others
_GOAL_MISS = 0.004  # m, to which a hard goal is met
_CORRECTIONS = 3  # of a sample's miss of its goals, which the linearization leaves


def radii(future: Future, steps: int, probability: float) -> Floats:
    """Metres (steps, 26) about each of the raw forecast's `POINTS`, within which it is with `probability`."""
    spread, scale = future.network.spread, future.anchor.scale
    if spread is None:
        raise InputError(
            f"The network {future.network.name} was stored without its uncertainty. "
            "Train it again, or use a shipped one."
        )
    level = np.array([check_number("probability", probability, *PROBABILITIES)])
    ahead = future.points(np.zeros((max(steps, spread.frames_needed(steps)), SIZE)))
    return scale * spread.radii(future.observed_points / scale, ahead / scale, level)[0, :steps]


class Uncertainty:
    """Of the raw forecast, or of a `solved` refinement given the goals among its `soft` and `hard` terms."""

    def __init__(
        self,
        future: Future,
        steps: int,
        solved: tuple[Refinement, Refined] | None = None,
        soft: Sequence[Term] = (),
        hard: Sequence[Term] = (),
    ) -> None:
        self._future, self._steps, self._solved = future, steps, solved
        self._goals = [(goal, _GOAL_MISS**2) for goal in hard if isinstance(goal, Reach)]
        self._goals += [(goal, 0.5 / goal.weight) for goal in soft if isinstance(goal, Reach) and goal.weight]

    def radii(self, probability: float) -> Floats:
        """(steps, 26)"""
        raw = radii(self._future, self._steps, probability)
        return np.hypot(raw * self._share_left, 2 * _GOAL_MISS) if self._goals else raw

    def samples(self, count: int, seed: int) -> Floats:
        """The `POINTS` (count, steps, 26, 3) of futures that the network plays with random δ."""
        rng, freedom = np.random.default_rng(seed), _TAILS + len(self._seeds)
        sizes = self._size * self._surprise * np.sqrt(freedom / rng.chisquare(freedom, (count, 1)))
        changes = sizes * rng.normal(size=(count, self._response.shape[1]))
        if not self._goals:
            return self._points(changes)
        noise = rng.normal(size=(count, len(self._seeds))) * np.sqrt(self._variances)
        changes -= (changes @ self._response.T + noise) @ self._gain
        wanted = self._at_goals(self._middle[None]) + changes @ self._response.T
        points = self._points(changes)
        for _ in range(_CORRECTIONS):
            misses = self._at_goals(points) - wanted
            tried = changes - misses @ self._gain
            moved = self._points(tried)
            better = np.linalg.norm(self._at_goals(moved) - wanted, axis=1) < np.linalg.norm(misses, axis=1)
            changes[better], points[better] = tried[better], moved[better]
        return points

    @cached_property
    def _bases(self) -> tuple[Floats, Floats]:
        return self._future.network.control_basis(self._future.history, self._steps)

    def _points(self, changes: Floats) -> Floats:
        """For each row of `changes` to U."""
        future, (time, space) = self._future, self._bases
        deltas = time @ changes.reshape(len(changes), time.shape[1], -1) @ space.T
        deltas += 0 if self._solved is None else self._solved[1].delta
        states = np.concatenate([future.states_only(delta) for delta in deltas])
        points = Poses(states, future.observed.skeleton, future.anchor).points
        return points.reshape(len(changes), self._steps, -1, 3)

    @cached_property
    def _middle(self) -> Floats:
        return np.asarray(self._points(np.zeros((1, self._response.shape[1])))[0])

    @cached_property
    def _seeds(self) -> Floats:
        """Picks each axis of each goal from the points."""
        if self._solved is None or not self._goals:
            return np.zeros((0, self._steps, 0, 3))
        return np.concatenate([goal.seeds(self._solved[0]) for goal, _ in self._goals])

    def _at_goals(self, points: Floats) -> Floats:
        return np.asarray(np.tensordot(points, self._seeds, ((1, 2, 3), (1, 2, 3))))

    @cached_property
    def _variances(self) -> Floats:
        return np.array([variance for goal, variance in self._goals for _ in range(goal.axes)])

    @cached_property
    def _response(self) -> Floats:
        """Of the goals' axes to U."""
        if self._solved is None or not self._goals:
            return np.zeros((0, self._bases[0].shape[1] * self._bases[1].shape[1]))
        return self._solved[0].pull(self._solved[1].controls, self._seeds)

    @cached_property
    def _gain(self) -> Floats:
        """The least change of U for a unit change along each axis of the goals."""
        covariance = self._response @ self._response.T + np.diag(self._variances)
        return np.asarray(np.linalg.solve(covariance, self._response))

    @cached_property
    def _probes(self) -> tuple[Floats, Floats]:
        """Draws of U, and how each moves the points, to first order."""
        draws = np.random.default_rng(0).normal(size=(_PROBES, self._response.shape[1]))
        return draws, (self._points(_PROBE_SIZE * draws) - self._middle) / _PROBE_SIZE

    @cached_property
    def _size(self) -> float:
        """The deviation of U at which the samples stray as far as the spread expects at this moment."""
        if self._future.network.spread is None:
            return 1.0
        usual = np.median(np.linalg.norm(self._probes[1], axis=3), axis=0)
        return float(radii(self._future, self._steps, 0.5).sum() / usual.sum())

    @cached_property
    def _surprise(self) -> float:
        """A goal far from the raw forecast shows that this moment is harder to forecast than it looked."""
        if self._solved is None or not self._goals:
            return 1.0
        needed = self._response @ self._solved[1].controls.ravel() @ self._gain / self._size
        return float(np.sqrt((_TAILS + needed @ needed) / (_TAILS + len(self._seeds))))

    @cached_property
    def _share_left(self) -> Floats:
        """(steps, 26): the error with the goals over that without."""
        draws, free = self._probes
        step = _PROBE_SIZE / max(np.linalg.norm(self._gain, axis=1).max(), 1e-9)
        along_goals = (self._points(step * self._gain) - self._middle) / step
        left = free - np.tensordot(draws @ self._response.T, along_goals, 1)
        variance = (left**2).sum(axis=3).mean(axis=0) + np.tensordot(self._variances, along_goals**2, 1).sum(
            axis=2
        )
        return np.asarray(self._surprise * np.sqrt(variance / ((free**2).sum(axis=3).mean(axis=0) + 1e-12)))
