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
    markers: Annotated[
        bool | None,
        Option(
            "--markers/--joints",
            help="Of a result: skin markers and plates, as in a C3D by default.",
            show_default=False,
        ),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="rajagopal|gait2392", help="A result's angles for this OpenSim model.")
    ] = None,
    *,
    read: reading.ReadOptions,
) -> None:
    """Write a recording or a result in the format of OUT's extension."""
    # Not at the top, to keep --help quick.
    from ocp.formats.name_map import read_name_map

    retarget = retarget or name_map is not None
    if raw and retarget:
        raise ocp.InputError("Retargeting works in metres with z up, so it cannot go with --raw.")
    if model is not None:
        if retarget or read or resample is not None or markers is not None:
            raise ocp.InputError(
                "--model writes a result's coordinates as they are, and takes no other option."
            )
        return _write(_result(file, "--model"), out, model)
    if markers and (retarget or read):
        raise ocp.InputError("--markers writes a result as it is, and goes only with --resample.")
    as_trial = out.suffix.lower() == ".c3d" and _is_result(file) and not (retarget or read)
    if markers or (markers is None and as_trial):
        recording: ocp.Motion | ocp.Markers | ocp.Table = _markers(_result(file, "--markers"), as_trial)
    else:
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
    _write(recording, out)
    if isinstance(recording, ocp.Motion) and out.suffix.lower() in (".mot", ".sto"):
        note = "It holds joint positions. A result has its angles in motion.mot; see also --model."
        typer.echo(f"Note: {note}", err=True)
    return None


def _write(
    what: "ocp.Result | ocp.Motion | ocp.Markers | ocp.Table", out: Path, model: str | None = None
) -> None:
    with cleaning_up_on_interrupt():
        written = ocp.write(what, out, model=model)
    typer.echo(f"Wrote {reading.printable(str(written))}")


def _folder(file: Path) -> Path:
    return file.parent if file.name == "motion.npz" else file


def _is_result(file: Path) -> bool:
    from ocp.files.ownership import stored_summary

    return (stored_summary(_folder(file)) or {}).get("kind") in ("synthesis", "tracking")


def _result(file: Path, option: str) -> "ocp.Result":
    try:
        return ocp.load_result(_folder(file))
    except ocp.InputError as error:
        raise ocp.InputError(
            f"{option} is for a result of `ocp synthesize` or `ocp track`. {error}"
        ) from None


def _markers(result: "ocp.Result", for_c3d: bool) -> "ocp.Markers":
    from ocp.api.recordings import with_joints

    if "estimated" in (result.summary["tracking"] or {}).get("forces", ""):
        typer.echo(
            "Note: The plates hold estimated forces, which other programs will take as measured.", err=True
        )
    return with_joints(result) if for_c3d else result.markers
