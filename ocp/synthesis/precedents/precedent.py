"""What one solve can teach a similar one: how its motion departs from its sketch, and its multipliers.

A sketch already suits its own body, footprints and timing. So departures carry over to other people, speeds
and numbers of steps, phase by phase.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ocp.arrays import Floats
from ocp.nlp.problem import ConstraintBlock, NodeProblem
from ocp.nlp.splines import BSpline
from ocp.synthesis.precedents.phases import Match, Phases
from ocp.synthesis.problem.variable_set import COORDINATES


@dataclass(frozen=True, eq=False)
class Precedent:
    """At the nodes' `times`: `departures` by variable set, `multipliers` by constraint, and the `heading`.

    The multipliers are those of a problem with this `share` of the nodes: all, or half a stride's. Unless it
    `leads`, it lends only them, to a motion that the user gave.
    """

    phases: Phases
    times: Floats
    heading: Floats
    departures: Mapping[str, Floats]
    multipliers: Mapping[str, Floats]
    share: float
    leads: bool = True

    def match(self, phases: Phases) -> Match | None:
        return phases.matched_in(self.phases, self.at(self.departures[COORDINATES], self.phases.events))

    def at(self, table: Floats, times: Floats, degree: int = 1) -> Floats:
        periodic, duration = self.phases.periodic, self.phases.events[-1]
        knots = np.append(self.times, duration) if periodic else self.times
        # Two knots fewer leave as many control points as there are nodes.
        spline = BSpline(
            knots if periodic or degree == 1 or len(knots) < 4 else np.delete(knots, [1, -2]),
            degree,
            periodic,
        )
        return np.asarray(spline.matrix(times) @ (table if degree == 1 else spline.fit(self.times, table)))

    def informing(self, problem: NodeProblem, times: Floats, clock: Floats, share: float) -> NodeProblem:
        """With a guess of the multipliers. `clock` is its own time at the whole problem's node `times`."""
        # A node's multiplier is in proportion to its share of the time.
        finer = np.gradient(times) / np.interp(clock, self.times, np.gradient(self.times))
        blocks = []
        for key, block in _keyed(problem):
            known, guess = self.multipliers.get(key, np.empty((0, 0))), np.zeros(block.lower.shape)
            if known.shape[1] == len(block.scale):
                guess = self.at(known, clock[block.nodes]) * block.active * self.share / share
                guess *= finer[block.nodes, None] if len(block.nodes) > 1 else 1
            blocks.append(replace(block, multipliers=guess))
        return replace(problem, constraints=blocks)


def multiplier_tables(solved: NodeProblem, count: int) -> dict[str, Floats]:
    """Each constraint's multipliers at all `count` nodes."""
    tables: dict[str, Floats] = {}
    for key, block in _keyed(solved):
        tables[key] = np.zeros((count, len(block.scale)))
        tables[key][block.nodes] = block.multipliers
    return tables


def _keyed(problem: NodeProblem) -> Iterator[tuple[str, ConstraintBlock]]:
    seen = Counter[str]()
    for block in problem.constraints:
        seen[block.name] += 1
        yield f"{block.name} {seen[block.name]}", block
