"""How a person and a robot share the room."""

from dataclasses import dataclass

from ocp.errors import check_number


@dataclass(frozen=True, kw_only=True)
class Coordination:
    """How a person and a robot keep apart, and who gives way.

    Args:
        min_distance: in metres, kept between the surfaces of the two in every frame.
        robot_priority: the factor of the robot's costs. At 0.05 the robot gives way, and at 20 the person.
        interaction_weight: the factor of Σ exp(−decay × distance) ΔH ΔR, which makes them keep further off.
        decay: in that cost, per metre.
        probability: such as 0.9, to keep the distance from the regions that hold the person's joints that
            often.
    """

    min_distance: float = 0.2
    robot_priority: float = 1.0
    interaction_weight: float = 100.0
    decay: float = 5.0
    probability: float | None = None

    def __post_init__(self) -> None:
        check_number("min_distance", self.min_distance, 0, 10, "m")
        check_number("robot_priority", self.robot_priority, 1e-3, 1e3)
        check_number("interaction_weight", self.interaction_weight, 0, 1e6)
        check_number("decay", self.decay, 0.1, 30, "per metre")
        if self.probability is not None:
            check_number("probability", self.probability, 0.01, 0.99)
