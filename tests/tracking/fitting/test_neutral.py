"""Markers that sit off their usual places, and what sets the angles' zeros."""

import re
from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.tracking.fitting.flat_feet import flat_feet
from ocp.tracking.observing.markers import observe_markers

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def misplaced(truth, wearing_markers):
    def make(q, shifts):
        markers = wearing_markers(truth.body, q, 50)
        for name, (link, shift) in shifts.items():
            markers.positions[:, markers.names.index(name)] += (
                truth.body.placements(q, [link])[:, 0, :3, :3] @ shift
            )
        return replace(markers, start=3.0)

    return make


def test_flat_feet_set_the_ankles_zero(truth, misplaced, track, errors, notes):
    result = track(misplaced(truth.q[::4], {"LTOE": ("foot_l", (0, 0, 0.04))}))
    assert errors(result, names=["ankle_angle_l"]) < 1.5
    assert re.search("left toe marker sits.*by 1[0-3]°", notes(result))


def test_a_toe_walker_is_not_made_flat_footed(truth, wearing_markers):
    q = truth.q[::4].copy()
    q[:, truth.body.index("ankle_angle_l")] -= 0.45
    assert flat_feet(observe_markers(wearing_markers(truth.body, q, 50))).on_toes == ("left",)


def test_a_standing_trial_sets_the_neutral_angles(truth, misplaced, track, errors):
    shifts = {side + "PSI": ("pelvis", (0, 0, 0.035)) for side in "RL"} | {"RHEE": ("foot_r", (0, 0, 0.025))}
    walk, standing = (
        misplaced(q, shifts) for q in (truth.q[::4], np.tile(truth.body.standing_pose(), (30, 1)))
    )
    assert errors(track(walk)) > 7
    assert errors(track(walk, standing=standing)) < 2.5
    with pytest.raises(ocp.InputError, match="never stands still"):
        track(walk, standing=walk)
    with pytest.raises(ocp.InputError, match="lacks many"):
        track(walk, standing=replace(standing, names=tuple(name + "x" for name in standing.names)))


def test_a_marker_that_is_not_on_its_bone_becomes_a_cluster_marker(truth, misplaced, track, errors, notes):
    result = track(misplaced(truth.q[::4], {"RKNE": ("thigh_r", (0.04, 0, 0.13))}))
    assert "RKNE" in notes(result)
    assert errors(result) < 3.5
