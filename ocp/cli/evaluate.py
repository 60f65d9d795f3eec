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
    network: Annotated[
        list[str] | None,
        Option(
            metavar="NAME|FILE|all",
            help="A shipped network, an ONNX file, or all shipped ones. Repeat it to compare.",
            show_default="vred",
        ),
    ] = None,
    split: Annotated[str, Option(metavar="test|val|train", help="Which subjects of index.csv.")] = "test",
    refine: Annotated[
        bool | None,
        Option(
            "--refine/--no-refine",
            help="Add the tables with goals and obstacles, which take minutes a network.",
            show_default="for a single network",
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the tables.")] = Path("results/evaluation"),
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors.")] = False,
) -> None:
    """Compare the errors, latency and size of networks, beside plain baselines."""
    with cleaning_up_on_interrupt():
        check_output_folder(out)
    evaluation = ocp.evaluate(data, network=network or "vred", split=split, refine=refine, progress=not quiet)
    with cleaning_up_on_interrupt():
        folder = evaluation.save(out)
    if not quiet:
        typer.echo("\n".join(map(printable, str(evaluation).splitlines())))
        typer.echo(f"Tables: {typer.format_filename(folder / 'tables.md')}")
