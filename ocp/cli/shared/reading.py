"""The options of every command that reads a recording, and the printing of text that came from a file."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

if TYPE_CHECKING:
    from ocp.motion import Recording

ReadOptions = dict[str, Any]  # arguments of `ocp.read`

_OPTIONS = {
    "unit": Annotated[
        str | None,
        Option(
            "--unit", metavar="UNIT", help="Of lengths: m, dm, cm, mm, in, ft, cmu, or a number of metres."
        ),
    ],
    "up": Annotated[
        str | None, Option("--up", metavar="AXIS", help="The file's up axis: x, y, z, -x, -y or -z.")
    ],
    "floor": Annotated[float | None, Option(metavar="M", help="Floor height; 0 keeps the file's heights.")],
    "fps": Annotated[
        float | None, Option("--fps", metavar="HZ", help="The true frame rate, if the file's is wrong.")
    ],
    "skeleton": Annotated[Path | None, Option(metavar="FILE", help="The ASF file of an AMC.")],
    "degrees": Annotated[
        bool | None,
        Option("--degrees/--radians", help="How a table's angles are written.", show_default=False),
    ],
    "encoding": Annotated[str | None, Option(metavar="NAME", help="Of a text file, such as cp1251.")],
    "fill_gaps": Annotated[float | None, Option(metavar="S", help="Fill markers' gaps up to this long.")],
}

SKELETONS = "a skeleton (BVH, BVA, HTR, AMC, npz, a result folder)"
TRACKABLE = f"Markers or keypoints (C3D, TRC, CSV), joint angles (MOT, STO, CSV) or {SKELETONS}."
RecordingFile = Annotated[
    Path,
    Argument(metavar="FILE", help="BVH, BVA, HTR, AMC, C3D, TRC, MOT, STO, CSV, npz, or a result folder."),
]
NameMap = Annotated[
    Path | None,
    Option(
        "--map", metavar="FILE", help='Names of joints or markers, in lines such as right_knee = "RShin".'
    ),
]


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the parameter `read` of a command by the options of `ocp.read`. It gets the given ones."""
    own = inspect.signature(command)
    parameters = [parameter for parameter in own.parameters.values() if parameter.name != "read"]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _OPTIONS.items()
    ]

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        read = given(**{name: arguments.pop(name) for name in _OPTIONS})
        command(**arguments, read=read)

    # Typer reads both.
    gathering.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering


def given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def print_notes(recording: "Recording") -> None:
    """What was detected, assumed or mended, on standard error."""
    for note in recording.source.notes if recording.source else ():
        typer.echo(f"Note: {printable(note)}", err=True)


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
