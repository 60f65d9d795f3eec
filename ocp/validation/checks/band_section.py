"""Puts one motion's bands, with their figures and pictures, into a section."""

from collections.abc import Mapping

from ocp.report.pages.overlay import overlay_picture
from ocp.validation.checks.measured import Measured
from ocp.validation.checks.section import Check, Rows, Section

_COLUMNS = [
    "Curve",
    "Unit",
    "RMSE",
    "Correlation",
    "Within 1 SD, %",
    "Largest gap",
    "Our range",
    "Measured range",
]


def band_section(
    title: str,
    method: str,
    bands: Mapping[str, tuple[str, Measured]],
    checks: list[Check],
    left_out: list[str],
) -> Section:
    """`bands` holds, by key, a label that says whether the data shaped the weights, and the overlays."""
    section = Section(title, [method], checks, left_out=left_out)
    for key, (label, measured) in bands.items():
        section.paragraphs.append(f"{label}. {measured.source}")
        table = Rows(label, _COLUMNS, [])
        for item in measured.overlays:
            fit = item.rmse, item.correlation, 100 * item.inside, float(abs(item.curve - item.mean).max())
            ranges = (f"{curve.min():z.2f} to {curve.max():z.2f}" for curve in (item.curve, item.mean))
            table.rows.append([item.name, item.unit, *fit, *ranges])
            for figure in ("rmse", "correlation", "inside"):
                section.figures[f"{key}.{item.name.replace(' ', '_')}.{figure}"] = getattr(item, figure)
        section.tables.append(table)
        picture = overlay_picture(measured.overlays, measured.axis, label)
        section.pictures[f"{key.replace('.', '-')}.png"] = picture
    return section
