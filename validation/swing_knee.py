"""Shows what bends the swing knee of the default gait, by changing one thing at a time with no new tuning.

python validation/swing_knee.py
"""

from collections.abc import Callable
from dataclasses import replace

from ocp.analysis.bands import measured_walk
from ocp.body import Body
from ocp.synthesis import tasks
from ocp.synthesis.constraints import NoPenetration
from ocp.synthesis.costs import DynamicEffort, Posture, SmoothMotion
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import TaskTerm
from ocp.synthesis.solving.solver import solve_task
from ocp.validation.sections.walking import right_leg


def no_passive(term: TaskTerm) -> TaskTerm:
    return replace(term, passive=False) if isinstance(term, DynamicEffort) else term


def even_effort(term: TaskTerm) -> TaskTerm:
    return replace(term, weights=None) if isinstance(term, DynamicEffort) else term


def no_clearance(term: TaskTerm) -> TaskTerm:
    return replace(term, clearance=0.0) if isinstance(term, NoPenetration) else term


def loose_pelvis_and_ankle(term: TaskTerm) -> TaskTerm:
    loose = {"pelvis_list": 0.0, "ankle_*": 0.0}
    return replace(term, weights={**(term.weights or {}), **loose}) if isinstance(term, Posture) else term


def even_smoothness(term: TaskTerm) -> TaskTerm:
    return replace(term, weights={"*": 1.0}) if isinstance(term, SmoothMotion) else term


ABLATIONS: dict[str, Callable[[TaskTerm], TaskTerm]] = {
    "no passive torques": no_passive,
    "no foot clearance": no_clearance,
    "effort alike at all joints": even_effort,
    "smoothness alike at all joints": even_smoothness,
    "no posture cost on pelvis list and ankles": loose_pelvis_and_ankle,
}


def changed(task: Task, change: Callable) -> Task:
    return replace(task, costs=list(map(change, task.costs)), constraints=list(map(change, task.constraints)))


def main() -> None:
    task = tasks.gait(Body(), speed=measured_walk()["speed"]["mean"])
    gait = solve_task(task).trajectory
    print("| Change | Peak knee flexion | Knee RMSE |\n|---|---|---|")
    for name, change in ({"none": None} | ABLATIONS).items():
        knee = right_leg(gait if change is None else solve_task(changed(task, change), gait).trajectory)[1]
        print(f"| {name} | {knee.curve.max():.1f}° | {knee.rmse:.1f}° |", flush=True)
    print(f"The measured peak is {knee.mean.max():.1f}°.")


if __name__ == "__main__":
    main()
