"""One of our curves over a measured band: how well they agree, and their picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO

import numpy as np

from ocp.arrays import Floats
from ocp.report import colours


@dataclass(frozen=True, eq=False)
class Overlay:
    """`curve` is ours. `sd` is None where only a mean was published."""

    name: str
    unit: str
    x: Floats
    curve: Floats
    mean: Floats
    sd: Floats | None

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.curve - self.mean) ** 2)))

    @property
    def correlation(self) -> float:
        """Pearson's r; NaN if either curve moves by less than a thousandth of the other's range."""
        smaller, larger = sorted([np.ptp(self.curve), np.ptp(self.mean)])
        return math.nan if smaller <= 1e-3 * larger else float(np.corrcoef(self.curve, self.mean)[0, 1])

    @property
    def inside(self) -> float:
        """The share of the curve within one SD of the mean; NaN without an SD."""
        return math.nan if self.sd is None else float(np.mean(np.abs(self.curve - self.mean) <= self.sd))


def overlay_picture(overlays: Sequence[Overlay], axis: str, title: str) -> bytes:
    """A PNG with a panel for each."""
    from matplotlib.figure import Figure

    columns = 4 if len(overlays) in (4, 7, 8) else min(len(overlays), 3)
    rows = math.ceil(len(overlays) / columns)
    figure = Figure(figsize=(max(3.4 * columns, 6), 2.6 * rows + 0.7), layout="constrained")
    for number, item in enumerate(overlays, 1):
        panel = figure.add_subplot(rows, columns, number)
        if item.sd is not None:
            panel.fill_between(
                item.x, item.mean - item.sd, item.mean + item.sd, color=colours.BAND, label="±1 SD"
            )
        panel.plot(item.x, item.mean, "--", color=colours.INK, label="measured mean")
        panel.plot(item.x, item.curve, color=colours.SIDE["right"], linewidth=2, label="synthesized")
        panel.set(title=item.name, xlabel=axis, ylabel=item.unit)
        panel.spines[["top", "right"]].set_visible(False)
    figure.legend(*panel.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle(title)
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return picture.getvalue()
