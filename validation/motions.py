"""Compares the synthesized rise, side step and jump with measured ones.

    python validation/motions.py [DATA]     # or set OCP_DATA

Prints each figure beside its aim. The exit status is 1 if one is missed.
"""

import argparse
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from motion_curves import measured_jumps, measured_rises, measured_side_steps

import ocp
from ocp.api.validation.curves import Curves, jump_forces, rise_curves, side_step_curves, vertical_force
from ocp.api.validation.matching import (
    CORRELATION,
    PUSH_OFF,
    SAME_DURATION,
    UNWEIGHTING,
    Trial,
    solved,
    synthesized_like,
)
from ocp.arrays import Floats


@dataclass(frozen=True)
class Line:
    """A figure. Without an `aim` (lowest, highest) it is only reported."""

    what: str
    value: float
    aim: tuple[float, float] | None = None
    note: str = ""

    @property
    def missed(self) -> bool:
        return self.aim is not None and not self.aim[0] <= self.value <= self.aim[1]

    def __str__(self) -> str:
        aim = f"{self.aim[0]:g} to {self.aim[1]:g}" if self.aim else ""
        return f"{self.what:52} {self.value:6.3f}  {aim:13}{'MISSED' * self.missed:7}{self.note}".rstrip()


def agreement(trial: Trial, ours: Curves) -> Iterator[Line]:
    """Correlations, each with the RMS difference, which shows the errors of size that it is blind to."""
    ratio = ours.duration / trial.curves.duration
    same = (1 - SAME_DURATION, 1 + SAME_DURATION)
    yield Line(f"{trial.name}, duration over the measured {trial.curves.duration:.2f} s", ratio, same)
    for name, measured in trial.curves.values.items():
        error = ours.values[name] - measured
        note = f"{_rms(error):.0f}°" if "knee" in name else f"{100 * _rms(error - error[0]):.1f} cm"
        value = float(np.corrcoef(ours.values[name], measured)[0, 1])
        yield Line(f"{trial.name}, {name}, correlation", value, CORRELATION, f"{note} RMS")


def rises(data: Path) -> Iterator[Line]:
    for trial in measured_rises(data):
        yield from agreement(trial, synthesized_like(trial, ocp.tasks.sit_stand, rise_curves))


def side_steps(data: Path) -> Iterator[Line]:
    left, right = measured_side_steps(data)
    for trial in (left, right):
        yield from agreement(trial, synthesized_like(trial, ocp.tasks.side_step, side_step_curves))
    for name, curve in left.curves.values.items():
        mirrored = right.curves.values[name] * (-1 if "sideways" in name else 1)
        yield Line(f"measured left against right, {name}", float(np.corrcoef(curve, mirrored)[0, 1]))


def jumps(data: Path) -> Iterator[Line]:
    body = ocp.Body()
    cases = [(ocp.tasks.jump(body, jump_height=item.height), item) for item in measured_jumps(data).values()]
    for task, measured in [(ocp.tasks.jump(body), None), *cases]:
        result = solved(task)
        ours = jump_forces(result.time, vertical_force(result))
        for name, aim in (("unweighting", UNWEIGHTING), ("push_off", PUSH_OFF), ("landing", None)):
            what = f"jump of {task.settings['jump_height']:.2f} m, {name.replace('_', '-')}, body weights"
            note = f"measured {getattr(measured, name):.2f}" if measured else ""
            yield Line(what, getattr(ours, name), aim, note)


def figures(data: Path) -> Iterator[Line]:
    for part in (rises, side_steps, jumps):
        yield from part(data)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", default=os.environ.get("OCP_DATA"), metavar="DATA")
    data = parser.parse_args().data
    if not data:
        parser.error("name the data folder, or set OCP_DATA")
    if not (Path(data) / "reference").is_dir():
        parser.error(f"{data} has no folder named reference")
    missed = False
    try:
        for line in figures(Path(data)):
            print(line, flush=True)
            missed |= line.missed
    except ocp.OcpError as error:
        print(error, file=sys.stderr)
        return 1
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
