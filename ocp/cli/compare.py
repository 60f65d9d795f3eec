"""`ocp compare`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

import ocp
from ocp.cli import reading, saving


@reading.with_read_options
def compare(
    result: Annotated[Path, Argument(metavar="RESULT", help="A folder of `ocp synthesize` or `ocp track`.")],
    recording: Annotated[Path, Argument(metavar="RECORDING", help="A file, or a folder of `ocp track`.")],
    name_map: reading.NameMap = None,
    out: Annotated[Path | None, saving.out_option("comparison")] = None,
    quiet: saving.Quiet = False,
    *,
    read: reading.ReadOptions,
) -> None:
    """Compare a result's leg angles and pelvis height with your own recording.

    Gait cycles, or the repetitions of any other movement, are found and time-normalized.
    """
    out = saving.result_folder(out, "comparison")
    # A result folder is already on the body, unless options say to read it in another way.
    recorded = recording if recording.is_dir() and not read else ocp.read(recording, **read)
    agreement = ocp.compare(result, recorded, name_map=name_map, progress=not quiet)
    saving.save(agreement, out, str(agreement), quiet=quiet)
