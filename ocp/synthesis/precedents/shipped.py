"""The precedents in models/precedents: our own solutions of the built-in motions, for a man and a woman."""

from functools import cache
from pathlib import Path

import numpy as np

from ocp.resources import data_file
from ocp.synthesis.precedents.phases import Phases
from ocp.synthesis.precedents.precedent import Precedent
from ocp.synthesis.problem.task import Task

FOLDER = "models/precedents"
_FORMAT_VERSION = 1


def kind_of(task: Task) -> str:
    return task.name + "-muscles" * bool(task.body.muscles)


def shipped_for(task: Task) -> Precedent | None:
    """The one for this kind of motion and sex whose phases are most like the task's."""
    files = sorted(data_file(FOLDER).glob(f"*.{task.body.sex}.*.npz"))
    # A motion with torques is still a start for one with muscles.
    for kind in (kind_of(task), task.name):
        if known := [_read(path) for path in files if path.name.split(".")[0] == kind]:
            break
    if not known or task.actuated_base:
        return None
    phases = Phases.of(task)
    matches = [(match.unlikeness, n) for n, one in enumerate(known) if (match := one.match(phases))]
    return known[min(matches)[1]] if matches else None


def write_precedent(precedent: Precedent, path: Path) -> None:
    """In half precision, which is enough to start from."""
    tables = {f"departures/{name}": table for name, table in precedent.departures.items()}
    tables |= {f"multipliers/{name}": table for name, table in precedent.multipliers.items()}
    arrays = {name: table.astype(np.float16) for name, table in tables.items()} | vars(precedent.phases)
    arrays |= {"times": precedent.times, "heading": precedent.heading, "share": precedent.share}
    np.savez_compressed(path, format_version=_FORMAT_VERSION, **arrays)  # type: ignore[arg-type]


@cache
def _read(path: Path) -> Precedent:
    with np.load(path) as stored:

        def tables(kind: str) -> dict[str, np.ndarray]:
            return {
                key.removeprefix(kind): stored[key].astype(float) for key in stored if key.startswith(kind)
            }

        names, periodic = tuple(stored["names"].tolist()), bool(stored["periodic"])
        return Precedent(
            Phases(stored["events"], names, stored["touching"], periodic),
            *(stored["times"], stored["heading"], tables("departures/"), tables("multipliers/")),
            share=float(stored["share"]),
        )
