"""The result of a prediction."""

from dataclasses import dataclass, field

from ocp.arrays import Floats
from ocp.motion import Motion
from ocp.prediction.refinement.problem import Refined
from ocp.prediction.terms import Term


@dataclass(frozen=True, eq=False)
class Forecast:
    """Motions on the prediction skeleton at 30 Hz, in the recording's own time and world frame.

    `motion` holds the refined future frames, `raw` the network's own, and `observed` the frames before them.
    `solution` is None if there was nothing to refine. `iterations` counts every start and horizon that was
    tried, and `seconds` has the time to `build` and to `solve`.
    """

    motion: Motion
    raw: Motion
    observed: Motion
    network: str
    costs: tuple[Term, ...] = ()
    constraints: tuple[Term, ...] = ()
    solution: Refined | None = None
    iterations: int = 0
    seconds: dict[str, float] = field(default_factory=dict)

    @property
    def positions(self) -> Floats:
        """(T, 21, 3)"""
        return self.motion.positions

    @property
    def time(self) -> Floats:
        return self.motion.time

    @property
    def horizon(self) -> float:
        """Seconds after the last observed frame. After a search, the likeliest time to arrive."""
        return len(self.time) / self.motion.fps

    @property
    def deviation(self) -> float:
        """‖U‖: how far the terms bent the forecast, in standard deviations of the network's error."""
        return 0.0 if self.solution is None else self.solution.deviation
