"""How well a tracked trajectory follows its recording, and how well its forces explain it."""

import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE, FOOT_POINTS
from ocp.figure import Figure
from ocp.tracking.tracker import Tracking


def _heights(tracking: Tracking) -> Floats:
    points, floor = tracking.trajectory.contact_positions[:, : len(FOOT_POINTS)], tracking.scaling.floor
    return floor.above(points) if floor.slope else points[..., 2]


def quality(tracking: Tracking) -> list[Figure]:
    t, seen = tracking.trajectory, tracking.seen

    def rms(name: str, description: str, series: Floats, unit: str) -> Figure:
        return Figure(name, description, float(np.sqrt(np.nanmean(series**2))), unit, None, None)

    def peak(name: str, description: str, series: Floats, unit: str, time: Floats = t.time) -> Figure:
        return Figure(
            name, description, float(max(series.max(), 0)), unit, None, float(time[series.argmax()])
        )

    errors = 1e3 * tracking.errors[:, [landmark.real for landmark in seen.landmarks]]
    force, moment = (100 * np.linalg.norm(part, axis=1) / t.body.weight for part in t.unexplained())
    lower, upper = np.array([joint.range for joint in t.body.coordinates[BASE:]]).T
    beyond = np.maximum(lower - t.q[:, BASE:], t.q[:, BASE:] - upper).max(axis=1)
    sinking = -1e3 * _heights(tracking).min(axis=1)
    return [
        rms("point_error_rms", "Distance to the recorded points, RMS", errors, "mm"),
        peak(
            "point_error_peak",
            "Distance to a recorded point, peak",
            np.nan_to_num(errors).max(axis=1),
            "mm",
            seen.time,
        ),
        rms("residual_force_rms", "Force left unexplained, RMS", force, "% of body weight"),
        peak("residual_force_peak", "Force left unexplained, peak", force, "% of body weight"),
        rms("residual_moment_rms", "Moment left unexplained, RMS", moment, "% of body weight × 1 m"),
        peak("penetration", "Depth below the floor", sinking, "mm"),
        peak("range_excess", "Joint beyond the body's range", beyond, "rad"),
    ]
