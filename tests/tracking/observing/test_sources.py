"""Keypoints, clusters and tables of angles give the angles of the gait that they were made from."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.motion import Markers, Table
from ocp.motion.keypoints.layouts import LAYOUTS
from ocp.trajectory.exports import write_exports

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HIP_AND_KNEE = ("hip_flexion_r", "hip_flexion_l", "knee_angle_r", "knee_angle_l")
FOOT = {"heel": "heel_outer", "big_toe": "toe_inner", "foot_index": "toe_inner", "small_toe": "ball_outer"}


def keypoints(truth, layout):
    frames = np.full((len(truth.q[::4]), len(LAYOUTS[layout]), 3), np.nan)
    for at, name in enumerate(LAYOUTS[layout]):
        side, _, part = name.partition("_")
        point = f"{FOOT[part]}_{side[0]}" if part in FOOT else name
        if point in truth.body.frame_names:
            frames[:, at] = truth.body.positions(truth.q[::4], [point])[:, 0]
    return frames + np.random.default_rng(0).normal(scale=0.002, size=frames.shape)


def test_keypoints_with_feet(truth, track, errors):
    result = track(ocp.keypoints(keypoints(truth, "halpe"), "halpe", time=truth.time[::4]))
    assert errors(result) < 3
    assert result.summary["tracking"]["markers"]["left_knee"]["landmark"] == "left_knee_centre"


def test_keypoints_without_feet_give_hip_and_knee(truth, track, errors, notes):
    result = track(ocp.keypoints(keypoints(truth, "coco"), "coco", time=truth.time[::4]))
    assert errors(result, names=HIP_AND_KNEE) < 3
    assert "feet are assumed" in notes(result)


def test_pinned_hips_get_their_travel_from_the_feet(truth, track, errors):
    camera = (keypoints(truth, "mediapipe") - truth.q[::4, None, :3])[..., [0, 2, 1]] * (1, -1, 1)
    with pytest.warns(UserWarning, match="travel was rebuilt"):
        result = track(ocp.keypoints(camera, "mediapipe", time=truth.time[::4]))
    travels = [np.linalg.norm(each.q[-1, :2] - each.q[0, :2]) for each in (result, truth)]
    assert travels[0] == pytest.approx(travels[1], rel=0.05)
    assert errors(result) < 3
    assert errors(result, "torque") < 0.3


def test_clusters_alone_on_every_segment(truth, track, errors, notes):
    plate = np.array([(0.04, 0, 0.04), (-0.04, 0, 0.03), (0.03, 0.01, -0.04), (-0.03, 0, -0.04)])
    worn = {"pelvis": plate[:, [1, 0, 2]] + (-0.12, 0, 0.08)}
    for suffix, out in (("_r", -1), ("_l", 1)):
        worn |= {
            "thigh" + suffix: plate + np.array([0.02, 0.08 * out, -0.22]),
            "shank" + suffix: plate + np.array([0, 0.06 * out, -0.2]),
        }
        worn["foot" + suffix] = np.array([(0.06, 0, 0), (0.11, 0.03 * out, -0.03), (0.02, 0.04 * out, -0.03)])
    frames = truth.body.placements(truth.q[::4], list(worn))
    paths = [
        frames[:, at, None, :3, 3] + points @ frames[:, at, :3, :3].swapaxes(1, 2)
        for at, points in enumerate(worn.values())
    ]
    names = tuple(f"{link}_{number}" for link, points in worn.items() for number in range(len(points)))
    result = track(Markers(names, 50, np.concatenate(paths, axis=1), start=3.0))
    assert errors(result) < 4
    assert result.body.dimensions["thigh"] == pytest.approx(0.385, abs=0.02)
    assert "tilt of the pelvis" in notes(result)


@pytest.mark.parametrize("name", ["motion.csv", "motion.mot", "coordinates.csv"])
def test_our_own_exports(truth, track, errors, tmp_path, name):
    write_exports(truth, tmp_path)
    result = track(tmp_path / name)
    assert errors(result) < 1.5
    assert errors(result, "torque") < 0.2
    np.testing.assert_allclose(result.q[[0, -1], :3], truth.q[[0, -1], :3], atol=0.02)


def test_sagittal_angles_with_reversed_knees_are_compared(estimated):
    names = (*HIP_AND_KNEE, "ankle_angle_r", "ankle_angle_l")
    values = np.column_stack([estimated.angle(name) * (-1 if "knee" in name else 1) for name in names])
    table = Table(names, estimated.time, values)
    # Without a pelvis the heel strikes are rough, and 2% of a cycle is 5° at the knee.
    with pytest.warns(UserWarning, match="travel was rebuilt|doubt the torques") as said:
        curves = ocp.compare(estimated, table, progress=False).summary["curves"]
    assert any("travel was rebuilt" in str(warning.message) for warning in said)
    assert [
        name for name, curve in curves.items() if "pelvis" not in name.lower() and curve["rmse"] > 7
    ] == []
    with pytest.raises(ocp.InputError, match="no column for knee_angle_l"):
        ocp.track(replace(table, names=tuple(name.replace("knee_angle_l", "x") for name in names)), mass=60)
