"""What the result folders of a forecast and of a plan have in common."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ocp.figure import Figure
from ocp.files.disk import AnyPath, as_path
from ocp.files.ownership import MOTION
from ocp.formats.skeletons.bvh_writer import write_bvh
from ocp.formats.skeletons.npz import write_npz
from ocp.motion import Motion
from ocp.motion.keypoints import Keypoints
from ocp.prediction.forecast import Forecast
from ocp.prediction.stream import Observation
from ocp.results.figures_only import summary_of
from ocp.results.folder import REPORT, write_text, writing_folder


def summarize(
    kind: str,
    forecast: Forecast,
    recording: Observation,
    settings: Mapping[str, Any],
    figures: Mapping[str, Figure],
) -> dict[str, Any]:
    source = None if isinstance(recording, Keypoints) else recording.source
    inputs = {
        "recording": (source and source.path) or None,
        "at": round(float(forecast.observed.time[-1]), 9),
        "horizon": forecast.horizon,
        "network": forecast.network,
        "costs": list(map(repr, forecast.costs)),
        "constraints": list(map(repr, forecast.constraints)),
    }
    outcome = None if forecast.solution is None else forecast.solution.outcome
    summary = summary_of(kind, inputs | dict(settings), outcome, forecast.seconds, figures)
    summary["solver"]["iterations"] = forecast.iterations  # of all starts
    return summary


def write_folder(
    folder: AnyPath, motion: Motion, arrays: Mapping[str, ArrayLike], summary: Mapping[str, Any], page: str
) -> Path:
    """`arrays` join those of the motion in motion.npz."""
    with writing_folder(folder, summary, [summary["inputs"]["recording"]]) as new:
        write_npz(motion, new / MOTION, arrays)
        write_bvh(motion, new / "motion.bvh")
        write_text(new / REPORT, page)
    return as_path(folder)
