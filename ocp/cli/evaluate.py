"""`ocp evaluate`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli.interrupts import cleaning_up_on_interrupt
from ocp.cli.reading import printable
from ocp.formats.atomic import check_output_folder


def evaluate(
    data: Annotated[Path, Option(metavar="DIR", help="A folder of skeleton recordings.")],
    network: Annotated[str, Option(metavar="NAME|FILE", help="A shipped network, or an ONNX file.")] = "vred",
    split: Annotated[str, Option(metavar="test|val|train", help="Which subjects of index.csv.")] = "test",
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the tables.")] = Path("results/evaluation"),
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors.")] = False,
) -> None:
    """Tabulate a network's errors, with and without goals and obstacles, beside plain baselines."""
    with cleaning_up_on_interrupt():
        check_output_folder(out)
    evaluation = ocp.evaluate(data, network=network, split=split, progress=not quiet)
    with cleaning_up_on_interrupt():
        folder = evaluation.save(out)
    if not quiet:
        typer.echo("\n".join(map(printable, str(evaluation).splitlines())))
        typer.echo(f"Tables: {typer.format_filename(folder / 'tables.md')}")
