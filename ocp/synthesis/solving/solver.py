"""Solves a task, audits the motion, and refines the mesh where the audit fails between the nodes."""

import time
from dataclasses import dataclass, replace

import numpy as np

from ocp.arrays import Floats
from ocp.errors import NoSolutionError
from ocp.figure import Figure
from ocp.nlp import working_set
from ocp.nlp.diagnosis import check_solved
from ocp.nlp.ipopt import MAX_ITERATIONS, Listener, Outcome, combined
from ocp.synthesis.problem.task import Task
from ocp.synthesis.solving.audit import audit
from ocp.synthesis.solving.transcription import Transcription
from ocp.trajectory.trajectory import Trajectory

# A figure that fails for more of the motion than this lacks a constraint, and no mesh will mend it.
_LOCAL_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Solution:
    trajectory: Trajectory
    outcome: Outcome
    audit: list[Figure]


def solve_task(
    task: Task,
    guess: Trajectory | None = None,
    max_iterations: int = MAX_ITERATIONS,
    progress: Listener | None = None,
) -> Solution:
    solution, flawed = _solve_once(task, guess, max_iterations, progress)
    for _ in range(task.mesh.refinements):
        if not len(flawed):
            break
        task = replace(task, mesh=task.mesh.split_at(flawed, task.contacts))
        try:
            finer, flawed = _solve_once(task, solution.trajectory, max_iterations, progress)
        except NoSolutionError:
            break  # the coarser solution stands, and its audit says what is wrong with it
        solution = replace(finer, outcome=combined([solution.outcome, finer.outcome]))
    return solution


def _solve_once(
    task: Task, guess: Trajectory | None, max_iterations: int, progress: Listener | None
) -> tuple[Solution, Floats]:
    """The solution on the task's own mesh, and the times at which a finer one would help."""
    started = time.perf_counter()
    transcription = Transcription(task, guess)
    problem, transcribing = transcription.problem, time.perf_counter() - started
    outcome = working_set.solve(
        problem, transcription.start, max_iterations=max_iterations, progress=progress, warm=guess is not None
    )
    check_solved(problem, outcome)
    trajectory = transcription.variables.trajectory(outcome.x)
    checked = audit(trajectory, task)
    flawed = np.zeros(len(trajectory.time), dtype=bool)
    for figure, series in checked:
        if figure.limit is not None and not figure.passed and not task.mesh.uniform:
            over = series > figure.limit
            flawed |= over & (over.mean() <= _LOCAL_SHARE)
    outcome = replace(outcome, build_seconds=outcome.build_seconds + transcribing)
    return Solution(trajectory, outcome, [figure for figure, _ in checked]), trajectory.time[flawed]
