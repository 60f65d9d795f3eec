"""Everything that a gait report shows, for one trajectory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ocp.analysis.gait.curves import MeanCurve, Source, mean_curves
from ocp.analysis.gait.figures import Gait, measure_gait
from ocp.analysis.gait.norms import Norms, norms_for
from ocp.analysis.gait.steps import StepsTaken, Stride, find_footwork
from ocp.trajectory.trajectory import Trajectory

# For "right" and "left", pairs of times in seconds.
Intervals = Mapping[str, Sequence[tuple[float, float]]]


@dataclass(frozen=True, eq=False)
class GaitAnalysis:
    """`measured` says when each foot's force was measured, and is None for a synthesis."""

    trajectory: Trajectory
    periodic: bool = False
    measured: Intervals | None = None

    @cached_property
    def footwork(self) -> StepsTaken:
        return find_footwork(self.trajectory, periodic=self.periodic)

    @cached_property
    def gait(self) -> Gait | None:
        """None for a motion that is no walk or run."""
        return measure_gait(self.footwork) if self.footwork.steps else None

    @cached_property
    def curves(self) -> list[MeanCurve]:
        return mean_curves(self.trajectory, self.footwork.cycles, self._source)

    @cached_property
    def norms(self) -> Norms | None:
        return None if self.gait is None else norms_for(self.gait, self.footwork, self.trajectory.body)

    def _source(self, stride: Stride) -> Source:
        """A stance that is partly off its plate is an estimated one."""
        if self.measured is None:
            return "synthesized"
        time = self.trajectory.time[stride.samples[:-1]][stride.down[:, 0]]
        starts, ends = np.reshape(self.measured.get(stride.side, []), (-1, 2)).T[..., None]
        margin = 0.5 / self.trajectory.fps
        on_plate = ((time >= starts - margin) & (time <= ends + margin)).any(axis=0)
        return "measured" if on_plate.mean() > 0.95 else "estimated"
