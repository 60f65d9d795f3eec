"""What the commands that write a result folder have in common."""

from pathlib import Path
from typing import Annotated, Protocol

import typer
from typer import Option

from ocp.cli.shared.interrupts import cleaning_up_on_interrupt
from ocp.cli.shared.reading import printable
from ocp.results.folder import REPORT, check_folder

Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only warnings and errors.")]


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
