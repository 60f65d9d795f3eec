"""`ocp track`"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import ocp
from ocp.cli.shared import reading, saving
from ocp.cli.shared.interrupts import cleaning_up_on_interrupt
from ocp.errors import InputError
from ocp.files.ownership import holds_trials


@reading.with_read_options
def track(
    file: Annotated[list[Path], Argument(metavar="FILE|FOLDER...", help=reading.TRACKABLE)],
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
    consistent: Annotated[
        bool, Option("--consistent", help="Fit a motion and forces that obey physics together.")
    ] = False,
    muscles: Annotated[bool, Option("--muscles", help="Find muscle forces and energy too.")] = False,
    masses: Annotated[
        Path | None, Option(metavar="TABLE.csv", help="For many trials: columns person or file, and mass.")
    ] = None,
    scheduler: saving.Scheduler = None,
    jobs: saving.Jobs = None,
    out: Annotated[Path | None, saving.out_option("NAME-tracked")] = None,
    quiet: saving.Quiet = False,
    *,
    read: reading.ReadOptions,
) -> None:
    """Fit the body to a recording, and find joint angles, gait events and torques.

    Several files or a folder give one table, and a result for each. A rerun tracks only what is missing.
    """
    if forces is not None and estimate_forces:
        raise InputError("Give either --forces or --estimate-forces, not both.")
    options: dict[str, Any] = {
        "mass": mass,
        "forces": forces or not estimate_forces,
        "height": height,
        "sex": sex,
        "name_map": name_map,
        "level": level,
        "shift_forces": shift_forces,
        "mirror": mirror,
        "basis": basis,
    } | {name: True for name, given in (("muscles", muscles), ("consistent", consistent)) if given}
    if len(file) > 1 or masses or scheduler or holds_trials(file[0]):
        run = ocp.track_study  # loaded while Ctrl-C still ends the process at once
        with cleaning_up_on_interrupt():
            study = run(
                file,
                out,
                masses=masses,
                scheduler=scheduler,
                jobs=jobs,
                progress=not quiet,
                standing=standing,
                **options,
                **read,
            )
        saving.tell_study(study, quiet=quiet)
        return
    out = saving.result_folder(out, f"{saving.stem(file[0])}-tracked", "tracking", file[0])
    recording = ocp.read(file[0], **read)
    result = ocp.track(
        recording,
        **options,
        standing=None if standing is None else ocp.read(standing, **read),
        progress=not quiet,
    )
    if not quiet:
        for note in result.summary["tracking"]["notes"]:
            typer.echo(f"Note: {reading.printable(note)}", err=True)
    saving.save(result, out, result.verdict, quiet=quiet)
