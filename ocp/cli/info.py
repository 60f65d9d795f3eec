"""`ocp info`"""

import json
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli import reading


def info(
    file: reading.RecordingFile,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    unit: reading.Unit = None,
    up: reading.Up = None,
    floor: reading.Floor = None,
    fps: reading.Fps = None,
    skeleton: reading.SkeletonFile = None,
    degrees: reading.Degrees = None,
    encoding: reading.Encoding = None,
    fill_gaps: reading.FillGaps = None,
) -> None:
    """Say what a recording holds, and its unit, up axis and floor."""
    from ocp.api.description import describe, facts  # not at the top, to keep --help quick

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
    if as_json:
        typer.echo(json.dumps(describe(recording), indent=2))
        return
    for label, text in facts(recording).items():
        typer.echo(f"{label:<9}{reading.printable(text)}")
