"""The scores with goals and obstacles as Markdown."""

from typing import Any

from ocp.prediction.evaluation.comparison import PROBABILITY, REGION_MS
from ocp.prediction.evaluation.markup import escaped, table


def markdown(scores: dict[str, Any]) -> str:
    lines = [
        "Errors in metres: (b) is the sum over nine key joints in the world, and (w) the right wrist's.",
        "",
    ]
    for title, key in (("Table I", "table_1"), ("Table II", "table_2")):
        for name, errors in scores[key].items():
            lines += _table(
                f"{title}: {escaped(name)}",
                errors,
                with_wrist=key == "table_1" and "with goal" in errors["body"],
            )
    goal, obstacles, skate = scores["goal"], scores["obstacles"], scores["foot_skate"]
    clear = ", ".join(f"{count} {method}" for method, count in obstacles["clear"].items())
    speeds = ", ".join(f"{method} {100 * speed:.1f}" for method, speed in skate["speed"].items())
    lines += [
        f"The wrist misses its goal by at most {1000 * goal['worst_miss']:.1f} mm.",
        "The obstacles are synthetic: spheres that the raw forecast hits and the true motion does not.",
        f"Of {obstacles['windows']} such forecasts, these come out clear: {clear}.",
        f"Foot skate in cm/s over {skate['windows']} windows: {speeds}.",
    ]
    if holds := goal.get("region_holds"):
        shares = " and ".join(f"{share:.1%} at {ms} ms" for share, ms in zip(holds, REGION_MS, strict=True))
        lines.append(f"With a goal, the {PROBABILITY:.0%} regions hold {shares} of the true joints.")
    return "\n".join(lines) + "\n"


def _table(title: str, scores: dict[str, Any], with_wrist: bool) -> list[str]:
    header = ["ms", *(f"{time:.0f}" for time in scores["ms"]), "mean"]
    rows = [
        [f"{method} ({part[0]})", *(f"{error:.2f}" for error in (*errors, sum(errors) / len(errors)))]
        for part in (("body", "wrist") if with_wrist else ("body",))
        for method, errors in scores[part].items()
    ]
    failures = [
        f"{count} failed {method}, and count as the raw forecast."
        for method, count in scores["failed"].items()
        if count
    ]
    lines = table(f"{title}, {scores['windows']} windows", header, rows)
    return [*lines, *failures, *[""] * bool(failures)]
