"""`ocp track`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ocp
from ocp.cli.shared import reading, saving
from ocp.errors import InputError


@reading.with_read_options
def track(
    file: Annotated[Path, Argument(metavar="FILE", help=reading.TRACKABLE)],
    mass: Annotated[float | None, Option(metavar="KG", help="Force plates measure it by default.")] = None,
    forces: Annotated[Path | None, Option(metavar="FILE", help="Ground forces, as MOT, STO or C3D.")] = None,
    estimate_forces: Annotated[
        bool, Option("--estimate-forces", help="Leave out the file's own plates.")
    ] = False,
    height: Annotated[float | None, Option(metavar="M", help="Found from the recording by default.")] = None,
    sex: Annotated[str, Option(metavar="male|female", help="Whose mass distribution.")] = "male",
    name_map: reading.NameMap = None,
    standing: Annotated[
        Path | None, Option(metavar="FILE", help="A standing trial, for marker offsets and neutral angles.")
    ] = None,
    level: Annotated[
        bool | None,
        Option("--level/--no-level", help="Whether to turn a sloping floor level.", show_default=False),
    ] = None,
    shift_forces: Annotated[
        float | None, Option(metavar="S", help="Add to the forces' times; found by default.")
    ] = None,
    mirror: Annotated[bool, Option("--mirror", help="The file's axes are left-handed.")] = False,
    basis: Annotated[str, Option(metavar="trig|bspline", help="Splines.")] = "trig",
    out: Annotated[Path | None, saving.out_option("NAME-tracked")] = None,
    quiet: saving.Quiet = False,
    *,
    read: reading.ReadOptions,
) -> None:
    """Fit the body to a recording, and find joint angles, gait events and torques."""
    if forces is not None and estimate_forces:
        raise InputError("Give either --forces or --estimate-forces, not both.")
    out = saving.result_folder(out, f"{saving.stem(file)}-tracked", "tracking", file)
    recording = ocp.read(file, **read)
    result = ocp.track(
        recording,
        mass=mass,
        forces=forces or not estimate_forces,
        height=height,
        sex=sex,
        name_map=name_map,
        standing=None if standing is None else ocp.read(standing, **read),
        level=level,
        shift_forces=shift_forces,
        mirror=mirror,
        basis=basis,
        progress=not quiet,
    )
    if not quiet:
        for note in result.summary["tracking"]["notes"]:
            typer.echo(f"Note: {reading.printable(note)}", err=True)
    saving.save(result, out, result.verdict, quiet=quiet)
