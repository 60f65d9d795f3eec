"""A forecast with its audit, and its result folder."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.figure import Figure
from ocp.files.disk import AnyPath
from ocp.motion import Motion
from ocp.prediction.forecast import Forecast
from ocp.prediction.stream import Observation, history_of
from ocp.results.figures_only import as_text
from ocp.results.forecast.audit import audit
from ocp.results.forecast.folder import summarize, write_folder
from ocp.results.forecast.pages import prediction_page


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Forecast):
    """What `predict` returns. `Predictor.forecast` returns the same without `truth`, the audit and `save`.

    Attributes:
        motion, raw, observed: the refined future, the network's own, and the second before, each a `Motion`
            at 30 Hz.
        time, positions: of `motion`: (T,) in seconds, and (T, 21, 3) in metres.
        truth: the recording in the future frames, for as long as it goes on; otherwise None.
        horizon: the seconds forecast; after a search, the time of arrival.
        costs, constraints: the terms that it was bent to.
        deviation: how far it was bent, ‖U‖, in standard deviations of the network's error.
        iterations, seconds: what the solve took.
        samples: the futures (N, T, 21, 3) that were asked for, in metres, or None.
        notes: what was detected or assumed of the input.
        audit, verdict, summary: the figures by name, the same as text, and the contents of summary.json.
    """

    samples: Floats | None = field(default=None, kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    _recording: Observation = field(kw_only=True)
    _name_map: Mapping[str, str] | None = field(kw_only=True)
    _search: bool = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<Prediction: {self.horizon:.2f} s after {self.observed.time[-1]:.2f} s, by {self.network}>"

    @cached_property
    def truth(self) -> Motion | None:
        """The recording in the forecast's frames, for as long as it goes on. The forecast never saw it."""
        recorded = math.floor((self._recording.time[-1] - self.observed.time[-1]) * self.motion.fps + 1e-3)
        frames = min(recorded, len(self.time))
        if frames < 1:
            return None
        try:
            now, end = float(self.observed.time[-1]), float(self.time[frames - 1])
            return history_of(self._recording, end, frames, self._name_map, settled=now)
        except InputError:  # damage after `at` is no reason to refuse a forecast
            return None

    @cached_property
    def audit(self) -> dict[str, Figure]:
        """The audit's figures by name, each with `value`, `unit` and `time`."""
        return {figure.name: figure for figure in audit(self, self.truth)}

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return summarize("prediction", self, self._recording, {"search": bool(self._search)}, self.audit)

    @property
    def verdict(self) -> str:
        """A sentence, and a line for each figure of the audit."""
        refined = "" if self.solution is None else f", refined in {self.iterations} iterations"
        span = f"{self.horizon:.2f} s from {self.observed.time[-1]:.2f} s"
        return f"Forecast {span}{refined}.\n{as_text(self.audit)}"

    def save(self, folder: AnyPath) -> Path:
        """Write the data files, the summary and the report to `folder`, whole or not at all.

        Args:
            folder: where to write. It may be new, empty, or an earlier result of the same kind.
        """
        arrays = {"raw_positions": self.raw.positions} | (
            {} if self.samples is None else {"samples": self.samples}
        )
        return write_folder(folder, self.motion, arrays, self.summary, self._report())

    def _report(self) -> str:
        return prediction_page(self, self.truth, self.samples, self.audit.values(), self.summary)
