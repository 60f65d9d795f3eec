"""What `validate` returns, and the folder that it is saved as."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ocp import __version__
from ocp.api.validation.section import Check, Section
from ocp.formats.atomic import replacing_folder
from ocp.formats.disk import AnyPath, as_path
from ocp.formats.ownership import SUMMARY
from ocp.report.validation_page import validation_page

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Validation:
    """`summary` holds the figures, and `str` gives the verdict, the misses and what was left out."""

    sections: list[Section]

    @property
    def misses(self) -> list[Check]:
        return [check for section in self.sections for check in section.checks if not check.passed]

    @property
    def passed(self) -> bool:
        return not self.misses

    @property
    def verdict(self) -> str:
        count = sum(len(section.checks) for section in self.sections)
        return f"All {count} checks hold." if self.passed else f"Missed {len(self.misses)} of {count} checks."

    @property
    def left_out(self) -> list[str]:
        return [entry for section in self.sections for entry in section.left_out]

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds. None stands for an undefined figure or an absent bound."""
        sections = [
            asdict(section)
            | {
                "checks": [asdict(check) | {"passed": check.passed} for check in section.checks],
                "pictures": [_file_name(name) for name in section.pictures],
            }
            for section in self.sections
        ]
        return {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "passed": self.passed,
            "verdict": self.verdict,
            "left_out": self.left_out,
            "sections": _plain(sections),
        }

    def __str__(self) -> str:
        misses = [
            f"Missed: {miss.description}: {miss.value:.3g} {miss.unit}".rstrip() for miss in self.misses
        ]
        return "\n".join([self.verdict, *misses, *(f"Left out: {entry}" for entry in self.left_out)])

    def save(self, folder: AnyPath) -> Path:
        """Write report.html, summary.json and the PNG files to `folder`, whole or not at all."""
        summary = self.summary
        pictures = {_file_name(name): png for part in self.sections for name, png in part.pictures.items()}
        with replacing_folder(folder) as new:
            (new / SUMMARY).write_text(
                json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8"
            )
            for name, png in pictures.items():
                (new / name).write_bytes(png)
            (new / "report.html").write_text(validation_page(summary, pictures), encoding="utf-8")
        return as_path(folder)


def _file_name(picture: str) -> str:
    return picture.removesuffix(".png") + ".png"


def _plain(value: Any) -> Any:
    """With only what JSON can hold."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
