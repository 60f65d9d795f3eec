"""From where the feet go to when each part of a sole is down."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ocp.body import GRAVITY, Body
from ocp.body.links import SIDES
from ocp.synthesis.tasks.stance import side_by_side
from ocp.world.contacts import Footstep
from ocp.world.schedule import ContactSchedule
from ocp.world.terrain import Terrain

# One foot comes flat as the other's ball lifts, this far into the double support, and the two share a knot.
# The heel has risen this share of a stride before the other foot lands.
ROLL = {"flat": 0.562, "heel rise": 0.103}
_FIRST_LIFT, _SETTLING = 0.5, 0.6  # s, to move the weight over one foot, and back between both
_STEP_FACTOR = 1.15


def pace_of(body: Body) -> float:
    """How many times longer than the default body this one takes over the same movement, as a pendulum."""
    return math.sqrt(body.leg_length / 0.92 * GRAVITY / body.gravity)


def froude(body: Body, speed: float) -> float:
    """People of any size move alike at the same v / √(g leg)."""
    return speed / math.sqrt(body.gravity * body.leg_length)


def usual_step(body: Body, speed: float) -> float:
    """People lengthen their steps about as the square root of their speed."""
    return _STEP_FACTOR * body.leg_length * math.sqrt(froude(body, speed))


def usual_speed(body: Body, step_length: float) -> float:
    return max(0.2, (step_length / usual_step(body, 1.0)) ** 2)


def double_support(body: Body, speed: float) -> float:
    """The share of a stride for which one double support lasts, about as in Schreiber and Moissenet."""
    return float(np.clip(0.18 - 0.144 * froude(body, speed), 0.07, 0.17))


@dataclass(frozen=True)
class Landing:
    """A foot lands `seconds` after the other, and both are then down for a `shared` part of twice that.

    It lands on its heel or on its toes. A foot that swings `backwards` left its last footprint by the heel.
    """

    side: str
    position: tuple[float, float]
    seconds: float
    shared: float
    heading: float = 0.0
    on_toes: bool = False
    backwards: bool = False
    free: bool = False


def footfall(step: Landing, strike: float, other: Landing, other_strike: float, then: Landing) -> Footstep:
    """The stance of `step`, which ends after the `other` foot has landed, and before its foot's next step."""
    both = 2 * other.seconds * other.shared
    rise, off = other_strike - 2 * other.seconds * ROLL["heel rise"], other_strike + both
    flat, ball_off = (
        strike + 2 * step.seconds * step.shared * ROLL["flat"],
        other_strike + both * ROLL["flat"],
    )
    heel_on, ball_on = (flat, strike) if step.on_toes else (strike, flat)
    heel_off, ball_off, toe_off = (off, ball_off, ball_off) if then.backwards else (rise, ball_off, off)
    if then.on_toes and not then.backwards:  # toes may overhang a step, so the ball stays down to the end
        ball_off = off
    parts = {"heel": (heel_on, heel_off), "ball": (ball_on, ball_off), "toe": (ball_on, toe_off)}
    return Footstep(step.side, step.position, (strike, off), heading=step.heading, free=step.free, **parts)


def striding(right: Landing, left: Landing, stride: tuple[float, float], terrain: Terrain) -> ContactSchedule:
    """A stride that repeats, from the right foot's strike."""
    period = right.seconds + left.seconds
    footsteps = [
        footfall(right, 0.0, left, left.seconds, right),
        footfall(left, left.seconds, right, period, left),
    ]
    return ContactSchedule(period, footsteps, stride=stride, terrain=terrain)


def stepping(body: Body, steps: Sequence[Landing], terrain: Terrain) -> ContactSchedule:
    """From standing at the origin, by alternate feet, to standing on the last two footprints."""
    first, pace = steps[0], pace_of(body)
    lift = _FIRST_LIFT * pace
    strikes = lift - 0.16 * first.seconds + np.cumsum([step.seconds for step in steps])
    duration = float(strikes[-1] + _SETTLING * pace)
    home = dict(zip(SIDES, side_by_side(body, (0.0, 0.0), terrain=terrain), strict=True))
    early = (0.0, lift - 0.2 * first.seconds)
    leaving = {"ball": early, "toe": early} if first.backwards else {"heel": early}
    footsteps = [replace(home.pop(first.side), during=(0.0, lift), **leaving)]  # type: ignore[arg-type]

    (standing,) = home.values()
    everyone = [Landing(standing.side, standing.position, 0.0, 0.0), *steps]
    times = [0.0, *strikes.tolist()]
    for index, (step, strike) in enumerate(zip(everyone, times, strict=True)):
        if index + 2 < len(everyone):
            footsteps.append(
                footfall(step, strike, everyone[index + 1], times[index + 1], everyone[index + 2])
            )
        else:
            flat = (strike + 2 * step.seconds * step.shared * ROLL["flat"], duration)
            late: dict[str, Any] = {"heel": flat} if step.on_toes else {"ball": flat, "toe": flat}
            footsteps.append(
                Footstep(step.side, step.position, (strike, duration), heading=step.heading, **late)
            )
    return ContactSchedule(duration, footsteps, terrain=terrain)
