"""Walking: one periodic stride, or any number of steps from rest to rest."""

import math

from ocp.body import GRAVITY, Body
from ocp.errors import InputError, check_number, check_whole
from ocp.synthesis.constraints import NoSelfCollision
from ocp.synthesis.costs import Posture
from ocp.synthesis.problem.task import FreeTiming, Task
from ocp.synthesis.problem.terms import Cost
from ocp.synthesis.tasks.common import ankle_offset, physical_constraints, standing
from ocp.synthesis.tasks.route import Route, turning
from ocp.synthesis.tasks.walking_style import (
    BALL_OFF,
    FOOT_FLAT,
    HEEL_OFF,
    STEP_WIDTH,
    TOE_OFF,
    TOE_OUT,
    walking_costs,
)
from ocp.world.contacts import ContactSchedule, Footstep
from ocp.world.ground import check_slope

_SHARPEST = 0.8  # rad of turn a step; beyond it people pivot on the standing foot


def gait(
    body: Body,
    *,
    speed: float = 1.25,
    step_length: float | None = None,
    slope: float = 0.0,
    free_timing: bool = False,
) -> Task:
    """One stride from right heel strike to the next, at `speed` m/s, that repeats for ever.

    The floor rises at `slope` radians, and speed and step length are measured along it.
    With `free_timing` the solver chooses the durations of the phases, and the step length unless it is given.
    """
    if not isinstance(free_timing, bool):
        raise InputError(f"free_timing must be true or false, not {free_timing!r}.")
    timing = FreeTiming(step_length=step_length is None) if free_timing else None
    speed, step_length = _pace(body, speed, step_length)
    period = 2 * step_length / speed
    footsteps = [
        _rolling(body, "right", 0.0, 0.0, period / 2, period),
        _rolling(body, "left", step_length, period / 2, period, period),
    ]
    route = Route(check_slope(slope))
    schedule = ContactSchedule(
        period, [*map(route.lay, footsteps)], stride=route.place(2 * step_length), slope=slope
    )
    settings = {"speed": speed, "step_length": step_length} | _unless_zero(slope=slope)
    # The swinging foot passes the other leg between two nodes, and would graze it at the usual gap.
    constraints = [
        NoSelfCollision(gap=0.015) if isinstance(term, NoSelfCollision) else term
        for term in physical_constraints()
    ]
    return Task(
        body,
        schedule,
        walking_costs() + _steadying(body, slope),
        constraints,
        name="gait",
        settings=settings,
        timing=timing,
    )


def walk(
    body: Body,
    *,
    steps: int = 4,
    step_length: float | None = None,
    speed: float | None = None,
    slope: float = 0.0,
    turn: float = 0.0,
) -> Task:
    """From standing, `steps` steps forward with the right foot first, and one more to close the feet.

    The walk covers steps × step_length. `speed` is that of the steps in the middle; by default it is
    1.1 m/s, or the usual speed for `step_length` if that is given.

    The floor rises along x at `slope` radians. With `turn` the walk follows an arc through that many
    radians to the left, and ends in the new heading.
    """
    steps = check_whole("steps", steps, 1, 200)
    if speed is None:
        speed = 1.1 if step_length is None else _usual_speed(body, _checked_step(body, step_length))
    speed, step_length = _pace(body, speed, step_length)
    period = 2 * step_length / speed
    # Before the first lift the weight has to move over the other foot, and after the last step back.
    lift, settle = 0.5, 0.6
    first_strike = lift + 0.42 * period
    strikes = [first_strike + step * period / 2 for step in range(steps + 1)]
    strikes[1:] = [time + 0.04 * period for time in strikes[1:]]
    duration, distance = strikes[-1] + settle, steps * step_length
    route = Route(check_slope(slope), _checked_turn(turn, steps) / distance)
    sides = ["right", "left"]

    footsteps = [
        Footstep("right", (0, ankle_offset(body, "right")), (0, lift), heel=(0, lift - 0.1 * period)),
        _rolling(body, "left", 0.0, None, strikes[0], period),
    ]
    for step, strike in enumerate(strikes):
        side = sides[step % 2]
        if step < steps - 1:
            footsteps.append(
                _rolling(body, side, (step + 1) * step_length, strike, strikes[step + 1], period)
            )
        else:
            flat = (strike + FOOT_FLAT * period, duration)
            position = (distance, ankle_offset(body, side))
            footsteps.append(Footstep(side, position, (strike, duration), ball=flat, toe=flat))

    ends = [
        standing(body, 0.0, slope=slope),
        standing(body, duration, position=route.place(distance), heading=turn, slope=slope),
    ]
    constraints = [*physical_constraints(), *ends]
    settings = {"steps": steps, "step_length": step_length, "speed": speed} | _unless_zero(
        slope=slope, turn=turn
    )
    schedule = ContactSchedule(duration, [*map(route.lay, footsteps)], slope=slope)
    costs = walking_costs() + _steadying(body, slope)
    if turn:  # at a heel strike the pelvis is halfway between two footprints
        halfway = [(strike, turn * (step + 0.5) / steps) for step, strike in enumerate(strikes[:-1])]
        costs = turning(costs, [(lift, 0.0), *halfway, (strikes[-1], turn)])
    return Task(body, schedule, costs, constraints, name="walk", settings=settings)


