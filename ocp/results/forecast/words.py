"""What the pages of a forecast and of a plan say, for a reader who knows neither Python nor the solver."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ocp.figure import Figure
from ocp.motion import Motion
from ocp.planning.plan import Plan
from ocp.prediction.forecast import Forecast
from ocp.prediction.model.metrics import position_error
from ocp.prediction.terms import Avoid, Floor, NoSkate, RateLimits, Reach, Term
from ocp.results.forecast.audit import avoids_of, clearance, goal_offsets, goals_of
from ocp.world.obstacles import Box, Capsule, Obstacle, Sphere

_STAYS = 0.1  # m that a pelvis may move on the spot
_ROBOTS = {"MobileBase": "a mobile base", "Arm": "an arm"}
_UNITS = {"SD": "times the usual error", "of bound": "of its limit"}


def forecast_verdict(forecast: Forecast, truth: Motion | None) -> str:
    """One sentence: where the person goes, what they meet on the way, and how true that proved."""
    travel = float(np.linalg.norm((forecast.positions[-1, 0] - forecast.observed.positions[-1, 0])[:2]))
    parts = ["stays on the spot" if travel < _STAYS else f"moves {_length(travel)}"]
    if goals := goals_of(forecast):
        miss = max(np.linalg.norm(goal_offsets(goal, forecast.motion), axis=1).min() for goal in goals)
        which = "the goal" if len(goals) == 1 else f"all {len(goals)} goals"
        parts.append(f"reaches {which}" if miss < 0.03 else f"comes within {_length(miss)} of {which}")
    if avoids := avoids_of(forecast):
        gap, which = clearance(avoids, forecast.motion).min(), "the obstacle" + "s" * (len(avoids) > 1)
        parts.append(f"keeps clear of {which}" if gap > -0.005 else f"goes {_length(-gap)} into {which}")
    sentence = f"In {forecast.horizon:.2g} s the person {_listed(parts)}"
    if truth is None:
        return f"{sentence}."
    frames = len(truth.time)
    error = _length(float(position_error(forecast.positions[frames - 1], truth.positions[-1])))
    when = "at the end" if frames == len(forecast.time) else f"after {frames / truth.fps:.2g} s"
    return f"{sentence}; the recording is {error} away {when}."


def plan_verdict(plan: Plan) -> str:
    gap = plan.apart.least_distance
    apart = "collide" if gap < 0 else f"come within {gap:.2f} m"
    together = f"planned together, they keep {plan.together.least_distance:.2f} m between them"
    return f"Planned apart, person and robot {apart}; {together}."


def facts(forecast: Forecast, summary: Mapping[str, Any]) -> dict[str, str]:
    inputs = summary["inputs"]
    said = {
        "Recording": inputs["recording"],
        "Seen up to": f"{inputs['at']:.2f} s",
        "Looking ahead": f"{inputs['horizon']:.3g} s"
        + ", the likeliest time to arrive" * inputs.get("search", 0),
        "Network": inputs["network"],
        "Required": "; ".join(map(_term, forecast.constraints)),
        "Preferred": "; ".join(map(_term, forecast.costs)),
    }
    if "robot" in inputs:
        priority, regions = inputs["robot_priority"], inputs["probability"]
        said["Robot"] = _ROBOTS.get(inputs["robot"], "your own")
        said["Distance to keep"] = f"{inputs['min_distance']:g} m from the person"
        said["Distance to keep"] += f"'s {100 * regions:g}% regions" if regions else ""
        yielding = "both" if 0.5 <= priority <= 2 else f"mostly the {'robot' if priority < 1 else 'person'}"
        said["Who gives way"] = f"{yielding} (the robot's priority is {priority:g})"
    said["Computed in"] = f"{sum(summary['seconds'].values()):.2g} s"
    return {name: text for name, text in said.items() if text}


def plain(figures: Iterable[Figure]) -> list[Figure]:
    return [
        replace(figure, description=spoken(figure.description), unit=_UNITS.get(figure.unit, figure.unit))
        for figure in figures
    ]


def spoken(text: str) -> str:
    """With "right_wrist" as "right wrist", and the audit's shorthand spelt out."""
    text = text.replace("the terms bent the forecast, in the network's own errors", "the forecast was bent")
    return re.sub(r"(?<=Distance of )(?!the )", "the ", text).replace("_", " ")


def _term(term: Term) -> str:
    if isinstance(term, Reach):
        place = f"over {_place(term.point[:2])}" if term.ignore_height else f"at {_place(term.point)}"
        return (
            f"the {spoken(term.joint)} {place} {'at the end' if term.at is None else f'after {term.at:g} s'}"
        )
    if isinstance(term, Avoid):
        return f"{_length(term.margin) + ' ' if term.margin else ''}clear of {_obstacle(term.obstacle)}"
    if isinstance(term, Floor):
        return "above the floor"
    if isinstance(term, NoSkate):
        return "planted feet do not slide"
    return "joints turn no faster than people's do" if isinstance(term, RateLimits) else "a term of your own"


def _obstacle(obstacle: Obstacle) -> str:
    if isinstance(obstacle, Sphere):
        return f"a ball of radius {_length(obstacle.radius)} at {_place(obstacle.centre)}"
    if isinstance(obstacle, Box):
        return (
            f"a box of {' × '.join(f'{edge:.3g}' for edge in obstacle.size)} m at {_place(obstacle.centre)}"
        )
    if isinstance(obstacle, Capsule):
        ends = f"from {_place(obstacle.start)} to {_place(obstacle.end)}"
        return f"a rod of radius {_length(obstacle.radius)} {ends}"
    return "a shape of your own"


def _place(point: Sequence[float]) -> str:
    return f"({', '.join(f'{round(value, 2) + 0.0:g}' for value in point)}) m"


def _length(metres: float) -> str:
    return f"{100 * metres:.0f} cm" if metres < 0.995 else f"{metres:.1f} m"


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
