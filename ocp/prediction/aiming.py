"""A start that already meets the goals, so that IPOPT needs few costly passes back through the network."""

from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms import Reach

_MOST_STEPS, _NEAR = 8, 0.002  # m
_DAMPING = 1e-8  # m², for goals that depend on each other


def aimed(refinement: Refinement, goals: Sequence[Reach]) -> Floats:
    """A U from Broyden's method, which takes the network's derivative once and then only rolls it out."""
    controls, seeds = (
        np.zeros(refinement.controls.numel()),
        np.concatenate([goal.seeds(refinement) for goal in goals]),
    )
    targets = np.concatenate([goal.target(refinement) for goal in goals])

    def miss_at(controls: Floats) -> Floats:
        return np.asarray(
            np.tensordot(seeds, refinement.future.points(refinement.delta(controls)), 3) - targets
        )

    miss, response = miss_at(controls), refinement.pull(controls, seeds)
    for _ in range(_MOST_STEPS):
        if np.abs(miss).max() < _NEAR:
            break
        step = -np.linalg.solve(response @ response.T + _DAMPING * np.eye(len(miss)), miss) @ response
        after = miss_at(controls + step)
        if not after @ after < miss @ miss:
            break
        response += np.outer(after - miss - response @ step, step / (step @ step))
        controls, miss = controls + step, after
    return controls
