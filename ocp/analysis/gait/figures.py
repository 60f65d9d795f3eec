"""Speed, cadence, step lengths and phases of a gait: the table of a gait report."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from ocp.analysis.gait.steps import GaitStep, StepsTaken, Stride
from ocp.body.links import SIDES

_CYCLE = "% of the cycle"


def _figure(title: str, unit: str, decimals: int) -> Any:
    return field(metadata={"title": title, "unit": unit, "decimals": decimals})


@dataclass(frozen=True)
class GaitFigures:
    """NaN where the motion is too short to tell."""

    speed: float = _figure("Speed", "m/s", 2)
    cadence: float = _figure("Cadence", "steps/min", 1)
    stride_length: float = _figure("Stride length", "m", 3)
    step_length: float = _figure("Step length", "m", 3)
    step_width: float = _figure("Step width", "m", 3)
    stride_time: float = _figure("Stride time", "s", 3)
    step_time: float = _figure("Step time", "s", 3)
    stance_time: float = _figure("Stance time", "s", 3)
    stance: float = _figure("Stance", _CYCLE, 1)
    swing: float = _figure("Swing", _CYCLE, 1)
    single_support: float = _figure("Single support", _CYCLE, 1)
    double_support: float = _figure("Double support", _CYCLE, 1)
    flight: float = _figure("Flight", _CYCLE, 1)


# Each figure's title, unit and decimals, by name.
FIGURES = {item.name: item.metadata for item in fields(GaitFigures)}


@dataclass(frozen=True, kw_only=True)
class LegFigures(GaitFigures):
    """One leg's means over its `cycles` and `steps`, with their standard deviations in `sd`."""

    sd: GaitFigures
    cycles: int
    steps: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Gait(GaitFigures):
    """The figures of a walk or a run. Its own are the means of `left` and `right`.

    Lengths are in m, times in s, `speed` in m/s, `cadence` in steps/min, and phases in % of the cycle.
    `symmetry` holds 100 (right − left) / their mean for each figure, so zero is symmetric.
    """

    kind: Literal["walking", "running"]
    left: LegFigures
    right: LegFigures
    symmetry: GaitFigures

    def __repr__(self) -> str:
        lines = [f"{self.kind.capitalize():32}{'both':>8}{'left':>17}{'right':>17}{'symmetry':>11}"]
        for name, about in FIGURES.items():
            both, left, right, symmetry = self.cells(name)
            title = f"{about['title']}, {about['unit']}"
            lines.append(f"{title:32}{both:>8}{left:>17}{right:>17}{symmetry:>11}")
        return "\n".join(lines)

    def cells(self, name: str) -> tuple[str, str, str, str]:
        """One figure as text: both legs, left and right with their SD, and the symmetry."""
        left, right = (
            written(name, getattr(leg, name), getattr(leg.sd, name)) for leg in (self.left, self.right)
        )
        symmetry = getattr(self.symmetry, name)
        return written(name, getattr(self, name)), left, right, _or_dash(symmetry, "{:+z.1f} %")


def written(name: str, mean: float, sd: float = math.nan) -> str:
    number = f"{{:z.{FIGURES[name]['decimals']}f}}"
    return _or_dash(mean, number) + ("" if math.isnan(sd) else f" ± {number.format(sd)}")


def measure_gait(footwork: StepsTaken) -> Gait:
    right, left = (
        _leg([s for s in footwork.steps if s.side == side], [s for s in footwork.strides if s.side == side])
        for side in SIDES
    )
    pairs = {name: (getattr(right, name), getattr(left, name)) for name in FIGURES}
    both = {name: _mean([x for x in pair if not math.isnan(x)]) for name, pair in pairs.items()}
    if not footwork.strides:
        both |= {"speed": both["step_length"] / both["step_time"], "cadence": 60 / both["step_time"]}
    symmetry = GaitFigures(**{name: _symmetry(*pair) for name, pair in pairs.items()})
    kind: Literal["walking", "running"] = "running" if footwork.runs else "walking"
    return Gait(**both, kind=kind, left=left, right=right, symmetry=symmetry)


def _leg(steps: list[GaitStep], strides: list[Stride]) -> LegFigures:
    values: dict[str, list[float]] = {name: [] for name in FIGURES}
    for figures in [*map(_of_step, steps), *map(_of_stride, strides)]:
        for name, value in figures.items():
            values[name].append(value)
    sds = {name: float(np.std(x, ddof=1)) if len(x) > 1 else math.nan for name, x in values.items()}
    means = {name: _mean(x) for name, x in values.items()}
    return LegFigures(**means, sd=GaitFigures(**sds), cycles=len(strides), steps=len(steps))


def _of_step(step: GaitStep) -> dict[str, float]:
    return {"step_length": step.length, "step_width": step.width, "step_time": step.time}


def _of_stride(stride: Stride) -> dict[str, float]:
    own, other = stride.down.T
    length = float(np.linalg.norm(stride.travel))
    return {
        "speed": length / stride.time,
        "cadence": 120 / stride.time,
        "stride_length": length,
        "stride_time": stride.time,
        "stance_time": own.mean() * stride.time,
        "stance": 100 * own.mean(),
        "swing": 100 * (~own).mean(),
        "single_support": 100 * (own & ~other).mean(),
        "double_support": 100 * (own & other).mean(),
        "flight": 100 * (~own & ~other).mean(),
    }


def _mean(values: list[float]) -> float:
    return float(np.mean(values)) if values else math.nan


def _symmetry(right: float, left: float) -> float:
    # By their sizes, since a step's length or width can be negative.
    return 0.0 if right == left else 200 * (right - left) / (abs(right) + abs(left))


def _or_dash(value: float, form: str) -> str:
    return "–" if math.isnan(value) else form.format(value)
