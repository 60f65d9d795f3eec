"""The options of every command that reads a recording, and the printing of text that came from a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

if TYPE_CHECKING:
    from ocp.motion import Recording

# Each is None by default, and goes to the `ocp.read` argument of the parameter's name.
Unit = Annotated[
    str | None,
    Option("--unit", metavar="UNIT", help="The file's length unit: m, dm, cm, mm, in, ft, cmu, or metres."),
]
Up = Annotated[str | None, Option("--up", metavar="AXIS", help="The file's up axis: x, y, z, -x, -y or -z.")]
Floor = Annotated[
    float | None, Option("--floor", metavar="M", help="Floor height; 0 keeps the file's heights.")
]
Fps = Annotated[
    float | None, Option("--fps", metavar="HZ", help="The true frame rate, if the file's is wrong.")
]
SkeletonFile = Annotated[Path | None, Option("--skeleton", metavar="FILE", help="The ASF file of an AMC.")]
Degrees = Annotated[
    bool | None, Option("--degrees/--radians", help="How a table's angles are written.", show_default=False)
]
Encoding = Annotated[str | None, Option("--encoding", metavar="NAME", help="Of a text file, such as cp1251.")]
FillGaps = Annotated[float | None, Option("--fill-gaps", metavar="S", help="Fill gaps up to this long.")]

RecordingFile = Annotated[
    Path,
    Argument(metavar="FILE", help="BVH, BVA, HTR, AMC, C3D, TRC, MOT, STO, CSV, npz, or a result folder."),
]


def print_notes(recording: "Recording") -> None:
    """What was detected, assumed or mended, on standard error."""
    for note in recording.source.notes if recording.source else ():
        typer.echo(f"Note: {printable(note)}", err=True)


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
