"""The validation report as an offline HTML page."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any

from ocp.report.html.embedding import render


def validation_page(summary: Mapping[str, Any], pictures: Mapping[str, bytes]) -> str:
    """`summary` is what summary.json holds, and `pictures` are the PNG files that it names."""
    encoded = {name: b64encode(picture).decode("ascii") for name, picture in pictures.items()}
    return render(
        "validation.html",
        title=f"Validation of human-ocp {summary['version']}",
        summary=summary,
        pictures=encoded,
    )
