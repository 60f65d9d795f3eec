"""Charts of Plotly traces, in plain dictionaries."""

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from ocp.analysis.comparison import Comparison
from ocp.arrays import Floats
from ocp.report.drawing import colours
from ocp.report.html.embedding import numbers

Trace = dict[str, Any]
DOTTED = {"color": colours.INK, "dash": "dot", "width": 1}


@dataclass(frozen=True)
class Chart:
    """Traces without an x of their own run over the page's time axis, and get its cursor."""

    title: str
    y_label: str
    traces: list[Trace]
    x_label: str = "time (s)"
    is_map: bool = False


def line(name: str, y: Floats, colour: str, x: Floats | None = None, **style: Any) -> Trace:
    # Plotly reads tags and entities in a name.
    trace = {"name": escape(name, quote=False), "y": numbers(y), "mode": "lines", "line": {"color": colour}}
    return trace | ({} if x is None else {"x": numbers(x)}) | style


def band_traces(item: Comparison) -> list[Trace]:
    mean = line("measured", item.mean, colours.INK, item.x, line=DOTTED)
    if item.sd is None:
        return [mean]
    edge = np.concatenate([item.mean + item.sd, (item.mean - item.sd)[::-1]])
    fill = {"fill": "toself", "fillcolor": colours.BAND, "hoverinfo": "skip"}
    return [line("± SD", edge, colours.BAND, np.concatenate([item.x, item.x[::-1]]), **fill), mean]
