"""A result against the user's own recording."""

import json
import math
from dataclasses import dataclass
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ocp.api.result import Result, load_result
from ocp.api.tracking import track
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.formats.atomic import replacing_folder
from ocp.formats.disk import AnyPath
from ocp.formats.ownership import SUMMARY
from ocp.motion import Recording
from ocp.report.bands import Comparison
from ocp.report.own_recording import compare_cycles, comparison_page, whole_movement
from ocp.synthesis.gait_cycles import GaitCycle, gait_cycles, heel_strikes

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Agreement:
    """What `compare` returns. `span` is "gait cycle" or "movement"; `str` gives a line for each curve."""

    span: str
    _curves: list[Comparison]
    _names: tuple[str, str]

    def __str__(self) -> str:
        lines = [
            f"  {item.coordinate:<14} RMSE {item.rmse:5.1f} {item.unit}, correlation {item.correlation:.2f}"
            for item in self._curves
        ]
        return "\n".join([f"Over one {self.span}:", *lines])

    @property
    def summary(self) -> dict[str, Any]:
        curves = {
            item.coordinate: {
                "unit": item.unit,
                "recorded_cycles": item.cycles,
                "rmse": item.rmse,
                "offset": item.offset,
                "correlation": None if math.isnan(item.correlation) else item.correlation,
                "result": item.curve.tolist(),
                "recorded_mean": item.mean.tolist(),
                "recorded_sd": item.sd.tolist(),
            }
            for item in self._curves
        }
        inputs = dict(zip(("result", "recording"), self._names, strict=True))
        return {"format_version": FORMAT_VERSION, "inputs": inputs, "span": self.span, "curves": curves}

    def save(self, folder: AnyPath) -> Path:
        target = Path(folder).expanduser()
        if (target / "motion.npz").exists():
            raise InputError(f"Cannot write to {folder}: it holds a motion. Choose another folder.")
        page = comparison_page(" against ".join(self._names), self._curves, self.span)
        with replacing_folder(folder) as new:
            (new / SUMMARY).write_text(json.dumps(self.summary, indent=2) + "\n", encoding="utf-8")
            (new / "report.html").write_text(page, encoding="utf-8", errors="replace")
        return target


def compare(
    result: Result | AnyPath, recording: Result | Recording | AnyPath, *, progress: bool = True
) -> Agreement:
    """Lay the leg angles and pelvis height of a result, or its folder, over those of a recording.

    The recording is tracked first, unless it is already a result. If the result walks, both are cut into
    gait cycles. Otherwise each is taken as one movement, without the stillness before and after it.
    """
    if isinstance(result, str | PathLike):
        result = load_result(result)
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result or a result folder, not a {type(result).__name__}.")
    if isinstance(recording, str | PathLike) and Path(recording).expanduser().is_dir():
        recording = load_result(recording)
    if not isinstance(recording, Result):
        recording = track(recording, mass=result.body.mass, sex=result.body.sex, progress=progress)
    if cycles := _cycles(result):
        span, recorded = "gait cycle", _cycles(recording)
    else:
        span, cycles = "movement", whole_movement(result, "result")
        recorded = whole_movement(recording, "recording")
    names = result.summary["inputs"]["motion"], recording.summary["inputs"]["motion"]
    return Agreement(span, compare_cycles(result, cycles, recording, recorded), names)


def _cycles(motion: Result) -> list[GaitCycle]:
    inputs = motion.summary["inputs"]
    if inputs["formulation"] != "tracking":
        return gait_cycles(motion, periodic=inputs["periodic"])
    # A recorded walk need not end with a closing step, so its last cycle counts too.
    return [
        GaitCycle(side, np.arange(start, end + 1))
        for side in SIDES
        for start, end in pairwise(heel_strikes(motion, side))
    ]
