"""`ocp evaluate`"""

from pathlib import Path
from typing import Annotated

from typer import Option

import ocp
from ocp.cli.shared import saving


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
    split: Annotated[
        str | None, Option(metavar="test|val|train", help="Which subjects of index.csv; test by default.")
    ] = None,
    refine: Annotated[
        bool | None,
        Option(
            "--refine/--no-refine",
            help="Add the tables with goals and obstacles, which take minutes a network.",
            show_default="for a single network",
        ),
    ] = None,
    out: Annotated[Path | None, saving.out_option("evaluation")] = None,
    quiet: saving.Quiet = False,
) -> None:
    """Compare the errors, latency and size of networks, beside plain baselines."""
    out = saving.result_folder(out, "evaluation", "evaluation")
    evaluation = ocp.evaluate(data, network=network or "vred", split=split, refine=refine, progress=not quiet)
    saving.save(evaluation, out, str(evaluation), quiet=quiet, report="tables.md")
