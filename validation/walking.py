"""Compares the default gait with measured walking, and shows what bends its swing knee.

    python validation/walking.py [DATA] [--corners]     # or set OCP_DATA

Prints each figure beside its aim, and says which data tuned the weights. `--corners` also solves the extremes
of speed and build. The exit status is 1 if an aim is missed.
"""

import argparse
import math
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ocp.body import GRAVITY, Body
from ocp.errors import NoSolutionError
from ocp.report.bands import Comparison, compare_gait
from ocp.synthesis import tasks
from ocp.synthesis.constraints import JointRange, NoPenetration
from ocp.synthesis.costs import DynamicEffort, Posture, SmoothMotion
from ocp.synthesis.gait_cycles import gait_cycles
from ocp.synthesis.solver import solve_task
from ocp.synthesis.task import Task
from ocp.synthesis.terms import Term
from ocp.synthesis.trajectory import Trajectory

FUKUCHI_SPEED, WINTER_SPEED = 1.25, 1.325  # m/s


@dataclass(frozen=True)
class Line:
    """A figure; with no bounds it is for information."""

    what: str
    value: float
    unit: str = ""
    least: float = -math.inf
    most: float = math.inf

    @property
    def met(self) -> bool:
        return self.least <= self.value <= self.most

    def __str__(self) -> str:
        bounds = (("at least", self.least), ("at most", self.most))
        aim = ", ".join(f"{word} {bound:g}" for word, bound in bounds if math.isfinite(bound))
        return (
            f"  {self.what:58} {self.value:7.3f} {self.unit:7}{aim}{'' if self.met else '  MISSED'}".rstrip()
        )


def right_leg(gait: Trajectory) -> list[Comparison]:
    """Hip, knee and ankle."""
    return [item for item in compare_gait(gait, periodic=True) if item.coordinate.endswith("_r")]


def rms(difference: np.ndarray) -> float:
    return float(np.sqrt(np.mean(difference**2)))


def fukuchi(gait: Trajectory) -> Iterator[Line]:
    hip, knee, ankle = right_leg(gait)
    yield Line("hip RMSE, mean offset removed", hip.rmse_without_offset, "°", most=5)
    yield Line("hip RMSE", hip.rmse, "°")
    yield Line("knee RMSE", knee.rmse, "°", most=4.5)
    yield Line("ankle RMSE", ankle.rmse, "°", most=5)
    for item in compare_gait(gait, periodic=True, quantity="moment")[::2]:
        yield Line(f"{item.coordinate} moment RMSE", item.rmse, item.unit)


def whole_body(task: Task, gait: Trajectory) -> Iterator[Line]:
    yield Line("pelvis, vertical travel", 100 * float(np.ptp(gait.angle("pelvis_tz"))), "cm", 3, 5)
    arm = gait.angle("arm_flex_r")
    yield Line(
        "arm against its own side's hip, r", np.corrcoef(arm, gait.angle("hip_flexion_r"))[0, 1], most=-0.7
    )
    yield Line("arm swing", np.degrees(np.ptp(arm)), "°", least=10)
    finer = solve_task(replace(task, mesh=replace(task.mesh, spacing=task.mesh.spacing / 2))).trajectory
    change = right_leg(finer)[1].curve - right_leg(gait)[1].curve
    yield Line("knee change with half the knot spacing, RMS", rms(change), "°", most=2)


def winter(data: Path) -> Iterator[Line]:
    table = data / "reference/walk_winter/Winter_normal.csv"
    columns = np.loadtxt(
        table, delimiter=",", skiprows=6, max_rows=51, usecols=range(4, 9), encoding="utf-8"
    ).T
    gait = solve_task(tasks.gait(Body(), speed=WINTER_SPEED)).trajectory
    cycle = gait_cycles(gait, periodic=True)[0]
    force = cycle.normalise(gait.ground_force("right"), columns.shape[1]) / gait.body.weight
    yield Line("vertical force RMS", rms(force[:, 2] - columns[4] / GRAVITY), "BW", most=0.10)
    yield Line("forward force RMS", rms(force[:, 0] - columns[3] / GRAVITY), "BW")
    yield Line("our peak vertical force", force[:, 2].max(), "BW")
    for item, measured in zip(right_leg(gait), columns, strict=False):
        yield Line(f"{item.coordinate} RMSE", rms(item.curve - measured), "°")


