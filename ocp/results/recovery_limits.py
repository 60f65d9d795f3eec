"""The largest pushes that a person can take, and their result folder."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.files.disk import AnyPath, as_path
from ocp.report.pages.recovery_limits import limits_page, limits_picture
from ocp.results.folder import REPORT, heading, write_text, writing_folder


@dataclass(frozen=True, eq=False, repr=False)
class RecoveryLimits:
    """What `recovery_limits` returns.

    Attributes:
        directions: in which the push sends the person, in radians anticlockwise from ahead.
        in_place, one_step: for each direction, the largest impulse in N·s that is taken with no step, and
            with one.
        lean: the steepest forward lean that one step recovers, in radians, if it was asked for.
        body, settings: what was given.
    """

    body: Body
    settings: Mapping[str, Any]
    directions: Floats
    in_place: Floats
    one_step: Floats
    lean: float | None

    def __repr__(self) -> str:
        return f"<RecoveryLimits of {self.body}, {len(self.directions)} directions>"

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        found = {name: getattr(self, name).tolist() for name in ("directions", "in_place", "one_step")}
        inputs = {"body": repr(self.body), **self.settings}
        return {**heading("recovery limits"), "inputs": inputs, **found, "lean": self.lean}

    @property
    def verdict(self) -> str:
        """A line for each direction, and one for the lean."""
        rows = zip(np.degrees(self.directions), self.in_place, self.one_step, strict=True)
        lines = [
            f"{angle:4.0f}°: {few:3.0f} N·s in place, {more:3.0f} N·s with one step"
            for angle, few, more in rows
        ]
        if self.lean is not None:
            lines.append(f"One step recovers a forward lean of {np.degrees(self.lean):.0f}°.")
        return "\n".join(["The largest push, by direction anticlockwise from ahead:", *lines])

    def save(self, folder: AnyPath) -> Path:
        """Write limits.png, the summary and the report to `folder`, whole or not at all.

        Args:
            folder: where to write. It may be new, empty, or an earlier result of the same kind.
        """
        picture = limits_picture(self.directions, self.in_place, self.one_step)
        with writing_folder(folder, self.summary) as new:
            (new / "limits.png").write_bytes(picture)
            write_text(new / REPORT, limits_page(self.summary, picture))
        return as_path(folder)
