"""Lets the solver choose when contacts begin and end, and gives the task with that timing."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import scipy

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.nlp import windows
from ocp.nlp.diagnosis import check_solved
from ocp.nlp.ipopt import Listener, Outcome
from ocp.nlp.splines import BSpline
from ocp.nlp.time_warp import TimeWarp
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.node import derivative_inputs
from ocp.synthesis.problem.task import FreeTiming, Task
from ocp.synthesis.solving.assembling import prepared, retimed
from ocp.synthesis.solving.transcription import Transcription
from ocp.trajectory.trajectory import Trajectory
from ocp.world.contacts import on_clock
from ocp.world.schedule import ContactSchedule

_TRIAL = 1 / 64  # a change of scale too small to alter which terms apply


class Timed:
    """A task's `problem` with its clock among the variables, and where to `start` it."""

    def __init__(self, task: Task, guess: Trajectory | None) -> None:
        task = prepared(task)
        timing, schedule = task.timing, task.contacts
        if not isinstance(timing, FreeTiming):
            raise InputError(f"task.timing must be a FreeTiming or None, not {timing!r}.")
        if timing.step_length and not np.any(schedule.stride or 0):
            raise InputError(
                "FreeTiming(step_length=True) needs a periodic motion with a stride, such as gait."
            )
        if timing.after and (schedule.periodic or timing.after > schedule.duration - 0.1):
            raise InputError("FreeTiming(after=) must lie well inside a motion that is not periodic.")
        self.nominal = nominal = Transcription(task, guess)
        self._warp = time_warp(task, nominal)
        integrals = [np.ptp(cost.window(schedule.duration)) > 0 for cost in nominal.costs]
        spans = nominal.node.spans((0, schedule.duration))
        self.problem = self._warp.warped(integrals, spans, timing.most, (timing.weight, timing.lag_weight))
        self.start = np.append(nominal.start, np.zeros(self._warp.extra))

    def own(self, x: Floats) -> Floats:
        """Without the clock."""
        return x[: -self._warp.extra]

    def settled(self, x: Floats) -> tuple[Task, Trajectory]:
        """The task with the schedule of x in place of its `timing`, and a motion to start its solve from."""
        warp, duration, scale = self._warp, self.nominal.task.contacts.duration, self._warp.scale(x)

        @cache
        def clock(time: float) -> float:
            laps, within = divmod(time, duration)
            if min(within, duration - within) < 1e-9:
                return scale * time
            return float(scale * laps * duration + warp.clock(x, np.array([within]))[0])

        motion, task = self.nominal.trajectory(self.own(x)), self.nominal.settled(self.own(x))
        return _retimed(task, clock, scale), _on_real_time(motion, warp, x)


def choose_timing(
    task: Task, guess: Trajectory | None, max_iterations: int, progress: Listener | None
) -> tuple[Task, Trajectory, Outcome]:
    timed = Timed(task, guess)
    outcome = windows.solve(
        timed.problem,
        timed.start,
        timed.nominal.windows,
        max_iterations=max_iterations,
        progress=progress,
        tangled=bool(task.body.muscles) and task._rough,
        rough=task._rough,
    )
    check_solved(timed.problem, outcome)
    return (*timed.settled(outcome.x), outcome)


def time_warp(task: Task, nominal: Transcription) -> TimeWarp:
    schedule, (first, second) = task.contacts, derivative_inputs(nominal.node)
    after = task.timing.after if task.timing else 0.0
    # A knot on each event gives each phase its own length, and leaves little freedom within one.
    spline = BSpline(Mesh(spacing=1.0, extra_knots=[after]).spline(schedule).knots, 3, schedule.periodic)
    if task.timing is None or not task.timing.step_length:
        return TimeWarp(nominal.problem, spline, first, second, after=after)
    longer = Transcription(replace(task, contacts=_rescheduled(schedule, float, 1 + _TRIAL)))
    return TimeWarp(nominal.problem, spline, first, second, longer.problem, _TRIAL)


def _retimed(task: Task, clock: Callable[[float], float], scale: float) -> Task:
    settings = dict(task.settings) | {"timing": "free"}
    if "step_length" in settings:
        settings["step_length"] = scale * float(settings["step_length"])
    contacts = _rescheduled(task.contacts, clock, scale)
    return replace(retimed(task, clock), contacts=contacts, settings=settings, timing=None)


def _rescheduled(schedule: ContactSchedule, clock: Callable[[float], float], scale: float) -> ContactSchedule:
    """With times mapped by `clock`, and the stride and the footprints along it stretched by `scale`."""
    stride = np.array(schedule.stride or (0.0, 0.0), dtype=float)

    def moved(contact: Any) -> Any:
        place = np.array(contact.position, dtype=float)
        place[:2] += (scale - 1) * stride * (place[:2] @ stride) / max(stride @ stride, 1e-12)
        return replace(contact, position=tuple(place.tolist()))

    x, y = (scale * stride).tolist()
    return replace(
        schedule,
        duration=clock(schedule.duration),
        footsteps=[moved(on_clock(step, clock)) for step in schedule.footsteps],
        supports=[
            replace(moved(support), during=tuple(map(clock, support.during))) for support in schedule.supports
        ],
        stride=None if schedule.stride is None else (x, y),
    )


def _on_real_time(motion: Trajectory, warp: TimeWarp, x: Floats) -> Trajectory:
    """Only what a warm start reads is resampled: poses, forces, variables and contacts."""
    real = warp.clock(x, motion.time)
    time = np.linspace(real[0], real[-1], len(real))
    drift = scipy.interpolate.make_interp_spline(warp.problem.times, warp.drift[:, : motion.q.shape[1]], k=1)(
        motion.time
    )
    return replace(
        motion,
        time=time,
        q=scipy.interpolate.make_interp_spline(real, motion.q + (warp.scale(x) - 1) * drift)(time),
        contact_forces=scipy.interpolate.make_interp_spline(real, motion.contact_forces, k=1)(time),
        variables={
            name: scipy.interpolate.make_interp_spline(real, own, k=1)(time)
            for name, own in motion.variables.items()
        },
        in_contact=motion.in_contact[np.searchsorted(real, time).clip(max=len(real) - 1)],
    )
