"""`ocp validate`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli.interrupts import cleaning_up_on_interrupt
from ocp.cli.reading import printable
from ocp.formats.atomic import check_output_folder


def validate(
    data: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="The folder with mocap/, reference/ and push/. Adds the parts that need them."
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the report.")] = Path("results/validation"),
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors.")] = False,
) -> None:
    """Compare the toolbox with measurements and the papers.

    It takes minutes. The exit status is 1 if a stated tolerance is missed; the report is written either way.
    """
    with cleaning_up_on_interrupt():
        check_output_folder(out)
    validation = ocp.validate(data, progress=not quiet)
    with cleaning_up_on_interrupt():
        folder = validation.save(out)
    if not quiet:
        typer.echo("\n".join(map(printable, str(validation).splitlines())))
        typer.echo(f"Report: {typer.format_filename(folder / 'report.html')}")
    if not validation.passed:
        raise typer.Exit(1)
