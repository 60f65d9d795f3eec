"""Our curves over measured bands, as a picture."""

import math
from collections.abc import Sequence
from io import BytesIO

from ocp.analysis.comparison import Comparison
from ocp.report.drawing import colours


def overlay_picture(overlays: Sequence[Comparison], axis: str, title: str) -> bytes:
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
