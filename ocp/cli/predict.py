"""`ocp predict`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli import reading
from ocp.cli.interrupts import cleaning_up_on_interrupt
from ocp.errors import InputError
from ocp.formats.atomic import check_output_folder

Network = Annotated[
    str, Option(metavar="NAME|FILE", help="A shipped network, or an .onnx file of `ocp train`.")
]


def predict(
    file: reading.RecordingFile,
    at: Annotated[float, Option(metavar="S", help="The last moment that is seen, on the recording's clock.")],
    horizon: Annotated[float | None, Option(metavar="S", help="How far ahead; the scene's, or 1 s.")] = None,
    network: Network = "vred",
    goal: Annotated[
        list[str] | None,
        Option(metavar="JOINT=X,Y,Z[@T]", help="Where a joint is at the end, or T s after --at. Repeatable."),
    ] = None,
    scene: Annotated[Path | None, Option(metavar="SCENE.toml", help="Goals and obstacles.")] = None,
    search: Annotated[bool, Option("--search", help="Find the arrival time, up to the horizon.")] = False,
    name_map: Annotated[
        Path | None, Option("--map", metavar="FILE", help="TOML of our names = the file's.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Result folder; results/NAME-predicted by default.")
    ] = None,
    unit: reading.Unit = None,
    up: reading.Up = None,
    floor: reading.Floor = None,
    fps: reading.Fps = None,
    skeleton: reading.SkeletonFile = None,
    degrees: reading.Degrees = None,
    encoding: reading.Encoding = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors.")] = False,
) -> None:
    """Forecast a person's motion, bent to any goals and obstacles.

    Positions are in metres, in the recording's world frame with z up, as `ocp view` shows it.
    """
    from ocp.formats.name_map import read_name_map  # not at the top, to keep --help quick

    goals = [_goal(text) for text in goal or ()]
    out = out or Path("results", (file.name.partition(".")[0] or "recording") + "-predicted")
    with cleaning_up_on_interrupt():
        check_output_folder(out)
    recording = ocp.read(
        file, unit=unit, up=up, floor=floor, fps=fps, skeleton=skeleton, degrees=degrees, encoding=encoding
    )
    if not quiet:
        reading.print_notes(recording)
    prediction = ocp.predict(
        recording,
        at=at,
        horizon=horizon,
        network=network,
        constraints=goals,
        scene=scene,
        search=search,
        name_map=None if name_map is None else read_name_map(name_map),
    )
    with cleaning_up_on_interrupt():
        folder = prediction.save(out)
    if not quiet:
        typer.echo(prediction.verdict)
        typer.echo(f"Report: {typer.format_filename(folder / 'report.html')}")


def _goal(text: str) -> "ocp.Reach":
    joint, _, place = text.partition("=")
    point, timed, time = place.partition("@")
    try:
        x, y, z = map(float, point.split(","))
        at = float(time) if timed else None
    except ValueError:
        raise InputError(
            f"--goal {text!r} is not JOINT=X,Y,Z or JOINT=X,Y,Z@T, such as right_wrist=0.6,0.2,1.1@0.8."
        ) from None
    try:
        return ocp.Reach(joint.strip(), (x, y, z), at)
    except InputError as error:
        raise InputError(f"--goal {text!r}: {error}") from None
