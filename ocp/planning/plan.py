"""The result of planning a person and a robot."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.planning.robot import RobotMotion
from ocp.prediction.forecast import Forecast


@dataclass(frozen=True, eq=False)
class Encounter:
    """A person's forecast and a robot's motion over the same frames.

    `distances` (T) is the least distance between their surfaces in each frame; below zero they collide.
    `region_distances` is the same for the person's regions, if the coordination has a `probability`.
    """

    person: Forecast
    robot: RobotMotion
    distances: Floats
    region_distances: Floats | None = None

    @property
    def least_distance(self) -> float:
        return float(self.distances.min())


@dataclass(frozen=True, eq=False)
class Plan:
    """The two planned `together`, and for comparison `apart`, each as if the other were not there.

    In `seconds`, "solve" is the solver's time on the joint plan and "build" is all the rest.
    """

    together: Encounter
    apart: Encounter
    min_distance: float
    seconds: dict[str, float]

    @property
    def person_moved(self) -> float:
        """The furthest, in metres, that planning together puts the pelvis from where it was at that time."""
        return _furthest(self.together.person.motion.root_positions, self.apart.person.motion.root_positions)

    @property
    def robot_moved(self) -> float:
        """The same for the robot's links."""
        return _furthest(self.together.robot.link_positions, self.apart.robot.link_positions)


def _furthest(points: Floats, others: Floats) -> float:
    return float(np.linalg.norm(points - others, axis=-1).max())
