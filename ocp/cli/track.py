"""`ocp track`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import ocp
from ocp.cli import reading
from ocp.cli.interrupts import cleaning_up_on_interrupt
from ocp.errors import InputError
from ocp.formats.atomic import check_output_folder


def track(
    file: reading.RecordingFile,
    mass: Annotated[float, Option(metavar="KG", help="The person's mass.")],
    forces: Annotated[Path | None, Option(metavar="FILE", help="Ground forces, as MOT, STO or C3D.")] = None,
    estimate_forces: Annotated[
        bool, Option("--estimate-forces", help="Leave out the file's own plates.")
    ] = False,
    height: Annotated[float | None, Option(metavar="M", help="Found from the recording by default.")] = None,
    sex: Annotated[str, Option(metavar="male|female", help="Whose mass distribution.")] = "male",
    name_map: Annotated[
        Path | None, Option("--map", metavar="FILE", help="TOML of our names = the file's.")
    ] = None,
    basis: Annotated[str, Option(metavar="trig|bspline", help="Splines.")] = "trig",
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Result folder; results/NAME-tracked by default.")
    ] = None,
    unit: reading.Unit = None,
    up: reading.Up = None,
    floor: reading.Floor = None,
    fps: reading.Fps = None,
    skeleton: reading.SkeletonFile = None,
    encoding: reading.Encoding = None,
    fill_gaps: reading.FillGaps = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print only errors.")] = False,
) -> None:
    """Fit the body to a skeleton or markers, and find joint angles, gait events and torques."""
    if forces is not None and estimate_forces:
        raise InputError("Give either --forces or --estimate-forces, not both.")
    out = out or Path("results", (file.name.partition(".")[0] or "recording") + "-tracked")
    with cleaning_up_on_interrupt():
        check_output_folder(out)
    recording = ocp.read(
        file,
        unit=unit,
        up=up,
        floor=floor,
        fps=fps,
        skeleton=skeleton,
        encoding=encoding,
        fill_gaps=fill_gaps,
    )
    result = ocp.track(
        recording,
        mass=mass,
        forces=forces or not estimate_forces,
        height=height,
        sex=sex,
        name_map=name_map,
        basis=basis,
        progress=not quiet,
    )
    with cleaning_up_on_interrupt():
        folder = result.save(out)
    if not quiet:
        for note in result.summary["tracking"]["notes"]:
            typer.echo(f"Note: {reading.printable(note)}", err=True)
        typer.echo(result.verdict)
        typer.echo(f"Report: {typer.format_filename(folder / 'report.html')}")
