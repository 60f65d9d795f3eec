"""A walker who is pushed, and who is back in the same gait three steps later."""

import math
from dataclasses import replace

import numpy as np

from ocp.arrays import Floats, smoothstep
from ocp.body import Body
from ocp.body.body import FOOT_PARTS
from ocp.body.links import SIDES
from ocp.series import hermite, linear
from ocp.synthesis.recovery.plan import StepPlan
from ocp.synthesis.recovery.terms import NearState
from ocp.synthesis.solving.guess import sketch_of
from ocp.synthesis.solving.solver import solve_task
from ocp.synthesis.tasks.walking import gait
from ocp.trajectory.trajectory import SAMPLE_RATE, Trajectory
from ocp.world.contacts import Footstep, on_clock, spells_of
from ocp.world.schedule import ContactSchedule

STEPS = 3
_LEAD = 0.04  # s before the push, at the least
_GENTLE = 0.3  # m/s; a push that a walker surely takes
_MID_STANCE = 0.25  # of a stride after the last landing
_BACK_IN_STEP = 0.008  # rad or m
_TEMPO = (0.75, 1.05)  # of the usual time of a step


class Walking:
    """`body` walks at `speed`, and at a `phase` of the stride gains the velocity `kick` (m/s)."""

    def __init__(self, body: Body, speed: float, phase: float, kick: complex, reaction_time: float) -> None:
        found = solve_task(gait(body, speed=speed))
        self._body, self._kick, self._stride, self._schedule = (
            body,
            kick,
            found.trajectory,
            found.task.contacts,
        )
        period = self._schedule.duration
        knots = found.task.mesh.spline(self._schedule).knots[:-1] + period * np.arange(-1, 3)[:, None]
        # Only on a knot is the gait sure to meet every constraint.
        self._start = float(knots[knots <= phase * period - _LEAD].max())
        self.pushed = phase * period - self._start
        self.reacts = self.pushed + reaction_time
        self.knots = [float(time) for time in knots.ravel() - self._start if 0 <= time <= self.reacts]
        self._steps = sorted(
            (step.shifted(-self._start, (0, 0)) for side in SIDES for step in self._all(side)),
            key=lambda step: step.during,
        )
        self._landings = [step for step in self._steps if step.during[0] > self.reacts + 0.1][:STEPS]
        self._end = self._landings[-1].during[0] + _MID_STANCE * period
        # Someone who is hurried on takes quicker steps.
        self._tempo = float(np.clip(1 - 0.2 * (kick.real + abs(kick.imag) / 2), *_TEMPO))
        self.undisturbed = self._over(np.arange(0, self._end + 2 / SAMPLE_RATE, 1 / SAMPLE_RATE))

    def _all(self, side: str) -> list[Footstep]:
        steps, (x, y) = self._schedule.steps_of(side), self._schedule.stride or (0, 0)
        return [
            *steps,
            *(steps[-1].shifted(laps * self._schedule.duration, (laps * x, laps * y)) for laps in (1, 2)),
        ]

    def _over(self, times: Floats) -> Trajectory:
        t = self._stride
        laps, within = np.divmod(times + self._start, t.time[-1])
        v, a, tau = (linear(t.time, table, within) for table in (t.v, t.a, t.tau))
        q = hermite(t.time, t.q, t.v, within) + np.outer(laps, t.q[-1] - t.q[0])
        return replace(t, time=times, q=q, v=v, a=a, tau=tau, device_tau=None)

    def _clock(self, time: float) -> float:
        return time + (self._tempo - 1) * max(time - self.reacts, 0)

    def ending(self) -> NearState:
        """Anywhere on the floor."""
        end, names = self._over(np.array([self._end])), self._body.coordinate_names
        q, v = (dict(zip(names, table[0].tolist(), strict=True)) for table in (end.q, end.v))
        return NearState(
            {name: q[name] for name in names[2:]}, v, room=_BACK_IN_STEP, at=self._clock(self._end)
        )

    def plans(self, steps: int, most: float) -> list[StepPlan]:
        if steps != STEPS:
            return []
        share, t = min(most, _GENTLE / abs(self._kick)), self.undisturbed
        # The footprints make way by about as much as the capture point does.
        aside = 1.5 * min(most, 1.0) * self._kick / math.sqrt(self._body.gravity / self._body.leg_length)
        shift, q = np.array([aside.real, aside.imag]) * share / min(most, 1.0), t.q.copy()
        q[:, :2] += np.outer(
            smoothstep((t.time - self.pushed) / (self._landings[0].during[0] + 0.2 - self.pushed)), shift
        )
        footsteps = [
            self._cut(step.shifted(0, shift) if step in self._landings else step)
            for step in self._steps
            if step.during[1] > 1e-6 and step.during[0] < self._end
        ]
        duration, times = self._clock(self._end), np.array(list(map(self._clock, t.time)))
        feet = tuple(step.side for step in self._landings)
        sketch = sketch_of(self._body, times[::4], q[::4])
        return [StepPlan(feet, ContactSchedule(duration, footsteps), sketch, share, math.inf, duration)]

    def _cut(self, step: Footstep) -> Footstep:
        """To the motion's span, and on its clock."""
        parts = {
            part: tuple(spell for spell in spells_of(step, part) if spell[1] > 1e-6 and spell[0] < self._end)
            for part in FOOT_PARTS
        }
        step = replace(step, free=step.during[0] > 1e-6, **parts)  # type: ignore[arg-type]
        return on_clock(step, lambda time: self._clock(min(max(time, 0), self._end)))
