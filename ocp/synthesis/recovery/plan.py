"""One way in which a person might take a push."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from ocp.synthesis.problem.terms import Constraint
from ocp.trajectory.trajectory import Trajectory
from ocp.world.schedule import ContactSchedule


@dataclass(frozen=True, eq=False)
class StepPlan:
    """`feet` step in turn. The contacts and the sketch are drawn for a `share` of the push.

    `margin` is the share that a pendulum could take in this way. The motion is quick until the time `busy`.
    """

    feet: tuple[str, ...]
    contacts: ContactSchedule
    sketch: Mapping[str, Sequence[tuple[float, float]]]
    share: float
    margin: float
    busy: float

    def __str__(self) -> str:
        count = len(self.feet)
        return f"{count} step{'s' * (count > 1)}, {self.feet[0]} foot first" if count else "no step"


class Upset(Protocol):
    """What a person was doing when the push came. They answer it from the time `reacts`."""

    reacts: float

    @property
    def undisturbed(self) -> Trajectory:
        """What would have happened without it."""

    @property
    def knots(self) -> list[float]:
        """Those that the undisturbed motion needs."""

    def ending(self) -> Constraint: ...

    def plans(self, steps: int, most: float) -> list[StepPlan]:
        """With that many steps, the most promising first, for a share of the push of at `most` that."""
