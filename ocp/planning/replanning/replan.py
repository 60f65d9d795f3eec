"""What one round of replanning gives."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.errors import check_number
from ocp.motion import Motion
from ocp.planning.robot import RobotMotion


@dataclass(frozen=True, eq=False, repr=False)
class Replan:
    """What `Planner.replan` returns.

    Attributes:
        solved, failure: whether there is a plan, and if not, a sentence that says why.
        robot: the `time`, `q` and `v` to follow: the plan, or else the stop.
        stop: always there: braking evenly along a straight line in the robot's coordinates.
        person: the forecast as a `Motion`, or None if the person is not in sight.
        distances: (T,) metres between the robot's surface and the forecast body's.
        region_distances: the same from its regions, if the coordination has a `probability`.
        iterations, seconds: what the replan took.
    """

    robot: RobotMotion
    stop: RobotMotion
    failure: str | None
    person: Motion | None
    distances: Floats | None
    region_distances: Floats | None
    iterations: int
    seconds: float

    def __repr__(self) -> str:
        return (
            f"<Replan from {self.robot.time[0]:.2f} s: {'solved' if self.solved else 'failed, so stopping'}>"
        )

    @property
    def solved(self) -> bool:
        return self.failure is None

    def state(self, time: float) -> tuple[Floats, Floats]:
        """The robot's coordinates and their rates at `time`, in seconds on the observations' clock.

        Args:
            time: in seconds, on the clock of the observed frames.
        """
        motion = self.robot
        clock = motion.time - motion.time[0]
        elapsed = np.clip(check_number("time", time) - motion.time[0], 0, clock[-1])
        first = min(int(np.searchsorted(clock, elapsed, side="right")) - 1, len(clock) - 2)
        (q, next_q), (v, next_v) = motion.q[first : first + 2], motion.v[first : first + 2]
        step, since = clock[first + 1] - clock[first], elapsed - clock[first]
        # The cubic that meets both frames' poses and rates.
        slope = (next_q - q) / step
        square, cube = (3 * slope - 2 * v - next_v) / step, (v + next_v - 2 * slope) / step**2
        return q + since * (v + since * (square + since * cube)), v + since * (2 * square + 3 * since * cube)
