"""A result against the user's own recording."""

import json
import math
from collections.abc import Mapping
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
from ocp.formats.disk import AnyPath, as_path
from ocp.formats.ownership import SUMMARY
from ocp.motion import Recording
from ocp.report.comparison import Comparison
from ocp.report.own_recording import compare_cycles, comparison_page
from ocp.synthesis.gait_cycles import GaitCycle, gait_cycles, heel_strikes
from ocp.synthesis.movements import moving, repetitions, speed_of

FORMAT_VERSION = 1
_STILL = 0.02  # m/s
_MOST_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Agreement:
    """What `compare` returns. `span` is "gait cycle" or "movement"; `str` gives a line for each curve."""

    span: str
    _curves: list[Comparison]
    _names: tuple[str, str]
    _recorded: list[tuple[float, float]]  # s

    @property
    def _found(self) -> str:
        times = ", ".join(f"{start:.2f} to {end:.2f}" for start, end in self._recorded[:_MOST_LISTED])
        count, more = len(self._recorded), ", ..." * (len(self._recorded) > _MOST_LISTED)
        return f"The recording has {count} {self.span}{'s' * (count > 1)}: {times}{more} s."

    def __str__(self) -> str:
        lines = [
            f"  {item.name:<14} RMSE {item.rmse:5.1f} {item.unit}, correlation {item.correlation:.2f}"
            for item in self._curves
        ]
        return "\n".join([self._found, *lines])

    @property
    def summary(self) -> dict[str, Any]:
        curves = {
            item.name: {
                "unit": item.unit,
                "recorded_cycles": item.cycles,
                "rmse": item.rmse,
                "offset": item.offset,
                "correlation": None if math.isnan(item.correlation) else item.correlation,
                "inside": None if item.sd is None else item.inside,
                "result": item.curve.tolist(),
                "recorded_mean": item.mean.tolist(),
                "recorded_sd": None if item.sd is None else item.sd.tolist(),
            }
            for item in self._curves
        }
        inputs = dict(zip(("result", "recording"), self._names, strict=True))
        return {
            "format_version": FORMAT_VERSION,
            "inputs": inputs,
            "span": self.span,
            "recorded_spans": list(map(list, self._recorded)),
            "curves": curves,
        }

    def save(self, folder: AnyPath) -> Path:
        target = as_path(folder)
        if (target / "motion.npz").exists():
            raise InputError(f"Cannot write to {folder}: it holds a motion. Choose another folder.")
        page = comparison_page(" against ".join(self._names), self._curves, self.span, self._found)
        with replacing_folder(folder) as new:
            (new / SUMMARY).write_text(json.dumps(self.summary, indent=2) + "\n", encoding="utf-8")
            (new / "report.html").write_text(page, encoding="utf-8", errors="replace")
        return target


def compare(
    result: Result | AnyPath,
    recording: Result | Recording | AnyPath,
    *,
    name_map: Mapping[str, str] | AnyPath | None = None,
    progress: bool = True,
) -> Agreement:
    """Lay the leg angles and pelvis height of a result, or its folder, over those of a recording.

    The recording is tracked first, unless it is already a result. If the result walks, both are cut into
    gait cycles. Otherwise the result is one movement, without the stillness before and after it, and each
    repetition of it in the recording is found. `name_map` is as in `track`.
    """
    if isinstance(result, str | PathLike):
        result = load_result(result)
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result or a result folder, not a {type(result).__name__}.")
    if isinstance(recording, str | PathLike) and as_path(recording).is_dir():
        recording = load_result(recording)
    if not isinstance(recording, Result):
        recording = track(
            recording, mass=result.body.mass, sex=result.body.sex, name_map=name_map, progress=progress
        )
    if cycles := _cycles(result):
        span, recorded = "gait cycle", _cycles(recording)
    else:
        for name, motion in (("result", result), ("recording", recording)):
            if speed_of(motion).max() < _STILL:
                raise InputError(f"Nothing moves in the {name}, so there is nothing to compare.")
        span, cycles = "movement", [GaitCycle(side, moving(speed_of(result))) for side in SIDES]
        recorded = [GaitCycle(side, samples) for samples in repetitions(recording, result) for side in SIDES]
    names = result.summary["inputs"]["motion"], recording.summary["inputs"]["motion"]
    times = {(float(recording.time[c.samples[0]]), float(recording.time[c.samples[-1]])) for c in recorded}
    return Agreement(span, compare_cycles(result, cycles, recording, recorded), names, sorted(times))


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
