"""`ocp sweep`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ocp
from ocp.cli.shared import saving
from ocp.cli.shared.interrupts import cleaning_up_on_interrupt
from ocp.cli.shared.mix_ups import naming_the_right_command
from ocp.errors import NoSolutionError


def sweep(
    study: Annotated[Path, Argument(metavar="STUDY.toml", help="A base task, and the values to vary.")],
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler; local processes by default.")
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Cases at a time; one a core by default.")] = None,
    out: Annotated[Path | None, saving.out_option("NAME")] = None,
    quiet: saving.Quiet = False,
) -> None:
    """Solve a grid of bodies and task settings.

    Writes a table, a report and a result for each case. A rerun solves only what is missing.

    A study file can be as short as this:

    \b
      [task]
      motion = "gait"
      [vary]
      body.height = [1.6, 1.9]
      speed = [1.0, 1.4]
    """
    with naming_the_right_command(study, "sweep"):
        checked = ocp.load_study(study)
    run = ocp.sweep  # loaded while Ctrl-C still ends the process at once
    with cleaning_up_on_interrupt():
        result = run(checked, out, scheduler=scheduler, jobs=jobs, progress=not quiet)

    if not any(row["status"] == "solved" for row in result.rows):
        raise NoSolutionError(f"{result.verdict} The reasons are in {result.folder / 'table.csv'}.")
    if not quiet or any(row["reason"] for row in result.rows):
        typer.echo(result.verdict, err=quiet)
    if not quiet:
        typer.echo(f"Table: {typer.format_filename(result.folder / 'table.csv')}")
        typer.echo(f"Report: {typer.format_filename(result.folder / 'report.html')}")
