"""Solves a refinement from one start after another, and searches for the time of arrival."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, NoSolutionError
from ocp.nlp.ipopt import Outcome
from ocp.prediction.aiming import aimed
from ocp.prediction.model.future import Future
from ocp.prediction.model.state import RATE
from ocp.prediction.refinement.problem import Refined, Refinement
from ocp.prediction.terms import Reach, Term

_MOST_STARTS = 4
_SOONEST = 5  # frames
_COARSE = 6  # horizons in the first round of a search


def add_terms(refinement: Refinement, costs: Sequence[Term], constraints: Sequence[Term]) -> None:
    terms = (*costs, *constraints)
    for term in terms:
        term.check(refinement, terms)
    for term in costs:
        term.add_cost(refinement)
    for term in constraints:
        term.add_constraint(refinement)


class Refiner:
    """Refines one person's future under fixed terms. `outcomes` collects every run of IPOPT.

    A solution whose ‖U‖ exceeds `max_deviation` is refused: the network can be pushed anywhere, but what
    comes out is no longer human motion.
    """

    def __init__(
        self, future: Future, costs: Sequence[Term], constraints: Sequence[Term], max_deviation: float
    ) -> None:
        self._future, self._costs, self._constraints = future, costs, constraints
        self._terms, self._max_deviation = (*costs, *constraints), max_deviation
        self._goals = [term for term in self._terms if isinstance(term, Reach)]
        self.outcomes: list[Outcome] = []

    def solve(self, steps: int, delta: Floats | None = None) -> tuple[Refinement, Refined]:
        """`delta` is a warm start."""
        refinement = Refinement(self._future, steps)
        add_terms(refinement, self._costs, self._constraints)
        errors = []
        try:
            for start in itertools.islice(self._starts(refinement, delta), _MOST_STARTS):
                try:
                    solution = refinement.solve(start)
                except NoSolutionError as error:
                    errors.append(error)
                    continue
                if solution.deviation <= self._max_deviation:
                    return refinement, solution
                errors.insert(0, self._too_far(refinement, start, solution))
        finally:
            self.outcomes += refinement.outcomes
        if any(goal in self._constraints for goal in self._goals) and errors[0].violations:
            raise NoSolutionError(f"{errors[0]}\nA goal may be out of reach.", errors[0].violations)
        raise errors[0]

    def search(self, most_steps: int) -> tuple[Refinement, Refined]:
        """The horizon, up to `most_steps`, at which the goals without a time are likeliest to be met."""
        if all(goal.at is not None for goal in self._goals):
            raise InputError("A search for the time of arrival needs a Reach without `at`.")
        due = [int(np.ceil(goal.at * RATE)) for goal in self._goals if goal.at is not None]
        least = min(max([_SOONEST, *due]), most_steps)
        found: dict[int, tuple[Refinement, Refined]] = {}
        scores: dict[int, float] = {}
        errors: dict[int, NoSolutionError] = {}

        def attempt(steps: int) -> None:
            if least <= steps <= most_steps and steps not in found and steps not in errors:
                try:
                    found[steps] = self.solve(steps)
                    scores[steps] = self._surprise(*found[steps])
                except NoSolutionError as error:
                    errors[steps] = error

        for steps in np.linspace(most_steps, least, _COARSE).round():
            attempt(int(steps))
        if not found:
            raise errors[most_steps]
        gap = int(np.ceil((most_steps - least) / (_COARSE - 1)))
        while gap > 1:
            gap, best = (gap + 1) // 2, min(scores, key=scores.__getitem__)
            attempt(best - gap)
            attempt(best + gap)
        return found[min(scores, key=scores.__getitem__)]

    def _surprise(self, refinement: Refinement, solution: Refined) -> float:
        """-log p(goals | horizon) in Laplace's approximation, up to a constant.

        The cost alone would always favour late arrivals, since anything is cheap when it is far enough off.
        """
        seeds = np.concatenate([goal.seeds(refinement) for goal in self._goals])
        response = refinement.pull(solution.controls, seeds)
        spread = response @ response.T + 1e-4 * np.eye(len(seeds))  # a goal is known to a centimetre
        return solution.outcome.cost + float(np.linalg.slogdet(spread)[1]) / 2

    def _starts(self, refinement: Refinement, delta: Floats | None) -> Iterator[Floats]:
        if delta is not None:
            yield refinement.controls_for(delta)
        plain = np.zeros(refinement.controls.numel())
        if self._goals and len(self._goals) == len(self._terms) and not self._costs:
            yield aimed(refinement, self._goals)
        if self._goals and len(self._goals) < len(self._terms):
            # What stands in the way is only known once the goals have set the route.
            route = Refinement(self._future, refinement.steps)
            add_terms(route, self._goals, ())
            with suppress(NoSolutionError):
                plain = route.solve().controls
            self.outcomes += route.outcomes
        detours = (start for term in self._terms for start in term.detours(refinement, plain))
        yield from itertools.islice(detours, _MOST_STARTS - 1)
        yield plain

    def _too_far(self, refinement: Refinement, start: Floats, solution: Refined) -> NoSolutionError:
        before = self._future.motion(refinement.delta(start))
        broken = [f"\n  {item}" for term in self._constraints for item in term.broken(refinement, before)]
        cause = f" The solver started from a forecast that breaks:{''.join(broken)}" if broken else ""
        subject = "A goal is out of reach" if self._goals else "No plausible forecast"
        return NoSolutionError(
            f"{subject} within {refinement.steps / RATE:.3g} s: meeting the terms takes the motion "
            f"{solution.deviation:.0f} standard deviations from the network's, and the limit is "
            f"{self._max_deviation:g}. Check the positions, or allow more time.{cause}"
        )
