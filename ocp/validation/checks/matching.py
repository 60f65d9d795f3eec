"""Synthesizes the movement of a measured trial, with that trial's body, settings and duration."""

from collections.abc import Callable
from dataclasses import dataclass

from ocp.analysis.curves import Curves
from ocp.api.synthesis import synthesize
from ocp.body import Body
from ocp.errors import OcpError
from ocp.results.motion.result import Result
from ocp.synthesis import tasks
from ocp.synthesis.problem.task import Task

_SAME_DURATION = 0.05  # share by which the cut durations may differ
# First guesses at the share of a task's duration that is left after the cut. They only save solves.
MOVING_SHARE: dict[Callable[..., Task], float] = {tasks.sit_stand: 0.88, tasks.side_step: 0.72}


@dataclass(frozen=True)
class MeasuredMovement:
    """A measured movement, with the body and the settings, bar the duration, that ask a task for the same."""

    name: str
    body: Body
    settings: dict[str, float | str]
    curves: Curves


def solved(task: Task) -> Result:
    result = synthesize(task, progress=False)
    if not all(figure.passed for figure in result.audit.values()):
        raise OcpError(f"{task.name} with {task.settings}: {result.verdict}")
    return result


def synthesized_like(
    trial: MeasuredMovement, make: Callable[..., Task], curves_of: Callable[[Result], Curves]
) -> Curves:
    """The task for the trial's body and settings, with its duration adjusted until both last as long."""
    duration = trial.curves.duration / MOVING_SHARE[make]
    for _ in range(3):
        curves = curves_of(solved(make(trial.body, duration=duration, **trial.settings)))
        if abs(curves.duration / trial.curves.duration - 1) <= _SAME_DURATION:
            break
        duration *= trial.curves.duration / curves.duration
    return curves
