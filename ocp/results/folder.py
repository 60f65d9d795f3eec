"""What every result folder has in common: its summary, and what it may replace."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ocp.errors import InputError
from ocp.files.atomic import check_output_folder, replacing_folder
from ocp.files.disk import AnyPath, as_path, writing_to
from ocp.files.ownership import MOTION, SUMMARY, stored_summary

FORMAT_VERSION = 1
REPORT = "report.html"


def heading(kind: str) -> dict[str, Any]:
    """How each summary.json starts."""
    return {"format_version": FORMAT_VERSION, "kind": kind}


def check_folder(folder: AnyPath, kind: str, recordings: Iterable[AnyPath | None] = ()) -> None:
    """Raise the `InputError` that `writing_folder` would, before the work rather than after it."""
    _check_nothing_is_lost(folder, kind, recordings)
    check_output_folder(folder)


@contextmanager
def writing_folder(
    folder: AnyPath, summary: Mapping[str, Any], recordings: Iterable[AnyPath | None] = ()
) -> Iterator[Path]:
    """Yield the place for the files beside `summary`. `recordings` are those that the result came from."""
    _check_nothing_is_lost(folder, summary["kind"], recordings)
    with replacing_folder(folder) as new:
        yield new
        write_text(new / SUMMARY, json.dumps(plain(summary), indent=2, allow_nan=False) + "\n")


def plain(value: Any) -> Any:
    """With only what strict JSON can hold: a number that is not finite becomes None."""
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) else float(value) if math.isfinite(value) else None


def write_text(path: Path, text: str) -> None:
    # A file's name in the text may hold bytes that are no letters.
    with path.open("w", encoding="utf-8", errors="replace") as file:
        # In pieces, or a page with its scripts would take several times its size in memory.
        file.writelines(text[start : start + 100_000] for start in range(0, len(text), 100_000))


def _check_nothing_is_lost(folder: AnyPath, kind: str, recordings: Iterable[AnyPath | None]) -> None:
    """Replacing a result removes its files."""
    target = Path(os.path.realpath(as_path(folder)))
    with writing_to(folder):
        earlier = (stored_summary(target) or {}).get("kind", kind)
    if earlier != kind:
        raise InputError(
            f"Cannot write to {folder}: it holds another kind of result ({earlier!r}), which would be lost. "
            "Choose another folder, or remove that one."
        )
    for recording in filter(None, recordings):
        source = Path(os.path.realpath(as_path(recording)))
        source = source / MOTION if os.path.isdir(source) else source  # noqa: PTH112 (Path's may raise)
        if source.stem == "motion" and target in source.parents[:2]:
            raise InputError(
                f"Cannot write to {folder}: the recording was read from it. Choose another folder."
            )
