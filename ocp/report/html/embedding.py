"""Puts templates, scripts and data together as one HTML page that needs no network."""

from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ocp.arrays import Floats


def numbers(values: Floats, decimals: int = 4) -> list[Any]:
    """Short numbers for JSON, with null in place of NaN, which JSON cannot hold."""
    rounded = np.round(values, decimals).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("ocp.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals |= {"asset": _asset, "plotly_js": get_plotlyjs}
    environment.filters["figure"] = _figure
    return environment


def _figure(value: float) -> str:
    """Three significant digits, but 1234 and not 1.23e+03, and 0 for round-off."""
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 12) + 0.0:.3g}"


def _asset(name: str) -> Markup:
    return Markup((files("ocp.report") / "assets" / name).read_text(encoding="utf-8"))
