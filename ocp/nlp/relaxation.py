"""The same problem with its constraints as quadratic penalties, to improve a rough guess.

From a point far outside narrow bands, an interior-point method jams against their edges and crawls.
The penalized problem has no edges, and a few Gauss-Newton steps on it land close to the solution.
"""

from dataclasses import replace

import casadi as ca
import numpy as np

from ocp.nlp.node_functions import slopes
from ocp.nlp.problem import ConstraintBlock, CostBlock, NodeProblem

_WEIGHT = 30.0  # of a squared, scaled violation, against costs of order one
_EDGE = 0.011  # scaled; just over half the width of a contact's band


def relaxed(problem: NodeProblem, weight: float = _WEIGHT) -> NodeProblem:
    penalties = [penalty(block, weight, _EDGE) for block in problem.constraints]
    costs = [replace(block, curvature=block.convex_curvature or block.curvature) for block in problem.costs]
    return replace(problem, costs=[*costs, *penalties], constraints=[], gauss_newton=True)


def penalty(block: ConstraintBlock, weight: float, edge: float = 0.0) -> CostBlock:
    w, own = block.function.sx_in()
    lower, upper = (ca.SX.sym(name, len(block.scale)) for name in ("lower", "upper"))
    rows = block.function(w, own) / block.scale
    excess = rows - ca.fmin(ca.fmax(rows, lower), upper)
    # Curvature also counts within `edge` of a bound, or steps would bounce between the two sides of a band.
    binding = ca.logic_or(rows < lower + edge, rows > upper - edge)
    jacobian = slopes(rows, w)
    inputs = [w, ca.vertcat(own, lower, upper)]
    return CostBlock(
        block.name,
        ca.Function("penalty", inputs, [ca.sumsqr(excess)]),
        block.nodes,
        np.hstack([block.parameters, block.lower / block.scale, block.upper / block.scale]),
        np.full(len(block.nodes), weight),
        ca.Function("curvature", inputs, [jacobian.T @ (ca.diag(2 * binding) @ jacobian)]),
    )