def no_passive(term: Term) -> Term:
    return replace(term, passive=False) if isinstance(term, DynamicEffort) else term


def even_effort(term: Term) -> Term:
    return replace(term, weights=None) if isinstance(term, DynamicEffort) else term


def no_clearance(term: Term) -> Term:
    return replace(term, clearance=0.0) if isinstance(term, NoPenetration) else term


def loose_pelvis_and_ankle(term: Term) -> Term:
    loose = {"pelvis_list": 0.0, "ankle_*": 0.0}
    return replace(term, weights={**(term.weights or {}), **loose}) if isinstance(term, Posture) else term


def even_smoothness(term: Term) -> Term:
    return replace(term, weights={"*": 1.0}) if isinstance(term, SmoothMotion) else term


ABLATIONS: dict[str, Callable[[Term], Term]] = {
    "no passive torques": no_passive,
    "no foot clearance": no_clearance,
    "effort alike at all joints": even_effort,
    "smoothness alike at all joints": even_smoothness,
    "no posture cost on pelvis list and ankles": loose_pelvis_and_ankle,
}


def changed(task: Task, change: Callable) -> Task:
    return replace(task, costs=list(map(change, task.costs)), constraints=list(map(change, task.constraints)))


def ablation(task: Task, gait: Trajectory) -> Iterator[Line]:
    knee = right_leg(gait)[1]
    yield Line("measured: peak", knee.mean.max(), "°")
    yield Line("default: peak", knee.curve.max(), "°", least=50)
    for name, change in ABLATIONS.items():
        knee = right_leg(solve_task(changed(task, change), gait).trajectory)[1]
        yield Line(f"{name}: peak", knee.curve.max(), "°")
        yield Line(f"{name}: RMSE", knee.rmse, "°")


def corner_tasks() -> Iterator[tuple[str, Task]]:
    """Half of the sixteen corners, so that any three factors still meet in all their combinations."""
    for corner in range(8):
        tall, heavy, fast = (corner >> bit & 1 for bit in range(3))
        height, bmi, speed = (1.45, 2.05)[tall], (17, 35)[heavy], (0.5, 1.8)[fast]
        body = Body(height, bmi * height**2, ("female", "male")[tall ^ heavy ^ fast])
        yield f"gait, {body.sex}, {height} m, BMI {bmi}, {speed} m/s", tasks.gait(body, speed=speed)
    yield "walk", tasks.walk(Body())
    braced = tasks.walk(Body(1.68, 61, "female"), steps=4, step_length=0.6)
    braced.constraints.append(JointRange("knee_angle_r", upper=0.5))
    yield "walk with a knee brace", braced


def corners() -> Iterator[Line]:
    for name, task in corner_tasks():
        try:
            solution = solve_task(task)
        except NoSolutionError:
            yield Line(f"{name}: no solution", math.nan)
            continue
        failed = sum(not figure.passed for figure in solution.audit)
        yield Line(f"{name}: {solution.outcome.iterations} iterations", failed, most=0)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", type=Path, default=os.environ.get("OCP_DATA"))
    parser.add_argument("--corners", action="store_true")
    arguments = parser.parse_args()
    if arguments.data is None or not arguments.data.is_dir():
        parser.error("Give the data folder, or set OCP_DATA.")
    task = tasks.gait(Body(), speed=FUKUCHI_SPEED)
    gait = solve_task(task).trajectory
    sections = {
        "Fukuchi's 42 adults at 1.25 m/s (TUNED on these curves)": fukuchi(gait),
        "The same gait (TUNED towards these aims)": whole_body(task, gait),
        "Winter's adults at 1.325 m/s (NOT used in tuning)": winter(arguments.data),
        "The knee, with one thing changed and no new tuning": ablation(task, gait),
    }
    if arguments.corners:
        sections["Audit figures that fail"] = corners()
    met = True
    for title, lines in sections.items():
        print(title)
        for line in lines:
            print(line, flush=True)
            met &= line.met
    return met


if __name__ == "__main__":
    sys.exit(not main())