def _steadying(body: Body, slope: float) -> list[Cost]:
    """Where the legs' effort is dearer than on the level, dropping a hip or flinging an arm would pay.

    The weights grow from zero, so that a study over slope or strength has no jump at the usual walk.
    """
    weakness = 1 - min([1.0, *body.strength.values()])
    if not (slope or weakness):
        return []
    weights = {
        "pelvis_list": 200 * abs(slope) + 10 * weakness,
        "lumbar_extension": 100 * max(-slope, 0),  # people lean into a climb, but hardly back from a descent
        "arm_flex_*": abs(slope) + 0.4 * weakness,
    }
    return [Posture(weights)]


def _unless_zero(**settings: float) -> dict[str, float]:
    return {name: float(value) for name, value in settings.items() if value}


def _checked_turn(turn: float, steps: int) -> float:
    size = abs(check_number("turn", turn))
    if size > 7:  # more than a full circle, however it is rounded
        raise InputError(f"turn is in radians: {turn:g} looks like degrees. Use {math.radians(turn):.3g}.")
    if size > _SHARPEST * steps:
        raise InputError(
            f"turn can be at most {_SHARPEST} rad a step, so {turn:g} rad needs "
            f"{math.ceil(size / _SHARPEST)} steps or more, not {steps}."
        )
    return float(turn)


def _rolling(
    body: Body, side: str, x: float, strike: float | None, other_strike: float, period: float
) -> Footstep:
    """Heel strike, roll and toe-off; with no `strike`, a foot that has been standing since the start."""
    heel_off, ball_off, toe_off = (
        other_strike + (share - 0.5) * period for share in (HEEL_OFF, BALL_OFF, TOE_OFF)
    )
    y, heading = ankle_offset(body, side), 0.0
    if strike is None:
        strike = flat = 0.0
    else:
        flat, y, heading = strike + FOOT_FLAT * period, STEP_WIDTH * y, math.copysign(TOE_OUT, y)
    return Footstep(
        side,
        (x, y),
        (strike, toe_off),
        heading=heading,
        heel=(strike, heel_off),
        ball=(flat, ball_off),
        toe=(flat, toe_off),
    )


# People lengthen their steps about as the square root of their speed: step / leg = 1.12 √(v / √(g leg)).
_STEP_FACTOR = 1.12


def _usual_speed(body: Body, step_length: float) -> float:
    return max(
        0.2, (step_length / body.leg_length / _STEP_FACTOR) ** 2 * math.sqrt(GRAVITY * body.leg_length)
    )


def _checked_step(body: Body, step_length: float) -> float:
    return check_number("step_length", step_length, 0.05, 1.3 * body.leg_length, "m for this body")


def _pace(body: Body, speed: float, step_length: float | None) -> tuple[float, float]:
    speed, leg = check_number("speed", speed, 0.1, 3.0, "m/s"), body.leg_length
    if step_length is None:
        step_length = _STEP_FACTOR * leg * math.sqrt(speed / math.sqrt(GRAVITY * leg))
    step_length = _checked_step(body, step_length)
    check_number("The time of a step, step_length / speed,", step_length / speed, 0.2, 3.0, "s")
    return speed, step_length
