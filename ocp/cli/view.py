"""`ocp view`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli import reading
from ocp.cli.interrupts import cleaning_up_on_interrupt


def view(
    file: reading.RecordingFile,
    out: Annotated[Path | None, Option(metavar="PAGE.html", help="FILE.html, here, by default.")] = None,
    unit: reading.Unit = None,
    up: reading.Up = None,
    floor: reading.Floor = None,
    fps: reading.Fps = None,
    skeleton: reading.SkeletonFile = None,
    degrees: reading.Degrees = None,
    encoding: reading.Encoding = None,
    fill_gaps: reading.FillGaps = None,
) -> None:
    """Write an offline page that plays a recording."""
    recording = ocp.read(
        file,
        unit=unit,
        up=up,
        floor=floor,
        fps=fps,
        skeleton=skeleton,
        degrees=degrees,
        encoding=encoding,
        fill_gaps=fill_gaps,
    )
    reading.print_notes(recording)
    with cleaning_up_on_interrupt():
        page = ocp.view(recording, out)
    typer.echo(f"Open in a browser: {reading.printable(str(page))}")
