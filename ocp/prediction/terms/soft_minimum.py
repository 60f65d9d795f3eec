"""Stands in for thousands of inequalities with a few smooth ones."""

from collections.abc import Callable
from itertools import pairwise

import casadi as ca
import numpy as np

from ocp.motion import Motion
from ocp.nlp.diagnosis import Violation
from ocp.prediction.refinement.problem import TOLERANCE, Refinement

_SHORTEST, _MOST = 5, 8  # frames in a window; windows


def windows(steps: int) -> list[slice]:
    count = min(max(steps // _SHORTEST, 1), _MOST)
    edges = np.linspace(0, steps, count + 1).round().astype(int).tolist()
    return [slice(first, end) for first, end in pairwise(edges)]


def soft_minimum(values: ca.MX | ca.SX, softness: float) -> ca.MX | ca.SX:
    """Smooth, and below the least of `values` by at most `softness` times the logarithm of their number."""
    return -softness * ca.logsumexp(-ca.vec(values) / softness)


def keep_positive(
    refinement: Refinement,
    name: str,
    gaps: ca.MX,
    softness: float,
    unit: str = "m",
    diagnose: Callable[[Motion], list[Violation]] | None = None,
) -> None:
    """Keep all `gaps` (any number, steps) at zero or more, with one row for each window of time.

    A row is the `soft_minimum` of its gaps, so meeting it meets them all.
    """
    spans = windows(refinement.steps)
    rows = [soft_minimum(gaps[:, span], softness) for span in spans]
    times = [refinement.times[span].mean() for span in spans]
    # The bound is the solver's tolerance, so that no gap ends below zero.
    refinement.add_constraint(name, ca.vertcat(*rows), (TOLERANCE, np.inf), unit, times, diagnose=diagnose)
