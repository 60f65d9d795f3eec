"""The default gait over measured walking."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ocp.analysis.bands import compare_gait, measured_walk
from ocp.analysis.comparison import Comparison
from ocp.analysis.curves import gait_pelvis
from ocp.analysis.gait_cycles import gait_cycles
from ocp.body import GRAVITY, Body
from ocp.errors import InputError
from ocp.synthesis import tasks
from ocp.synthesis.problem.task import Task
from ocp.trajectory.trajectory import Trajectory
from ocp.validation.checks.band_section import band_section
from ocp.validation.checks.matching import solved
from ocp.validation.checks.measured import Measured, lay_over
from ocp.validation.checks.section import Check, Section

_JOINTS = ("hip", "knee", "ankle")
WINTER_FILE, _WINTER_SPEED = "reference/walk_winter/Winter_normal.csv", 1.325  # m/s
_WINTER = (
    "D. A. Winter, The Biomechanics and Motor Control of Human Gait; from "
    "github.com/mechmotum/gait-closed-loop-id (MIT, (c) 2025-2026 Jason K. Moore, Ton van den Bogert)."
)
_METHOD = (
    "The right leg of the default gait, at the mean speed of each data set. The weights and the timing of "
    "stance were tuned on Fukuchi's mean curves and towards the tolerances for pelvis, arms and mesh, so "
    "those are no independent test. Fukuchi's hip angle is from a pelvis tilted about 10° forward, and ours "
    "from a level one. The pelvis is shown about a steady straight advance."
)


def walking_section(data: Path | None) -> Section:
    task = tasks.gait(Body(), speed=measured_walk()["speed"]["mean"])
    gait = solved(task)
    bands = {
        "walk.fukuchi": ("Fukuchi: TUNED on these curves", fukuchi(gait)),
        "walk.cmu": ("CMU pelvis: not used in tuning", lay_over("walk_cmu", [gait_pelvis(gait)])),
    }
    checks = [*gait_checks(gait), mesh_check(task, gait)]
    left_out = []
    if data is not None and (data / WINTER_FILE).is_file():
        winter = winter_curves(data / WINTER_FILE)
        bands["walk.winter"] = "Winter: not used in tuning", winter
        force, what = winter.overlays[-1].rmse, "Walking, vertical force RMSE against Winter"
        checks.append(Check("walk.force", what, force, "body weights", most=0.10))
    else:
        left_out.append(
            f"Walking against Winter's angles and ground force: it needs {WINTER_FILE} in --data."
        )
    return band_section("Synthesis: walking", _METHOD, bands, checks, left_out)


def gait_checks(gait: Trajectory) -> list[Check]:
    hip, knee, ankle = right_leg(gait)
    arm, travel = gait.angle("arm_flex_r"), 100 * float(np.ptp(gait.angle("pelvis_tz")))
    opposed = float(np.corrcoef(arm, gait.angle("hip_flexion_r"))[0, 1])
    return [
        Check("walk.hip", "Walking, hip RMSE, mean offset removed", hip.rmse_without_offset, "°", most=5),
        Check("walk.knee", "Walking, knee RMSE", knee.rmse, "°", most=4.5),
        Check("walk.ankle", "Walking, ankle RMSE", ankle.rmse, "°", most=5),
        Check(
            "walk.push_off",
            "Walking, plantarflexion at push-off",
            float(-ankle.curve[ankle.x > 50].min()),
            "°",
            least=10,
        ),
        Check("walk.knee_peak", "Walking, peak knee flexion", float(knee.curve.max()), "°", least=50),
        Check("walk.pelvis_travel", "Walking, vertical travel of the pelvis", travel, "cm", 3, 5),
        Check("walk.arm_phase", "Walking, correlation of an arm with its side's hip", opposed, most=-0.7),
        Check("walk.arm_swing", "Walking, arm swing", float(np.degrees(np.ptp(arm))), "°", least=10),
    ]


def mesh_check(task: Task, gait: Trajectory) -> Check:
    finer = solved(replace(task, mesh=replace(task.mesh, spacing=task.mesh.spacing / 2)))
    change = float(np.sqrt(np.mean((right_leg(finer)[1].curve - right_leg(gait)[1].curve) ** 2)))
    return Check("walk.mesh", "Walking, knee change with half the knot spacing, RMS", change, "°", most=2)


def fukuchi(gait: Trajectory) -> Measured:
    moments = compare_gait(gait, periodic=True, quantity="moment")[::2]
    overlays = [
        Comparison(joint + suffix, unit, item.x, item.curve, item.mean, item.sd)
        for suffix, unit, items in (("", "°", right_leg(gait)), (" torque", "N·m/kg", moments))
        for joint, item in zip(_JOINTS, items, strict=True)
    ]
    file = measured_walk()
    source = f"{file['description']} (people: {file['people']}, one mean curve each). {file['credit']}"
    return Measured(source, file["units"]["percent"], overlays)


def winter_curves(table: Path) -> Measured:
    """Winter's table is published means already, so it is read from the user's copy and not shipped."""
    try:
        rows = np.loadtxt(
            table, delimiter=",", skiprows=6, max_rows=51, usecols=(1, 4, 5, 6, 7, 8), encoding="utf-8"
        )
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {table}: {error}") from None
    gait, (percent, *theirs) = solved(tasks.gait(Body(), speed=_WINTER_SPEED)), rows.T
    force = gait_cycles(gait, periodic=True)[0].normalise(gait.ground_force("right")) / gait.body.weight
    angles = zip(_JOINTS, right_leg(gait), theirs[:3], strict=True)
    overlays = [Comparison(joint, "°", percent, ours.curve, mean, None) for joint, ours, mean in angles]
    for name, axis, mean in (("forward force", 0, theirs[3]), ("vertical force", 2, theirs[4])):
        overlays.append(Comparison(name, "body weights", percent, force[:, axis], mean / GRAVITY, None))
    source = f"Mean curves of adults at a normal cadence; their number is not given. {_WINTER}"
    return Measured(source, "% of the gait cycle", overlays)


def right_leg(gait: Trajectory) -> list[Comparison]:
    """Hip, knee and ankle."""
    return [item for item in compare_gait(gait, periodic=True) if item.name.endswith("_r")]
