"""`ocp info`"""

import json
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli.shared import reading


@reading.with_read_options
def info(
    file: reading.RecordingFile,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    *,
    read: reading.ReadOptions,
) -> None:
    """Say what a recording holds, and its unit, up axis and floor."""
    from ocp.results.description import describe, facts  # not at the top, to keep --help quick

    recording = ocp.read(file, **read)
    reading.print_notes(recording)
    if as_json:
        typer.echo(json.dumps(describe(recording), indent=2))
        return
    for label, text in facts(recording).items():
        typer.echo(f"{label:<9}{reading.printable(text)}")
