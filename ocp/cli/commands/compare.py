"""`ocp compare`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import ocp
from ocp.cli.shared import reading, saving


@reading.with_read_options
def compare(
    result: Annotated[Path, Argument(metavar="RESULT", help="A result folder; of a push, person_N.")],
    recording: Annotated[Path, Argument(metavar="RECORDING", help=reading.TRACKABLE)],
    name_map: reading.NameMap = None,
    out: Annotated[Path | None, saving.out_option("NAME-compared")] = None,
    quiet: saving.Quiet = False,
    *,
    read: reading.ReadOptions,
) -> None:
    """Compare a result's leg angles and pelvis height with your own recording.

    Gait cycles, or the repetitions of any other movement, are found and time-normalized.
    """
    out = saving.result_folder(out, f"{saving.stem(recording)}-compared", "comparison")
    recorded: Any = recording  # a result folder may need no tracking
    if read or not recording.is_dir():
        recorded = ocp.read(recording, **read)
        if not quiet:
            reading.print_notes(recorded)
    agreement = ocp.compare(result, recorded, name_map=name_map, progress=not quiet)
    saving.save(agreement, out, str(agreement), quiet=quiet)
