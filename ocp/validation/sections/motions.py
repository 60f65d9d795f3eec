"""The synthesized rise, side step and jump over measured ones."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ocp.analysis import curves
from ocp.analysis.gait.norms import band_file
from ocp.body import Body
from ocp.results.motion.result import Result
from ocp.synthesis import tasks
from ocp.synthesis.problem.task import Task
from ocp.validation.checks.band_section import band_section
from ocp.validation.checks.matching import MeasuredMovement, solved, synthesized_like
from ocp.validation.checks.measured import Measured, lay_over, trials
from ocp.validation.checks.section import Check, Rows, Section

_CORRELATION, _BETTER = 0.9, 0.001  # the least, and the least gain over a straight line
_PUSH_OFF, _UNWEIGHTING = (2.0, 2.6), 0.8  # body weights
_FLIGHT = 0.2  # s to either side of the highest point
_MATCHED = (
    "Each trial is synthesized with its {}, its duration and a man of the same hip height, so these are "
    "inputs and no evidence. The pictures show the mean. Measured and synthesized motions are cut to where "
    "the mean speed of the shoulders, hips, knees and ankles is above a tenth of its peak. The band is one "
    f"person's, so it is narrow. A curve must correlate at {_CORRELATION}, and better than a straight line "
    "does, since any ramp correlates well with a curve that only rises or falls. "
)
_FROM_STANCE = "Hip and ankle angles come from joint centres, as changes from the first stance."


def sit_stand_section() -> Section:
    measured, checks, inputs = _matched("sit-stand", "sit_stand_opencap", tasks.sit_stand, curves.rise_curves)
    bands = {"sit-stand": ("OpenCap: not used in tuning", measured)}
    left_out = ["Joint torques and the seat's force in sit-stand: the data has neither."]
    section = band_section("Synthesis: sit-stand", _MATCHED.format("seat height"), bands, checks, left_out)
    section.tables.append(inputs)
    return section


def side_step_section() -> Section:
    measured, checks, inputs = _matched(
        "side-step", "side_step_accad", tasks.side_step, curves.side_step_curves
    )
    method = (
        _MATCHED.format("distance")
        + "A knee must instead correlate as well as the two measured steps do with each other. This is no "
        + "independent test: timing, foot roll and the knees' targets were chosen with these steps in view. "
        + _FROM_STANCE
    )
    bands = {"side-step": ("ACCAD: GUIDED the targets", measured)}
    left, right = (trial.curves.values for trial in trials("side_step_accad"))
    alike = {name: abs(float(np.corrcoef(left[name], right[name])[0, 1])) for name in left}
    for name in ("leading knee", "trailing knee"):
        checks = [
            replace(check, least=alike[name]) if name in check.description else check for check in checks
        ]
    pointed = max(float(-item.curve.min()) for item in measured.overlays if "ankle" in item.name)
    checks.append(Check("side-step.ankles", "Side-step, peak plantarflexion", pointed, "°", most=15))
    left_out = ["Ground forces and torques of the side step: they were not measured."]
    section = band_section("Synthesis: side step", method, bands, checks, left_out)
    rows: list[list[str | float | None]] = [list(pair) for pair in alike.items()]
    section.tables.extend(
        [inputs, Rows("The two measured steps with each other", ["Curve", "Correlation"], rows)]
    )
    return section


def jump_section() -> Section:
    cases = band_file("jump_bmc")["cases"]
    default = solved(tasks.jump(Body()))
    matched = [solved(tasks.jump(Body(), jump_height=case["height"])) for case in cases]
    checks = []
    table = Rows("Vertical force, body weights", ["Jump", "Lowest", "Push-off peak", "Landing peak"], [])
    for result, case in zip([default, *matched], [None, *cases], strict=True):
        ours = curves.jump_forces(result.time, curves.vertical_force(result))
        key = f"jump.{case['name'] if case else 'default'}"
        name = f"Jump of {result.summary['inputs']['settings']['jump_height']:.2f} m"
        checks += [
            Check(
                f"{key}.unweighting",
                f"{name}, lowest force",
                ours.unweighting,
                "body weights",
                most=_UNWEIGHTING,
            ),
            Check(f"{key}.push_off", f"{name}, push-off peak", ours.push_off, "body weights", *_PUSH_OFF),
            Check(
                f"{key}.landing",
                f"{name}, landing peak over the push-off's",
                ours.landing / ours.push_off,
                least=1,
            ),
        ]
        table.rows.append([f"{name}, synthesized", ours.unweighting, ours.push_off, ours.landing])
        if case:
            table.rows.append([f"{name}, measured", case["unweighting"], case["push_off"], case["landing"]])
    forces = [curves.cut_jump_force(result.time, curves.vertical_force(result)) for result in matched]
    legs = jump_over_band(default)
    knee = next(item for item in legs.overlays if item.name == "knee")
    in_flight = float(np.sqrt(np.mean((knee.curve - knee.mean)[np.abs(knee.x) <= _FLIGHT] ** 2)))
    checks.append(Check("jump.knee", "Jump, knee RMSE in flight", in_flight, "°", most=10))
    bands = {
        "jump.cmu": ("CMU: GUIDED the knees in flight", legs),
        "jump.bmc": ("BMClab: GUIDED one weight", lay_over("jump_bmc", forces)),
    }
    method = (
        "Legs and pelvis are those of the default jump, whose height is not matched to the recordings. The "
        "force is the mean of jumps as high as the measured ones. One weight was chosen for the "
        "push-off's peak, and the knees stay bent in flight by a constraint, so neither is a test. "
        "Our contacts have no impacts, so the "
        "landings are softer than measured ones. "
    ) + _FROM_STANCE
    section = band_section("Synthesis: jump", method, bands, checks, ["Torques of the jump: not measured."])
    section.tables.append(table)
    return section


def jump_over_band(result: Result) -> Measured:
    return lay_over(
        "jump_cmu", [curves.from_start(curves.cut_jump(result.time, curves.joint_points(result)))]
    )


def trial_checks(motion: str, trial: MeasuredMovement, ours: curves.Curves) -> Iterator[Check]:
    for name, curve in trial.curves.values.items():
        correlation, of_a_line = np.corrcoef([curve, ours.values[name], np.arange(len(curve))])[0, 1:]
        yield Check(
            f"{motion}.{trial.name}.{name}".replace(" ", "_"),
            f"{motion.capitalize()}, {trial.name}, {name}, correlation",
            float(correlation),
            least=max(_CORRELATION, abs(float(of_a_line)) + _BETTER),
        )


def _matched(
    motion: str, file: str, make: Callable[..., Task], curves_of: Callable[[Result], curves.Curves]
) -> tuple[Measured, list[Check], Rows]:
    synthesized = [(trial, synthesized_like(trial, make, curves_of)) for trial in trials(file)]
    checks = [check for trial, ours in synthesized for check in trial_checks(motion, trial, ours)]
    inputs = Rows(
        "Inputs: the task's duration is fitted to the trial's",
        ["Trial", "Measured, s", "Synthesized, s"],
        [[trial.name, trial.curves.duration, ours.duration] for trial, ours in synthesized],
    )
    return lay_over(file, [curves.displacements(ours) for _, ours in synthesized]), checks, inputs
