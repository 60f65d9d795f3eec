"""A `NodeProblem` as one CasADi graph, which CasADi can differentiate by itself, only far more slowly."""

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.nlp.problem import Block, CostBlock, NodeProblem, SquaresBlock


def graph_of(problem: NodeProblem) -> ca.Function:
    """x ↦ (each cost, scaled constraints)."""
    x = ca.MX.sym("x", problem.variable_count)
    count, size = problem.offset.shape
    z = ca.reshape(ca.DM(sparse.csc_matrix(problem.sampling)) @ x, size, count) + problem.offset.T
    w = ca.vertcat(z, problem.derived.map(count)(z))

    def apply(block: Block) -> ca.MX:
        return block.function.map(len(block.nodes))(w[:, block.nodes.tolist()], block.parameters.T)

    def cost(block: CostBlock | SquaresBlock) -> ca.MX:
        rows = apply(block)
        if isinstance(block, SquaresBlock):
            excess = rows - ca.fmin(ca.fmax(rows, block.lower.T), block.upper.T)
            rows = ca.DM(block.scale**-2.0).T @ excess**2
        return rows @ block.weights

    rows = [
        ca.vec(apply(block))[np.flatnonzero(block.active).tolist()] * block.scaled(np.ones_like(block.lower))
        for block in problem.constraints
    ]
    return ca.Function(
        "problem", [x], [ca.vertcat(ca.MX(0, 1), *part) for part in (map(cost, problem.costs), rows)]
    )
