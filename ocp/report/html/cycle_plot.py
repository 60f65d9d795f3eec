"""Plots over the gait cycle, laid out for the SVG of templates/gait.html. They need no script, and print."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ocp.arrays import Floats

LEFT, RIGHT, TOP, BOTTOM = 34, 290, 8, 142  # of the axes, in a picture of 300 by 160
_MOST_TICKS = 6


@dataclass(frozen=True, eq=False)
class Series:
    """A curve at even steps of the cycle, with a band of ± `sd`. `style` lists its CSS classes."""

    style: str
    label: str
    mean: Floats
    sd: Floats | None = None


@dataclass(frozen=True, eq=False)
class CyclePlot:
    """The axis spans at least `least_span`, so that a flat curve looks flat. `marks` are in % by style."""

    title: str
    axis: str
    series: list[Series]
    least_span: float
    marks: dict[str, float] = field(default_factory=dict)
    remark: str = ""

    @cached_property
    def ticks(self) -> list[float]:
        edges = [s.mean + sign * (0 if s.sd is None else s.sd) for s in self.series for sign in (-1, 1)]
        low, high = float(np.hstack(edges).min(initial=0)), float(np.hstack(edges).max(initial=0))
        spare = max(self.least_span - (high - low), 0) / 2
        low, high = low - spare, high + spare
        unit = 10 ** math.floor(math.log10((high - low) / _MOST_TICKS))
        step = next(unit * size for size in (1, 2, 5, 10) if unit * size * _MOST_TICKS >= high - low)
        # A band that just grazes a tick does not earn another.
        return [step * n for n in range(math.floor(low / step + 0.1), math.ceil(high / step - 0.1) + 1)]

    def x(self, percent: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * percent / 100, 1)

    def y(self, value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]), 1)

    def line(self, values: Floats) -> list[str]:
        steps = len(values) - 1
        return [f"{self.x(100 * n / steps):g},{self.y(value):g}" for n, value in enumerate(values.tolist())]

    def outline(self, series: Series) -> list[str]:
        assert series.sd is not None
        return self.line(series.mean + series.sd) + self.line(series.mean - series.sd)[::-1]
