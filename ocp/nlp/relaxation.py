"""The same problem with its constraints as quadratic penalties, to improve a rough guess.

From a point far outside narrow bands, an interior-point method jams against their edges and crawls.
The penalized problem has no edges, and a few Gauss-Newton steps on it land close to the solution.
"""

from dataclasses import replace

import numpy as np

from ocp.nlp.problem import ConstraintBlock, NodeProblem, SquaresBlock

_WEIGHT = 30.0  # of a squared, scaled violation, against costs of order one
_EDGE = 0.011  # scaled; just over half the width of a contact's band


def relaxed(problem: NodeProblem, weight: float = _WEIGHT) -> NodeProblem:
    penalties = [penalty(block, weight, _EDGE) for block in problem.constraints]
    # Far from the solution, an indefinite Hessian would shorten every step.
    costs = [replace(cost, convex=True) if isinstance(cost, SquaresBlock) else cost for cost in problem.costs]
    return replace(problem, costs=[*costs, *penalties], constraints=[], gauss_newton=True)


def penalty(block: ConstraintBlock, weight: float, edge: float = 0.0) -> SquaresBlock:
    where = block.name, block.function, block.nodes, block.parameters
    weights = np.full(len(block.nodes), weight)
    # With multipliers it is an augmented Lagrangian, whose minimum meets the constraints.
    shift = 0.0 if block.multipliers is None else block.multipliers * block.scale / (2 * weight)
    return SquaresBlock(
        *where, block.lower - shift, block.upper - shift, block.scale, weights, convex=True, edge=edge
    )
