"""The paper's formulation beside the complete one, each with trigonometric splines and with B-splines."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from ocp.analysis.bands import compare_gait
from ocp.analysis.curves import displacements, rise_curves, side_step_curves
from ocp.api.synthesis import synthesize
from ocp.body import Body
from ocp.errors import NoSolutionError
from ocp.nlp.splines import BASES
from ocp.results.motion.result import Result
from ocp.synthesis import tasks
from ocp.synthesis.problem.task import Task
from ocp.validation.checks.measured import lay_over
from ocp.validation.checks.section import Rows, Section
from ocp.validation.sections.motions import jump_over_band

_TASKS: dict[str, dict[str, Callable[[Body], Task]]] = {
    "walk": {"paper": tasks.paper.walk, "complete": tasks.walk},
    "sit-stand": {"paper": tasks.paper.sit_stand, "complete": tasks.sit_stand},
    "side-step": {"paper": tasks.paper.side_step, "complete": tasks.side_step},
    "jump": {"paper": tasks.paper.jump, "complete": tasks.jump},
}
_FIGURES = {
    "variables": "Variables",
    "iterations": "Iterations",
    "seconds": "Seconds",
    "cost": "Cost",
    "knee_rmse": "Knee RMSE, °",
    "knee_correlation": "Knee correlation",
}
_METHOD = (
    "Each motion with its default settings and body. The paper's formulation has an actuated base and holds "
    "only at a few nodes; the complete one has contact forces and is audited between its nodes. Seconds are "
    "for building and solving on this machine. Costs compare between the two bases, but not between "
    "formulations, which minimize different things. The fit is that of the knee (the leading one in the "
    "side step) to the mean curves above. Speed, seat and distance are not matched here, and those curves "
    "tuned the complete walk and guided the side step's timing."
)
_ADDED = (
    "The paper's formulation has the paper's costs alone. We add one constraint, which keeps the limbs apart."
)


def formulations_section(say: Callable[[str], None]) -> Section:
    table = Rows("Time, cost and fit", ["Motion", "Formulation", "Basis", *_FIGURES.values()], [])
    left_out = ["The fit of the paper's jump: it ends at take-off."]
    section = Section("Formulations and spline bases", [_METHOD, _ADDED], tables=[table], left_out=left_out)
    for motion, makers in _TASKS.items():
        say(f"Comparing formulations: {motion}.")
        for (formulation, make), basis in product(makers.items(), BASES):
            task = make(Body(mass=tasks.paper.MASS) if formulation == "paper" else Body())
            case = f"{motion}, {formulation} formulation, {basis} basis"
            try:
                result = synthesize(replace(task, mesh=replace(task.mesh, basis=basis)), progress=False)
            except NoSolutionError:
                left_out.append(f"The figures of {case}: the solver found no solution.")
                continue
            summary = result.summary
            if summary["audit"]["passed"] is False:
                section.paragraphs.append(f"For {case}: {result.verdict}")
            rmse, correlation = _knee_fit(motion, formulation, result)
            seconds = summary["seconds"]["build"] + summary["seconds"]["solve"]
            found = summary["solver"] | {
                "seconds": seconds,
                "knee_rmse": rmse,
                "knee_correlation": correlation,
            }
            table.rows.append([motion, formulation, basis, *(found[name] for name in _FIGURES)])
            prefix = formulation if basis == task.mesh.basis else f"{formulation}_{basis}"
            section.figures.update({f"{prefix}.{name}.{motion}": found[name] for name in _FIGURES})
    return section


def _knee_fit(motion: str, formulation: str, result: Result) -> tuple[float, float]:
    """RMSE and correlation; for a walk, their means over the legs that have a whole cycle."""
    fits = []
    if motion == "walk":
        knees = [item for item in compare_gait(result, periodic=False) if "knee" in item.name]
        fits = [(knee.rmse, knee.correlation) for knee in knees]
    elif (motion, formulation) != ("jump", "paper"):
        if motion == "jump":
            measured = jump_over_band(result)
        elif motion == "sit-stand":
            measured = lay_over("sit_stand_opencap", [displacements(rise_curves(result))])
        else:
            measured = lay_over("side_step_accad", [displacements(side_step_curves(result))])
        knee = next(item for item in measured.overlays if "knee" in item.name)
        fits = [(knee.rmse, knee.correlation)]
    rmse, correlation = np.mean(fits or [(math.nan, math.nan)], axis=0)
    return float(rmse), float(correlation)
