"""How large a recording may be. Each is far above real files, and is checked before memory is taken."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # opening a file needs the limits
    from ocp.formats.input_file import InputFile

MOST_BYTES = 2**30  # of a file, after decompression
MOST_JOINTS = 2_000
MOST_MARKERS = 10_000  # or columns of a table
DEEPEST_NESTING = 200
MOST_SAMPLES = 50_000_000  # frames times joints or markers
RATES = (1e-3, 1e6)  # frames a second


def is_usable_rate(fps: float) -> bool:
    return RATES[0] <= fps <= RATES[1]


def check_counts(file: "InputFile", frames: int, count: int, kind: str, line: int | None = None) -> None:
    """`count` is the number of joints, markers, points or columns, as `kind` says."""
    most = MOST_JOINTS if kind == "joints" else MOST_MARKERS
    if count > most:
        raise file.error(f"it has {count:,} {kind}, and the limit is {most:,}.", line)
    if frames * count > MOST_SAMPLES:
        size = f"{frames:,} frames of {count:,} {kind}"
        raise file.error(f"{size} are past the limit of {MOST_SAMPLES:,} samples.", line)
