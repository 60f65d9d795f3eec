"""`ocp train`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ocp
from ocp.cli.shared import saving
from ocp.cli.shared.mix_ups import naming_the_right_command


def train(
    recipe: Annotated[
        str,
        Argument(metavar="RECIPE", help="A TOML file, or vred, bidirectional, transformer, dct-mlp or push."),
    ],
    data: Annotated[
        Path,
        Option(metavar="DIR", help="A folder of skeleton recordings; for push, the released push trials."),
    ],
    steps: Annotated[
        int | None, Option(metavar="N", help="In place of the recipe's, for a quick trial.")
    ] = None,
    out: Annotated[Path | None, saving.out_option("NAME-training")] = None,
    quiet: saving.Quiet = False,
) -> None:
    """Train a predictor or a push model, and export it as ONNX.

    After a stop, the same command resumes; for pushes, from the last whole part.
    """
    with naming_the_right_command(recipe, "train"):
        path = ocp.train(recipe, data=data, out=out, steps=steps, progress=not quiet)
    typer.echo(f"Network: {typer.format_filename(path)}")
