"""`ocp sweep`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

import ocp
from ocp.cli.shared import saving
from ocp.cli.shared.interrupts import cleaning_up_on_interrupt
from ocp.cli.shared.mix_ups import naming_the_right_command


def sweep(
    study: Annotated[Path, Argument(metavar="STUDY.toml", help="A base task, and the values to vary.")],
    person: saving.Person = None,
    scheduler: saving.Scheduler = None,
    jobs: saving.Jobs = None,
    out: Annotated[Path | None, saving.out_option("NAME")] = None,
    quiet: saving.Quiet = False,
) -> None:
    """Solve a grid of bodies and task settings.

    Writes a table, a report and a result for each case. A rerun solves only what is missing.

    A study file can be as short as this:

    \b
      [task]
      motion = "gait"
      [vary]
      body.height = [1.6, 1.9]
      speed = [1.0, 1.4]
    """
    with naming_the_right_command(study, "sweep"):
        checked = ocp.load_study(study, person=person)
    run = ocp.sweep  # loaded while Ctrl-C still ends the process at once
    with cleaning_up_on_interrupt():
        result = run(checked, out, scheduler=scheduler, jobs=jobs, progress=not quiet)
    saving.tell_study(result, quiet=quiet)
