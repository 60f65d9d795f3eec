"""One step to the side."""

from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import check_name, check_number
from ocp.synthesis.contacts import ContactSchedule, Footstep
from ocp.synthesis.task import Task
from ocp.synthesis.tasks.common import ankle_offset, natural_costs, physical_constraints, standing

# When each foot lifts and lands, as shares of the duration.
LEADING_SWING, TRAILING_SWING = (0.22, 0.42), (0.57, 0.77)
HEEL_LAG = 0.05  # the heel rises before the forefoot and lands after it


def side_step(body: Body, *, side: str = "right", distance: float = 0.4, duration: float = 2.0) -> Task:
    """From standing, step `distance` metres to the "right" or "left", and bring the other foot after."""
    check_name("side", side, SIDES)
    distance = check_number("distance", distance, 0.05, 1.2 * body.leg_length, "m for this body")
    duration = check_number("duration", duration, 0.8, 10, "s")
    shift = -distance if side == "right" else distance

    footsteps = []
    for foot in SIDES:
        lift, landing = (share * duration for share in (LEADING_SWING if foot == side else TRAILING_SWING))
        y, lag = ankle_offset(body, foot), HEEL_LAG * duration
        footsteps += [
            Footstep(foot, (0, y), (0, lift), heel=(0, lift - lag)),
            Footstep(foot, (0, y + shift), (landing, duration), heel=(landing + lag, duration)),
        ]
    return Task(
        body,
        ContactSchedule(duration, footsteps),
        natural_costs({"hip_adduction_*": 0.1, "subtalar_*": 0.2}),
        [*physical_constraints(), standing(body, 0.0), standing(body, duration, (0.0, shift))],
        name="side-step",
        settings={"side": side, "distance": distance, "duration": duration},
    )
