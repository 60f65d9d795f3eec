"""What the reports of a forecast and of a plan show."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from ocp.arrays import Floats
from ocp.figure import Figure
from ocp.motion import Motion
from ocp.planning.plan import Plan
from ocp.prediction.forecast import Forecast
from ocp.prediction.terms import Reach
from ocp.report.drawing import colours
from ocp.report.html.charts import Chart
from ocp.report.pages.forecast import curve, forecast_page
from ocp.report.scenes.forecast import person, robot
from ocp.results.forecast.audit import avoids_of, clearance, errors, goal_offsets, goals_of

_Futures = Sequence[tuple[str, str, Motion]]  # name, colour, motion


def prediction_page(
    forecast: Forecast, truth: Motion | None, audit: Sequence[Figure], facts: Mapping[str, str]
) -> str:
    futures = [("Raw", colours.RAW, forecast.raw)]
    if forecast.solution is not None:
        futures.append(("Refined", colours.REFINED, forecast.motion))
    charts = []
    if truth is not None:
        title = "Summed error of the nine key joints"
        charts.append(_chart(title, "m", partial(errors, truth=truth), futures, forecast))
        futures.insert(0, ("Truth", colours.TRUTH, truth))
    return forecast_page(
        [person("Observed", colours.OBSERVED, forecast.observed), *(person(*future) for future in futures)],
        title=f"Forecast from {forecast.observed.time[-1]:.2f} s",
        obstacles=[avoid.obstacle for avoid in avoids_of(forecast)],
        goals=[np.array(goal.point) for goal in goals_of(forecast)],
        curves=charts + _person_charts(futures, forecast),
        audit=audit,
        facts=facts,
    )


def plan_page(plan: Plan, audit: Sequence[Figure], facts: Mapping[str, str]) -> str:
    together, apart, forecast = plan.together, plan.apart, plan.together.person
    futures = [("Apart", colours.RAW, apart.person.motion), ("Together", colours.REFINED, forecast.motion)]
    time, clock = forecast.time, _clock(forecast)
    distances = [
        curve("Apart", colours.RAW, time, apart.distances, clock),
        curve("Together", colours.REFINED, time, together.distances, clock),
        curve("Limit", colours.INK, time, np.full(len(time), plan.min_distance), clock, "dot"),
    ]
    versions = [
        person("Observed", colours.OBSERVED, forecast.observed),
        person("Person apart", colours.RAW, apart.person.motion, shown=False),
        robot("Robot apart", colours.ROBOT_APART, apart.robot, forecast.observed.time, shown=False),
        person("Person", colours.REFINED, forecast.motion),
        robot("Robot", colours.ROBOT, together.robot, forecast.observed.time),
    ]
    return forecast_page(
        versions,
        title="A person and a robot, planned together",
        obstacles=[avoid.obstacle for avoid in avoids_of(forecast)],
        goals=[
            np.array(point)
            for point in (*(goal.point for goal in goals_of(forecast)), together.robot.robot.goal)
        ],
        curves=[
            Chart("Distance between person and robot", "m", distances),
            *_person_charts(futures, forecast),
        ],
        audit=audit,
        facts=facts,
    )


def _person_charts(futures: _Futures, forecast: Forecast) -> list[Chart]:
    charts = [
        _chart(f"Distance of {goal.joint} from its goal", "m", partial(_distance, goal), futures, forecast)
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
