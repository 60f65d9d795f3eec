"""How a person and a robot share the room."""

from dataclasses import dataclass

from ocp.errors import check_number


@dataclass(frozen=True, kw_only=True)
class Coordination:
    """`min_distance` is kept between the surfaces of the two in every frame.

    `robot_priority` multiplies the robot's costs: well below 1 the robot gives way, well above 1 the person.
    `interaction_weight` is that of Σ exp(−`decay` × distance) ΔH ΔR, which makes them keep further off.
    With a `probability`, the distance is kept from the regions that hold the person's joints that often.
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
