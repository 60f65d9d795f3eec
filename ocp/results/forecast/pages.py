"""What the reports of a forecast and of a plan show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.figure import Figure
from ocp.motion import Motion
from ocp.motion.cutting import pick
from ocp.planning.plan import Plan
from ocp.prediction.forecast import Forecast
from ocp.prediction.model.metrics import position_error
from ocp.prediction.terms import Reach
from ocp.report.drawing import colours
from ocp.report.html.charts import Chart
from ocp.report.pages.forecast import curve, forecast_page
from ocp.report.scenes.forecast import Doubt, Version, person, robot
from ocp.results.forecast import words
from ocp.results.forecast.audit import avoids_of, clearance, goal_offsets, goals_of

_Futures = Sequence[tuple[str, str, Motion]]  # name, colour, motion
_PROBABILITY, _SAMPLES = 0.9, 8  # of the regions and the futures that are drawn


def prediction_page(
    forecast: Forecast,
    truth: Motion | None,
    samples: Floats | None,
    audit: Iterable[Figure],
    summary: Mapping[str, Any],
) -> str:
    futures = [("Forecast", colours.REFINED, forecast.motion)]
    if forecast.solution is not None:
        futures.insert(0, ("Unrefined", colours.RAW, forecast.raw))
    doubt = _doubt(forecast, _PROBABILITY, samples)
    charts = _joint_error_charts(futures, forecast, truth, doubt)
    if truth is not None:
        futures.insert(0, ("Truth", colours.TRUTH, truth))
    return forecast_page(
        [_observed(forecast), *(person(*future, shown=future[0] != "Unrefined") for future in futures)],
        title=f"Forecast from {forecast.observed.time[-1]:.2f} s",
        verdict=words.forecast_verdict(forecast, truth),
        opening=float(forecast.time[-1]),
        doubt=doubt,
        obstacles=[avoid.obstacle for avoid in avoids_of(forecast)],
        goals=[np.array(goal.point) for goal in goals_of(forecast)],
        curves=charts + _person_charts(futures, forecast),
        audit=words.plain(audit),
        facts=words.facts(forecast, summary),
    )


def plan_page(plan: Plan, audit: Iterable[Figure], summary: Mapping[str, Any]) -> str:
    together, apart, forecast = plan.together, plan.apart, plan.together.person
    futures = [("Apart", colours.RAW, apart.person.motion), ("Together", colours.REFINED, forecast.motion)]
    time, clock = forecast.time, _clock(forecast)
    distances = [
        curve("Apart", colours.RAW, time, apart.distances, clock),
        curve("Together", colours.REFINED, time, together.distances, clock),
        curve("Limit", colours.INK, time, np.full(len(time), plan.min_distance), clock, "dot"),
    ]
    probability = summary["inputs"]["probability"]
    if together.region_distances is not None:
        distances.append(curve("From the regions", colours.SAMPLE, time, together.region_distances, clock))
    # The regions are those that the plan kept clear of: the person's alone, moved with them.
    doubt = _doubt(apart.person, probability or _PROBABILITY, None)
    if doubt is not None:
        samples = doubt.samples + forecast.positions - doubt.positions
        doubt = replace(doubt, positions=forecast.positions, samples=samples)
    versions = [
        _observed(forecast),
        person("Person apart", colours.RAW, apart.person.motion, shown=False),
        robot("Robot apart", colours.ROBOT_APART, apart.robot, forecast.observed.time, shown=False),
        person("Person", colours.REFINED, forecast.motion),
        robot("Robot", colours.ROBOT, together.robot, forecast.observed.time),
    ]
    return forecast_page(
        versions,
        title="A person and a robot, planned together",
        verdict=words.plan_verdict(plan),
        opening=float(time[together.distances.argmin()]),
        doubt=doubt,
        obstacles=[avoid.obstacle for avoid in avoids_of(forecast)],
        goals=[
            np.array(point)
            for point in (*(goal.point for goal in goals_of(forecast)), together.robot.robot.goal)
        ],
        curves=[
            Chart("Distance between person and robot", "m", distances),
            *_person_charts(futures, forecast),
        ],
        audit=words.plain(audit),
        facts=words.facts(forecast, summary),
    )


def _observed(forecast: Forecast) -> Version:
    """The last pose that was seen stays, so that any later frame shows where the forecast started."""
    seen = forecast.observed
    frames = np.minimum(np.arange(len(seen.time) + len(forecast.time)), len(seen.time) - 1)
    return person("Observed", colours.OBSERVED, pick(seen, frames, seen.start))


def _doubt(forecast: Forecast, probability: float, samples: Floats | None) -> Doubt | None:
    try:
        radii = forecast.radius(probability=probability)
    except InputError:  # a network of the first release does not know its errors
        return None
    drawn = forecast.sample(_SAMPLES) if samples is None else samples[:_SAMPLES]
    return Doubt(forecast.positions, radii, probability, drawn)


def _joint_error_charts(
    futures: _Futures, forecast: Forecast, truth: Motion | None, doubt: Doubt | None
) -> list[Chart]:
    traces, title = [], "How far the joints may be off"
    if truth is not None:
        title, true = "Mean distance of the joints from the truth", truth.positions
        traces = _chart(
            title, "m", lambda m: position_error(m.positions[: len(true)], true), futures, forecast
        ).traces
    if doubt is not None:
        radius = doubt.radii.mean(axis=1)
        traces.append(curve(doubt.name, colours.SAMPLE, forecast.time, radius, _clock(forecast), "dot"))
    return [Chart(title, "m", traces)] if traces else []


def _person_charts(futures: _Futures, forecast: Forecast) -> list[Chart]:
    charts = [
        _chart(
            words.spoken(f"Distance of {goal.joint} from its goal"),
            "m",
            partial(_distance, goal),
            futures,
            forecast,
        )
        for goal in goals_of(forecast)
    ]
    if avoids := avoids_of(forecast):
        charts.append(
            _chart("Distance from the obstacles", "m", partial(clearance, avoids), futures, forecast)
        )

    def speed(motion: Motion) -> Floats:
        steps = np.diff(motion.root_positions, axis=0, prepend=forecast.observed.root_positions[-1:])
        return np.asarray(np.linalg.norm(steps[:, :2], axis=1) * motion.fps)

    return [*charts, _chart("Speed of the pelvis over the floor", "m/s", speed, futures, forecast)]


def _distance(goal: Reach, motion: Motion) -> Floats:
    return np.asarray(np.linalg.norm(goal_offsets(goal, motion), axis=1))


def _chart(
    title: str, unit: str, measure: Callable[[Motion], Floats], futures: _Futures, forecast: Forecast
) -> Chart:
    traces = []
    for name, colour, motion in futures:
        values = measure(motion)
        traces.append(curve(name, colour, motion.time[: len(values)], values, _clock(forecast)))
    return Chart(title, unit, traces)


def _clock(forecast: Forecast) -> Floats:
    return np.concatenate([forecast.observed.time, forecast.time])
