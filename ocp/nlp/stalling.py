"""Tells from a solve's violations that it is getting nowhere, and whether the task is to blame."""

import numpy as np

from ocp.arrays import Floats
from ocp.nlp.problem import NodeProblem

# In scaled units. Below the first, a solve is converging; above the second, a miss is no matter of accuracy.
_NEARLY_MET, _CLEARLY_BROKEN = 1e-3, 0.02
_HARDLY_LESS = 0.8


class Stall:
    """A solve has `stalled` once its least violation has not halved in `patience` iterations."""

    def __init__(self, patience: int) -> None:
        self._patience = patience
        self._least: list[float] = []

    def record(self, violation: float) -> None:
        self._least.append(min([*self._least[-1:], violation]))

    @property
    def stalled(self) -> bool:
        if len(self._least) <= self._patience:
            return False
        return self._least[-1] > max(_NEARLY_MET, self._least[-1 - self._patience] / 2)


def excess(problem: NodeProblem, x: Floats) -> Floats:
    """How far each row is outside its bounds, in scaled units."""
    return np.concatenate([[0.0], *(np.maximum(-slack, 0).ravel() for slack in problem.slacks(x))])


def hopeless(problem: NodeProblem, soft: Floats, stiff: Floats) -> bool:
    """From minima of a penalty and of a much stiffer one: violations that can be mended shrink with it."""
    before, after = excess(problem, soft), excess(problem, stiff)
    stuck = np.linalg.norm(after) > _HARDLY_LESS * np.linalg.norm(before)
    return bool(stuck and after.max() > _CLEARLY_BROKEN)
