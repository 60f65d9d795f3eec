"""`ocp plan`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ocp
from ocp.cli.interrupts import cleaning_up_on_interrupt
from ocp.cli.predict import Network
from ocp.formats.atomic import check_output_folder


def plan(
    scene: Annotated[Path, Argument(metavar="SCENE.toml", help="A person, a robot, goals and obstacles.")],
    robot_priority: Annotated[
        float | None,
        Option(metavar="WEIGHT", help="Well below 1 the robot gives way, well above 1 the person does."),
    ] = None,
    network: Network = "vred",
    out: Annotated[Path | None, Option(metavar="DIR", help="Result folder; results/NAME by default.")] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors.")] = False,
) -> None:
    """Plan a robot's motion together with the forecast of a person."""
    out = out or Path("results", scene.stem or "plan")
    with cleaning_up_on_interrupt():
        check_output_folder(out)
    result = ocp.plan(scene, robot_priority=robot_priority, network=network, progress=not quiet)
    with cleaning_up_on_interrupt():
        folder = result.save(out)
    if not quiet:
        typer.echo(result.verdict)
        typer.echo(f"Report: {typer.format_filename(folder / 'report.html')}")
