"""A result against the user's own recording."""

import math
import os
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ocp.analysis.comparison import Comparison
from ocp.analysis.gait_cycles import GaitCycle, gait_cycles, strike_to_strike
from ocp.analysis.movements import moving, repetitions, speed_of
from ocp.api.recordings import AnyRecording
from ocp.api.tracking import track
from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.files.disk import AnyPath, as_path
from ocp.formats.name_map import NameMap
from ocp.interrupts import interruptible
from ocp.report.pages.own_recording import compare_cycles, comparison_page
from ocp.results.folder import REPORT, heading, write_text, writing_folder
from ocp.results.motion.result import Result, load_result

_STILL = 0.02  # m/s
_MOST_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Agreement:
    """What `compare` returns.

    Attributes:
        span: what was compared, "gait cycle" or "movement".
        verdict, summary: the agreement of each curve as text, and the contents of summary.json.
    """

    span: str
    _curves: list[Comparison]
    _names: tuple[str, str]
    _recorded: list[tuple[float, float]]  # s

    @property
    def _found(self) -> str:
        times = ", ".join(f"{start:.2f} to {end:.2f}" for start, end in self._recorded[:_MOST_LISTED])
        count, more = len(self._recorded), ", ..." * (len(self._recorded) > _MOST_LISTED)
        return f"The recording has {count} {self.span}{'s' * (count > 1)}: {times}{more} s."

    def __repr__(self) -> str:
        return f"<Agreement: {' against '.join(self._names)}>"

    def __str__(self) -> str:
        return self.verdict

    @property
    def verdict(self) -> str:
        """What was found in the recording, and a line for each curve."""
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
        return heading("comparison") | {
            "inputs": inputs,
            "span": self.span,
            "recorded_spans": list(map(list, self._recorded)),
            "curves": curves,
        }

    def save(self, folder: AnyPath) -> Path:
        """Write report.html and summary.json to `folder`, whole or not at all.

        Args:
            folder: where to write. It may be new, empty, or an earlier result of the same kind.
        """
        with writing_folder(folder, self.summary) as new:
            write_text(new / REPORT, self._report())
        return as_path(folder)

    def _report(self) -> str:
        return comparison_page(" against ".join(self._names), self._curves, self.span, self._found)


@interruptible
def compare(
    result: AnyRecording,
    recording: AnyRecording,
    *,
    name_map: NameMap | None = None,
    progress: bool = True,
) -> Agreement:
    """Lay the leg angles and pelvis height of a result over those of a recording.

    Each is tracked first, unless it is a result of `synthesize` or `track`. If the result has a whole gait
    cycle, both are cut into gait cycles. Otherwise the result is one movement, without the stillness before
    and after it, and each repetition of it in the recording is found.

    Args:
        result: any result, or its folder.
        recording: anything that `track` takes, such as a table of joint angles.
        name_map: a mapping or a TOML file, from our names of joints or landmarks to the recording's.
        progress: whether to show progress on standard error.
    """
    result = _on_body(result, Body(), None, progress)
    recording = _on_body(recording, result.body, name_map, progress)
    if cycles := _cycles(result):
        span, recorded = "gait cycle", _cycles(recording)
        if not {cycle.side for cycle in cycles} & {cycle.side for cycle in recorded}:
            raise InputError(
                f"The recording has no whole gait cycle, from heel strike to heel strike, in its "
                f"{np.ptp(recording.time):.1f} s, of a leg that has one in the result. Give a longer walk."
            )
    else:
        for name, motion in (("result", result), ("recording", recording)):
            if speed_of(motion).max() < _STILL:
                raise InputError(f"Nothing moves in the {name}, so there is nothing to compare.")
        span, cycles = "movement", [GaitCycle(side, moving(speed_of(result))) for side in SIDES]
        recorded = [GaitCycle(side, samples) for samples in repetitions(recording, result) for side in SIDES]
    names = result.summary["inputs"]["motion"], recording.summary["inputs"]["motion"]
    times = {(float(recording.time[c.samples[0]]), float(recording.time[c.samples[-1]])) for c in recorded}
    return Agreement(span, compare_cycles(result, cycles, recording, recorded), names, sorted(times))


def _on_body(given: AnyRecording, like: Body, name_map: NameMap | None, progress: bool) -> Result:
    if isinstance(given, str | PathLike) and os.path.exists(as_path(given) / "body.urdf"):  # noqa: PTH110
        return load_result(given)
    if isinstance(given, Result):
        return given
    return track(given, mass=like.mass, sex=like.sex, name_map=name_map, progress=progress)


def _cycles(motion: Result) -> list[GaitCycle]:
    inputs = motion.summary["inputs"]
    if inputs["formulation"] != "tracking":
        return gait_cycles(motion, periodic=inputs["periodic"])
    # A recorded walk need not end with a closing step, so its last cycle counts too.
    return strike_to_strike(motion)
