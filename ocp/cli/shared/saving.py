"""What the commands that write a result folder have in common."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Protocol

import typer
from typer import Option

from ocp.cli.shared.interrupts import cleaning_up_on_interrupt
from ocp.cli.shared.reading import printable
from ocp.errors import NoSolutionError
from ocp.results.folder import REPORT, check_folder

if TYPE_CHECKING:
    from ocp.study.result import StudyResult

Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only warnings and errors.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler; local processes by default.")
]
Jobs = Annotated[int | None, Option(metavar="N", help="Cases or trials at a time; one a core by default.")]
Person = Annotated[Path | None, Option(metavar="DIR", help="A result of `ocp track`, whose body is used.")]


class _Savable(Protocol):
    def save(self, folder: Path) -> Path: ...


def out_option(default: str) -> typer.models.OptionInfo:
    return Option(metavar="DIR", help=f"Result folder; results/{default} by default.")


def stem(file: Path) -> str:
    """Without all its extensions, as in walk.bvh.xz."""
    return file.name.partition(".")[0] or "recording"


def result_folder(out: Path | None, name: str, kind: str, *recordings: Path) -> Path:
    """Checked before the work starts, so that none is lost to a folder that cannot be written."""
    out = out or Path("results", name)
    with cleaning_up_on_interrupt():
        check_folder(out, kind, recordings)
    return out


def save(result: _Savable, out: Path, text: str, *, quiet: bool, report: str = REPORT) -> None:
    """Write the folder, then print `text` and where the report is."""
    with cleaning_up_on_interrupt():
        folder = result.save(out)
    if not quiet:
        for line in [*text.splitlines(), f"Report: {typer.format_filename(folder / report)}"]:
            typer.echo(printable(line))


def tell_study(study: "StudyResult", *, quiet: bool) -> None:
    """Print how a study went and where its files are. One with no result at all is a failure."""
    if not any(row["status"] == "solved" for row in study.rows):
        raise NoSolutionError(f"{study.verdict} The reasons are in {study.folder / 'table.csv'}.")
    if not quiet or any(row["reason"] or row.get("warnings") for row in study.rows):
        typer.echo(study.verdict, err=quiet)
    if not quiet:
        typer.echo(f"Table: {typer.format_filename(study.folder / 'table.csv')}")
        typer.echo(f"Report: {typer.format_filename(study.folder / REPORT)}")
