"""`ocp view`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli.shared import reading
from ocp.cli.shared.interrupts import cleaning_up_on_interrupt


@reading.with_read_options
def view(
    file: reading.RecordingFile,
    out: Annotated[Path | None, Option(metavar="PAGE.html", help="FILE.html, here, by default.")] = None,
    *,
    read: reading.ReadOptions,
) -> None:
    """Write an offline page that plays a recording."""
    recording = ocp.read(file, **read)
    reading.print_notes(recording)
    with cleaning_up_on_interrupt():
        page = ocp.view(recording, out)
    typer.echo(f"Open in a browser: {reading.printable(str(page))}")
