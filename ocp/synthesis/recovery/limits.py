"""The largest push that a person takes in place or with one step, and the steepest lean."""

import math
from typing import Any

from ocp.body import Body
from ocp.errors import NoSolutionError
from ocp.nlp.ipopt import MAX_ITERATIONS, Listener
from ocp.synthesis.recovery.search import FewestSteps, attempt
from ocp.synthesis.recovery.task import STEEPEST_LEAN, recover

_FIRST_LEAN, _SHARE_PER_LEAN, _CLOSE_ENOUGH, _MOST_LEANS = 0.52, 17.0, 0.04, 6  # rad, 1/rad, rad


def largest_push(body: Body, steps: int, progress: Listener | None, **push: Any) -> float:
    """In N·s, with that many `steps`, by either foot. `push` is as in `recover`."""
    return body.mass * _largest_share(body, progress, impulse=body.mass, steps=steps, **push)


def largest_lean(body: Body, reaction_time: float, progress: Listener | None) -> float:
    """In radians, with one step: by the secant method, the lean that leaves no push to spare."""
    lean, slope, before = _FIRST_LEAN, -_SHARE_PER_LEAN, None
    for _ in range(_MOST_LEANS):
        spare = _largest_share(body, progress, lean=lean, steps=1, reaction_time=reaction_time)
        if before is not None:
            slope = min((spare - before[1]) / (lean - before[0]), -_SHARE_PER_LEAN / 3)
        before, lean = (lean, spare), min(max(lean - spare / slope, 0.05), STEEPEST_LEAN)
        if abs(lean - before[0]) < _CLOSE_ENOUGH:
            return lean
    raise NoSolutionError("The search for the steepest lean did not settle.")


def _largest_share(body: Body, progress: Listener | None, **settings: Any) -> float:
    task = recover(body, **settings)
    search, shares, errors = task._search, [], []
    assert isinstance(search, FewestSteps)
    for plan in search.upset.plans(settings["steps"], math.inf):
        try:
            shares.append(attempt(task, search.push, plan, math.inf, MAX_ITERATIONS, progress).share)
        except NoSolutionError as error:
            errors.append(error)
    if not shares:
        raise errors[-1]
    return max(shares)


def is_symmetric(body: Body, point: str) -> bool:
    """Whether a push from the left is the mirror image of one from the right."""
    tables = ({point: 1}, *body.conditions.values())
    return all(value == entries.get(_twin(name)) for entries in tables for name, value in entries.items())


def _twin(name: str) -> str:
    swaps = {"right": "left", "left": "right", "r": "l", "l": "r"}
    return "_".join(swaps.get(word, word) for word in name.split("_"))
