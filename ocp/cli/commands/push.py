"""`ocp push`"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import ocp
from ocp.cli.shared import reading, saving
from ocp.cli.shared.mix_ups import naming_the_right_command
from ocp.cli.shared.reading import given
from ocp.errors import InputError

_SKELETONS = {".amc", ".bva", ".bvh", ".htr", ".npz"}


@reading.with_read_options
def push(
    files: Annotated[
        list[Path] | None,
        Argument(
            metavar="FILE",
            help="A SCENE.toml of people and pushes; with --explain, a recording of each person.",
        ),
    ] = None,
    impulse: Annotated[
        float | None, Option(metavar="NS", help="Of every push; the scene's, or 80 N·s.")
    ] = None,
    people: Annotated[
        int | None, Option(metavar="N", help="How many stand in the row; 1 by default.")
    ] = None,
    mass: Annotated[
        list[float] | None,
        Option(metavar="KG", help="Everyone's, or repeated for each; the scene's, or 73 kg."),
    ] = None,
    spacing: Annotated[float | None, Option(metavar="M", help="Between pelvises in the row; 0.4 m.")] = None,
    seconds: Annotated[
        float | None, Option(metavar="S", help="How long to simulate; until all rest.")
    ] = None,
    largest: Annotated[
        float | None, Option(metavar="M", help="Find the largest push that moves the last person at most M.")
    ] = None,
    watched: Annotated[int | None, Option(metavar="N", help="With --largest: who, if not the last.")] = None,
    explain: Annotated[
        bool, Option("--explain", help="Find the push that explains the recordings; needs --mass.")
    ] = False,
    person: Annotated[int | None, Option(metavar="N", help="With --explain: who is pushed; 0.")] = None,
    at: Annotated[float | None, Option(metavar="S", help="With --explain: when all still stand.")] = None,
    window: Annotated[float | None, Option(metavar="S", help="With --explain: how much to fit; 3 s.")] = None,
    model: Annotated[Path | None, Option(metavar="DIR", help="A folder of `ocp train push`.")] = None,
    out: Annotated[Path | None, saving.out_option("NAME")] = None,
    name_map: reading.NameMap = None,
    quiet: saving.Quiet = False,
    *,
    read: reading.ReadOptions,
) -> None:
    """Predict how a person or a crowd reacts to a push.

    Without a scene, people stand in a row and person_0, at the back, is pushed from behind.
    """
    files = files or []
    fit, row = (
        given(person=person, at=at, window=window),
        given(people=people, spacing=spacing, seconds=seconds),
    )
    if largest is None:
        _refuse(given(watched=watched), "goes with --largest")
    if explain or largest is not None:
        _refuse(given(impulse=impulse), f"is what {'--explain' if explain else '--largest'} finds")
    if explain:
        _refuse(row | given(largest=largest), "does not go with --explain")
        if not files:
            raise InputError("--explain needs a recording of each person.")
        if not mass:
            raise InputError("--explain needs --mass, for all or for each, since the impulse depends on it.")
    else:
        _refuse(fit | read | given(map=name_map), "goes with --explain")
        if len(files) > 1:
            raise InputError(f"Give one scene file, not {len(files)}. For recordings, add --explain.")
        if files and {suffix.lower() for suffix in files[0].suffixes} & _SKELETONS:
            raise InputError(f"{files[0]} is a recording, not a scene. To find its push, add --explain.")
    name = saving.stem(files[0]) if files else "push"
    name += "-explained" if explain else "" if largest is None else "-largest"
    out = saving.result_folder(out, name, "push", *(files if explain else ()))

    scene = files[0] if files else None
    with naming_the_right_command(scene, "push"):
        if explain and mass:
            from ocp.api.push_recordings import person_folders  # not at the top, to keep --help quick

            recordings = [ocp.read(path, **read) for file in files for path in person_folders(file)]
            if not quiet:
                # Files of one session mostly have the same notes.
                for recording in {
                    each.source and tuple(each.source.notes): each for each in recordings
                }.values():
                    reading.print_notes(recording)
            result = ocp.explain_push(recordings, mass=mass, name_map=name_map, model=model, **fit)
        elif largest is not None:
            result = ocp.largest_push(scene, distance=largest, watched=watched, mass=mass, model=model, **row)
        else:
            result = ocp.simulate_push(scene, impulse=impulse, mass=mass, model=model, **row)
    for warning in result.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    saving.save(result, out, result.verdict, quiet=quiet)


def _refuse(options: dict[str, Any], why: str) -> None:
    if options:
        raise InputError(f"--{next(iter(options)).replace('_', '-')} {why}.")
