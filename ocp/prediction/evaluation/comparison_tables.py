"""The comparison of networks as Markdown."""

from typing import Any

from ocp.prediction.evaluation.comparison import RECORDINGS
from ocp.prediction.evaluation.markup import table

_SPACES = {"world": "in the world", "root_relative": "relative to the root"}
_GROUP_MS = (400, 1000)


def comparison_markdown(comparison: dict[str, Any]) -> str:
    lines = [f"Every method is scored on the same {comparison['windows']} one-second windows.", ""]
    for space in _SPACES:
        lines += _positions(comparison, space)
    lines += _angles(comparison) + _smoothness(comparison) + _regions(comparison) + _costs(comparison)
    for kind in ("category", "subject", "folder"):
        for space in _SPACES if comparison.get(f"by_{kind}") else ():
            lines += _groups(comparison, kind, space)
    return "\n".join(lines)


def _positions(comparison: dict[str, Any], space: str) -> list[str]:
    def cell(error: float, ratio: float | None) -> str:
        return f"{error:.1f}" if ratio is None else f"{error:.1f} ({ratio:.2f})"

    def verdict(method: str, beats: bool) -> str:
        return "" if method not in comparison["networks"] else "yes" if beats else "no"

    return table(
        f"Joint position error {_SPACES[space]}: mm (ratio to zero velocity)",
        ["ms", *map(str, comparison["position_ms"]), "always better"],
        [
            [
                method,
                *map(cell, own[f"{space}_mm"], own[f"{space}_ratio"]),
                verdict(method, own["beats_zero_velocity"][space]),
            ]
            for method, own in comparison["methods"].items()
        ],
    )


def _angles(comparison: dict[str, Any]) -> list[str]:
    return table(
        "Angle error: rad at that time (summed up to it at 60 Hz)",
        ["ms", *map(str, comparison["angle_ms"])],
        [
            [method, *map("{:.3f} ({:.2f})".format, own["angle_rad"], own["angle_summed_rad"])]
            for method, own in comparison["methods"].items()
            if "angle_rad" in own
        ],
    )


def _smoothness(comparison: dict[str, Any]) -> list[str]:
    return table(
        "First predicted frame, and feet",
        ["", "jump, mm", "velocity jump, cm/s", "foot skate, cm/s"],
        [
            [
                method,
                f"{own['jump_mm']:.1f}",
                f"{100 * own['velocity_jump_m_s']:.1f}",
                f"{100 * own['foot_skate_m_s']:.1f}",
            ]
            for method, own in {RECORDINGS: comparison["recordings"], **comparison["methods"]}.items()
        ],
    )


def _regions(comparison: dict[str, Any]) -> list[str]:
    rows = [
        [method, *map("{:.1%} ({:.0f})".format, own["region_holds"], own["region_radius_mm"])]
        for method, own in comparison["methods"].items()
        if "region_holds" in own
    ]
    if not rows:
        return []
    return table(
        f"True joints inside the {comparison['region_probability']:.0%} regions (mean radius, mm)",
        ["ms", *map(str, comparison["region_ms"])],
        rows,
    )


def _costs(comparison: dict[str, Any]) -> list[str]:
    networks = {name: comparison["methods"][name] for name in comparison["networks"]}
    return table(
        "Latency and size",
        ["", "1 s forecast, ms", "file, MB", "weights"],
        [
            [name, f"{own['latency_ms']:.1f}", f"{own['file_mb']:.2f}", f"{own['weights']:,}"]
            for name, own in networks.items()
        ],
    )


def _groups(comparison: dict[str, Any], kind: str, space: str) -> list[str]:
    def cell(own: dict[str, Any]) -> str:
        return " / ".join(
            f"{own[f'{space}_mm'][comparison['position_ms'].index(ms)]:.0f}" for ms in _GROUP_MS
        )

    return table(
        f"By {kind}, {_SPACES[space]}: mm at 400 ms / 1 s",
        [kind, "windows", *comparison["methods"]],
        [
            [name, str(group["windows"]), *map(cell, group["methods"].values())]
            for name, group in comparison[f"by_{kind}"].items()
        ],
    )
