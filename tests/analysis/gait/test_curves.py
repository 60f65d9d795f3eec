from dataclasses import replace

import numpy as np
import pytest

from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.curves import QUANTITIES
from ocp.motion.rotations import about_z


def curves_of(trajectory):
    return {(c.name, c.side): c.mean for c in GaitAnalysis(trajectory, periodic=True).curves}


def test_a_symmetric_gait_has_the_same_curves_on_both_sides(gait_result):
    curves = curves_of(gait_result)
    for name in QUANTITIES:
        right, left = curves[name, "right"], curves[name, "left"]
        assert np.sqrt(np.mean((right - left) ** 2)) < 0.08 * np.abs(right).max(), name


def test_the_signs_are_those_of_the_measured_bands(gait_result):
    curves, bands = curves_of(gait_result), GaitAnalysis(gait_result, periodic=True).norms.bands
    for name in QUANTITIES:
        if name in bands and not name.startswith(("pelvis", "foot", "hip_rotation", "hip_adduction")):
            assert np.corrcoef(curves[name, "right"][::2], bands[name].mean)[0, 1] > 0.3, name
    assert curves["force_medial", "right"][20:45].min() > 0


@pytest.mark.parametrize(
    ("coordinate", "change", "name", "right", "left"),
    [
        ("pelvis_tilt", -0.1, "pelvis_tilt", 1, 1),  # leans forward
        ("pelvis_list", 0.1, "pelvis_obliquity", -1, 1),  # lifts the left hip
        ("pelvis_rotation", 0.1, "pelvis_rotation", 1, -1),  # brings the right hip forward
        ("pelvis_rotation", 0.1, "foot_progression", -1, 1),  # and turns both feet to the left
    ],
)
def test_the_pelvis_and_the_feet_have_the_clinics_signs(gait_result, coordinate, change, name, right, left):
    q = gait_result.q.copy()
    q[:, gait_result.body.index(coordinate)] += change
    before, after = curves_of(gait_result), curves_of(replace(gait_result, q=q))
    moved = [after[name, side][25] - before[name, side][25] for side in ("right", "left")]
    assert moved == pytest.approx(np.degrees(0.1) * np.array([right, left]), abs=0.3)


def test_curves_do_not_depend_on_the_direction_of_travel(gait_result):
    turn, q = about_z(3.1), gait_result.q.copy()
    q[:, :3], q[:, 3] = q[:, :3] @ turn.T, q[:, 3] + 3.1
    turned = curves_of(replace(gait_result, q=q, contact_forces=gait_result.contact_forces @ turn.T))
    for key, curve in curves_of(gait_result).items():
        np.testing.assert_allclose(turned[key], curve, atol=1e-6)


def test_measured_and_estimated_cycles_are_not_averaged_together(make_feet, make_steps):
    walk = make_feet(make_steps(12), 4.6)
    walk.contact_forces[90:214, :6] *= 1.5
    # The plates catch one right stance whole, and half of another.
    curves = GaitAnalysis(walk, measured={"right": [(0.45, 1.065), (1.45, 1.8)], "left": []}).curves
    found = {(c.side, c.source): (c.cycles, c.mean.max()) for c in curves if c.name == "force_vertical"}
    assert found == {
        ("right", "measured"): (1, pytest.approx(1.5)),
        ("right", "estimated"): (3, pytest.approx(1)),
        ("left", "estimated"): (3, pytest.approx(1)),
    }
    assert {(c.source, c.cycles) for c in curves if c.name == "knee_flexion"} == {
        ("tracked", 4),
        ("tracked", 3),
    }
