"""The result of a prediction."""

from dataclasses import dataclass, field

from ocp.arrays import Floats
from ocp.errors import InputError, check_name, check_whole
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.model.kinematics import POINTS
from ocp.prediction.refinement.problem import Refined
from ocp.prediction.terms import Term
from ocp.prediction.uncertainty import Uncertainty

MOST_SAMPLES = 1000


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
    uncertainty: Uncertainty | None = None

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

    def radius(self, joint: str | None = None, probability: float = 0.9) -> Floats:
        """The radius in metres of the sphere that holds a joint's true position, for each future frame.

        Goals shrink the spheres; other terms only move them.

        Args:
            joint: named as in `Reach`, for an array (T,). Without one the array is (T, 21).
            probability: how often the sphere holds it, from 0.01 to 0.99.
        """
        columns = slice(len(JOINTS)) if joint is None else POINTS.index(check_name("joint", joint, POINTS))
        return self._known().radii(probability)[:, columns]

    def sample(self, count: int, seed: int = 0) -> Floats:
        """Joint positions (count, T, 21, 3) in metres of possible futures.

        They scatter about this forecast and meet its goals, but know no obstacles.

        Args:
            count: how many, up to 1000.
            seed: of the random numbers.
        """
        count = check_whole("count", count, 1, MOST_SAMPLES)
        return self._known().samples(count, check_whole("seed", seed, 0))[:, :, : len(JOINTS)]

    def _known(self) -> Uncertainty:
        if self.uncertainty is None:
            raise InputError("This forecast was made without its uncertainty.")
        return self.uncertainty
