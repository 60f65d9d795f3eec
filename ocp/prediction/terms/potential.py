"""The paper's cost for moving near an obstacle, which the person and a robot both pay."""

import casadi as ca

_DEEPEST = 4.0  # the potential's exponent; beyond it the potential continues as a line
_AT_REST = 0.003  # m, which keeps a step's length differentiable where nothing moves


def step_lengths(first: ca.DM, following: ca.MX) -> ca.MX:
    """How far each of N points moves in each frame (1, T x N), from `first` (3, N) through `following`."""
    before = ca.horzcat(first, following)[:, : following.size2()]
    return ca.sqrt(ca.sum1((following - before) ** 2) + _AT_REST**2)


def path_potential(steps: ca.MX, gaps: ca.MX, steepness: float) -> ca.MX:
    """Σ exp(-steepness gap) step, for `step_lengths` and the same points' `gaps` (N, T)."""
    depth = -steepness * ca.vec(gaps)
    return steps @ (ca.exp(ca.fmin(depth, _DEEPEST)) * (1 + ca.fmax(depth - _DEEPEST, 0)))
