"""A motion as a sequence of contact phases, and which phases of two motions answer to each other."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Bools, Floats, Ints
from ocp.synthesis.problem.task import Task

_SHORTEST = 0.008  # s; a shorter phase has no knots of its own
# What a match pays for another point in contact, and for each unit by which a jump between phases breaks the
# motion, against the squared logarithm of a ratio of durations.
_OTHER_POINT, _BREAK = 0.5, 3.0
_MOST_UNLIKE = 0.35  # for a phase, on average


@dataclass(frozen=True, eq=False)
class Phases:
    """Between two `events`, the points of `names` are `touching` (phases, points) or not."""

    events: Floats
    names: tuple[str, ...]
    touching: Bools
    periodic: bool

    @classmethod
    def of(cls, task: Task) -> "Phases":
        schedule = task.contacts
        times = np.unique([0, *schedule.events(), schedule.duration])
        events = times[np.append(True, np.diff(times) > _SHORTEST)].astype(float)
        events[-1] = schedule.duration
        touching = schedule.sample(task.body, (events[1:] + events[:-1]) / 2).matrix
        return cls(events, schedule.names, touching, schedule.periodic)

    def matched_in(self, other: "Phases", states: Floats) -> "Match | None":
        """By Viterbi's algorithm, from first phase to first and last to last. None if they are unlike.

        `states` describes the other motion at each of its events.
        """
        if (self.names, self.periodic) != (other.names, other.periodic):
            return None
        ratios = np.log(np.diff(self.events)[:, None] / np.diff(other.events))
        unlike = ratios**2 + _OTHER_POINT * (self.touching[:, None] != other.touching).sum(axis=2)
        count = unlike.shape[1]
        moves = _BREAK * np.linalg.norm(states[1:, None] - states[:-1], axis=2)
        totals, before = np.where(np.arange(count) == 0, unlike[0], np.inf), []
        for row in unlike[1:]:
            before.append((totals[:, None] + moves).argmin(axis=0))
            totals = (totals[:, None] + moves).min(axis=0) + row
        path = [count - 1]
        for choices in reversed(before):
            path.append(choices[path[-1]])
        match = Match(self, other, np.array(path[::-1]), float(totals[-1] / len(path)))
        return match if match.unlikeness <= _MOST_UNLIKE else None


@dataclass(frozen=True, eq=False)
class Match:
    """For each phase of `own`, `path` has one of `other`. A stride of that may serve many times."""

    own: Phases
    other: Phases
    path: Ints
    unlikeness: float

    def clock(self, times: Floats) -> Floats:
        """The other motion's time for each of this one's."""
        own, other = self.own.events, self.other.events
        phase = np.clip(np.searchsorted(own, times + 1e-9) - 1, 0, len(self.path) - 1)
        shares = np.clip((times - own[phase]) / np.diff(own)[phase], 0, 1)
        return np.asarray(other[self.path[phase]] + shares * np.diff(other)[self.path[phase]])
