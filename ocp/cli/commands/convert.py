"""`ocp convert`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import ocp
from ocp.cli.shared import reading
from ocp.cli.shared.interrupts import cleaning_up_on_interrupt


@reading.with_read_options
def convert(
    file: reading.RecordingFile,
    out: Annotated[Path, Argument(metavar="OUT", help="Ends in .bvh, .trc, .mot, .sto, .c3d, .csv or .npz.")],
    raw: Annotated[bool, Option("--raw", help="Keep the file's units and axes.")] = False,
    retarget: Annotated[
        bool, Option("--retarget", help="Put a skeleton on our 21 joints, as --map does too.")
    ] = False,
    name_map: reading.NameMap = None,
    resample: Annotated[float | None, Option(metavar="HZ", help="Change the frame rate.")] = None,
    *,
    read: reading.ReadOptions,
) -> None:
    """Write a recording in the format of OUT's extension."""
    # Not at the top, to keep --help quick.
    from ocp.formats.name_map import read_name_map

    retarget = retarget or name_map is not None
    if raw and retarget:
        raise ocp.InputError("Retargeting works in metres with z up, so it cannot go with --raw.")
    recording = ocp.read(file, raw=raw, **read)
    reading.print_notes(recording)
    if retarget:
        if not isinstance(recording, ocp.Motion):
            raise ocp.InputError(f"{file} has no skeleton to retarget. `ocp track` fits one to markers.")
        recording = ocp.retarget(recording, None if name_map is None else read_name_map(name_map))
    if resample is not None:
        if isinstance(recording, ocp.Table):
            raise ocp.InputError(f"{file} is a table. Only skeletons and markers can be resampled.")
        recording = ocp.resample(recording, resample)
    with cleaning_up_on_interrupt():
        written = ocp.write(recording, out)
    if isinstance(recording, ocp.Motion) and written.suffix.lower() in (".mot", ".sto"):
        note = "It holds joint positions. Angles are in the motion.mot of `ocp track` and `ocp synthesize`."
        typer.echo(f"Note: {note}", err=True)
    typer.echo(f"Wrote {reading.printable(str(written))}")
