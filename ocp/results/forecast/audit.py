"""The figures by which a forecast is checked, measured on the motion and not taken from the solver."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.figure import Figure
from ocp.motion import Motion
from ocp.prediction.forecast import Forecast
from ocp.prediction.model.kinematics import POINTS, points_of
from ocp.prediction.model.metrics import foot_skate, key_joint_error
from ocp.prediction.terms import Avoid, RateLimits, Reach
from ocp.results.figures_only import least


def goals_of(forecast: Forecast) -> list[Reach]:
    return [term for term in (*forecast.constraints, *forecast.costs) if isinstance(term, Reach)]


def avoids_of(forecast: Forecast) -> list[Avoid]:
    return [term for term in (*forecast.constraints, *forecast.costs) if isinstance(term, Avoid)]


def goal_offsets(goal: Reach, motion: Motion) -> Floats:
    """From the goal to its joint in each frame, along the axes that count."""
    offsets = points_of(motion)[:, POINTS.index(goal.joint)] - goal.point
    return np.asarray(offsets[:, :2] if goal.ignore_height else offsets)


def clearance(avoids: Sequence[Avoid], motion: Motion) -> Floats:
    """From the body to the nearest obstacle in each frame."""
    return np.asarray(np.min([avoid.clearance(motion) for avoid in avoids], axis=0))


def errors(motion: Motion, truth: Motion) -> Floats:
    """The summed distance of the key joints from the recorded ones, in each frame of `truth`."""
    return key_joint_error(motion.positions[: len(truth.time)], truth.positions)


def audit(forecast: Forecast, truth: Motion | None) -> list[Figure]:
    """Each figure of the motion, and after it that of the raw forecast if the two differ."""
    versions = {"": forecast.motion} | ({} if forecast.solution is None else {"raw_": forecast.raw})
    measured = [_measure(forecast, motion, truth, prefix) for prefix, motion in versions.items()]
    figures = [figure for pair in zip(*measured, strict=True) for figure in pair]
    if forecast.solution is not None:
        description = "How far the terms bent the forecast, in the network's own errors"
        figures.append(Figure("deviation", description, forecast.deviation, "SD", None, None))
    return figures


def _rate_figures(forecast: Forecast, motion: Motion, prefix: str, whose: str) -> list[Figure]:
    """For each rate that is limited, its peak under the tightest of the terms."""
    if forecast.solution is None:
        return []
    peaks = [
        peak
        for term in (*forecast.constraints, *forecast.costs)
        if isinstance(term, RateLimits)
        for peak in term.peaks(forecast.solution.network, forecast.observed, motion)
    ]
    figures = []
    for rate in dict.fromkeys(peak.rate for peak in peaks):
        peak = max((peak for peak in peaks if peak.rate == rate), key=lambda peak: peak.share)
        description = f"Largest angular {rate} over its bound ({peak.joint} about {peak.axis}){whose}"
        figures.append(Figure(f"{prefix}peak_{rate}", description, peak.share, "of bound", None, peak.time))
    return figures


def _measure(forecast: Forecast, motion: Motion, truth: Motion | None, prefix: str) -> list[Figure]:
    figures, whose = [], ", unrefined" if prefix else ""
    now, seen = float(forecast.observed.time[-1]), Counter[str]()
    for goal in goals_of(forecast):
        seen[goal.joint] += 1
        name = f"{prefix}goal_error_{goal.joint}" + (f"_{seen[goal.joint]}" if seen[goal.joint] > 1 else "")
        when = min(now + (goal.at or np.inf), float(motion.time[-1]))
        offsets = np.vstack([goal_offsets(goal, forecast.observed)[-1:], goal_offsets(goal, motion)])
        miss = np.linalg.norm([np.interp(when, [now, *motion.time], axis) for axis in offsets.T])
        figures.append(
            Figure(name, f"Distance of {goal.joint} from its goal{whose}", float(miss), "m", None, when)
        )
    if avoids := avoids_of(forecast):
        description = f"Least distance of the body from an obstacle{whose}"
        figures.append(least(f"{prefix}clearance", description, clearance(avoids, motion), motion.time))
    figures += _rate_figures(forecast, motion, prefix, whose)
    if truth is not None:
        description = f"Summed distance of the nine key joints from the recording{whose}"
        error = float(errors(motion, truth)[-1])
        figures.append(Figure(f"{prefix}summed_error", description, error, "m", None, float(truth.time[-1])))
    skate = float(foot_skate(np.concatenate([forecast.observed.positions[-1:], motion.positions])))
    return [
        *figures,
        Figure(
            f"{prefix}foot_skate", f"Mean speed of the slowest ankle or toe{whose}", skate, "m/s", None, None
        ),
    ]
