"""`ocp compare`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ocp
from ocp.cli.interrupts import cleaning_up_on_interrupt
from ocp.formats.atomic import check_output_folder


def compare(
    result: Annotated[Path, Argument(metavar="RESULT", help="A folder of `ocp synthesize` or `ocp track`.")],
    recording: Annotated[Path, Argument(metavar="RECORDING", help="A file, or a folder of `ocp track`.")],
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the report.")] = Path("results/comparison"),
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors.")] = False,
) -> None:
    """Compare a result's leg angles and pelvis height with your own recording."""
    with cleaning_up_on_interrupt():
        check_output_folder(out)
    agreement = ocp.compare(result, recording, progress=not quiet)
    with cleaning_up_on_interrupt():
        folder = agreement.save(out)
    if not quiet:
        typer.echo(str(agreement))
        typer.echo(f"Report: {typer.format_filename(folder / 'report.html')}")
