"""`ocp validate`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli.shared import saving


def validate(
    data: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="The folder with corpus/, reference/ and push/. Adds the parts that need them.",
        ),
    ] = None,
    out: Annotated[Path | None, saving.out_option("validation")] = None,
    quiet: saving.Quiet = False,
) -> None:
    """Compare the toolbox with measurements and the papers.

    It takes minutes. The exit status is 1 if a stated tolerance is missed; the report is written either way.
    """
    out = saving.result_folder(out, "validation", "validation")
    validation = ocp.validate(data, progress=not quiet)
    saving.save(validation, out, str(validation), quiet=quiet)
    if not validation.passed:
        raise typer.Exit(1)
