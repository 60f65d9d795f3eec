"""The report of one trajectory as an offline HTML page."""

import math
from collections.abc import Mapping, Sequence

from ocp.analysis.bands import compare_gait, measured_walk
from ocp.analysis.energy import Energy
from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.person import TrackedPerson
from ocp.arrays import spread
from ocp.figure import Figure
from ocp.report.html.embedding import numbers, render
from ocp.report.html.viewer import viewer_data
from ocp.report.pages.gait import gait_section, own_gait_section
from ocp.report.pages.muscles import muscle_section
from ocp.report.pages.trajectory_charts import (
    force_charts,
    joint_charts,
    pelvis_charts,
    zmp_chart,
)
from ocp.report.scenes.trajectory import forces_name, stage
from ocp.trajectory.trajectory import Trajectory, has_contact_forces

# The viewer blends between poses, so it needs fewer than the curves do.
_POSES_PER_SECOND, _MOST_POSES, _MOST_CURVE_POINTS = 60, 800, 1500
_JOINTS_SHOWN_FIRST = ("hip_flexion", "knee_angle", "ankle_angle")


def trajectory_page(
    trajectory: Trajectory,
    *,
    title: str,
    facts: Mapping[str, str],
    audit: Sequence[Figure],
    headline: str = "",
    warnings: Sequence[str] = (),
    notes: Sequence[str] = (),
    gait: GaitAnalysis | None = None,
    against_walking: bool = False,
    person: TrackedPerson | None = None,
    forces_label: str = "",
    energy: Energy | None = None,
) -> str:
    """3-D playback, curves and the audit in one page, to be saved as UTF-8. All text is shown as it is.

    `gait` adds the gait report, if there are steps, and `against_walking` the distance from measured walking.
    With `person`, the gait is also laid over their own.
    `forces_label` names the arrows and force curves; by default they are "Contact force", or
    "Needed force at the ZMP" for a trajectory without contact forces.
    """
    duration = float(trajectory.time[-1] - trajectory.time[0])
    poses = spread(len(trajectory.time), min(math.ceil(duration * _POSES_PER_SECOND) + 1, _MOST_POSES))
    samples = spread(len(trajectory.time), _MOST_CURVE_POINTS)
    return render(
        "trajectory.html",
        title=title,
        facts=facts,
        headline=headline,
        warnings=warnings,
        notes=notes,
        audit=audit,
        scene=viewer_data(stage(trajectory, poses, forces_label)),
        time=numbers(trajectory.time[samples], 6),
        pelvis=pelvis_charts(trajectory, samples),
        joints=joint_charts(trajectory, samples),
        first_joints=_JOINTS_SHOWN_FIRST,
        forces=force_charts(trajectory, samples),
        forces_label=forces_label or forces_name(trajectory),
        has_contact_forces=has_contact_forces(trajectory),
        zmp=zmp_chart(trajectory, samples),
        gait=None if gait is None else gait_section(gait),
        walking=compare_gait(trajectory, periodic=bool(gait and gait.periodic)) if against_walking else None,
        own=None if gait is None or person is None else own_gait_section(gait, person),
        walkers=measured_walk(),
        muscles=None if energy is None else muscle_section(trajectory, energy, samples),
    )
