"""The largest pushes by direction, as a picture and a page."""

from base64 import b64encode
from collections.abc import Mapping
from io import BytesIO
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.report.drawing import colours
from ocp.report.html.embedding import render


def limits_picture(directions: Floats, in_place: Floats, one_step: Floats) -> bytes:
    """A PNG, as seen from above with the person facing up the page."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 6.2), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar")
    axes.set_theta_zero_location("N")
    closed = np.append(directions, directions[0])
    for impulses, label, side in ((one_step, "with one step", "left"), (in_place, "in place", "right")):
        around = np.append(impulses, impulses[0])
        axes.fill(closed, around, color=colours.SIDE[side], alpha=0.2)
        axes.plot(closed, around, "o-", color=colours.SIDE[side], label=label)
    axes.set_thetagrids([0, 90, 180, 270], ["forwards", "left", "backwards", "right"])
    axes.tick_params(axis="x", pad=8)
    axes.set_ylim(bottom=0)
    axes.set_title("The largest push, in N·s, by where it sends the person")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(buffer := BytesIO(), format="png", dpi=100)
    return buffer.getvalue()


def limits_page(summary: Mapping[str, Any], picture: bytes) -> str:
    rows = zip(np.degrees(summary["directions"]), summary["in_place"], summary["one_step"], strict=True)
    return render(
        "recovery_limits.html",
        title="How large a push this person can take",
        inputs=summary["inputs"],
        rows=list(rows),
        lean=None if summary["lean"] is None else np.degrees(summary["lean"]),
        picture=b64encode(picture).decode("ascii"),
    )
