from dataclasses import replace

import numpy as np
import pytest

from ocp.report.html.viewer import viewer_data
from ocp.report.scenes import contacts
from ocp.report.scenes.trajectory import METRES_PER_BODY_WEIGHT, stage


def test_a_foot_force_acts_at_its_centre_of_pressure(side_step):
    forces = np.zeros_like(side_step.contact_forces)
    forces[:, 0, 2], forces[:, 4, 2] = 300, 100
    right, left = stage(replace(side_step, contact_forces=forces), np.array([50])).arrows
    points = side_step.contact_positions[50]
    np.testing.assert_allclose(right.origins[0], 0.75 * points[0] + 0.25 * points[4], atol=1e-9)
    assert right.vectors[0, 2] == pytest.approx(METRES_PER_BODY_WEIGHT * 400 / side_step.body.weight)
    assert not left.vectors.any()


def test_without_contact_forces_the_needed_force_is_at_the_zmp(unsupported_stride):
    scene = stage(unsupported_stride, np.array([40]))
    (arrow,) = scene.arrows
    np.testing.assert_allclose(arrow.origins[0], [*unsupported_stride.zmp[40], 0])
    np.testing.assert_allclose(arrow.vectors[0], [0, 0, METRES_PER_BODY_WEIGHT], atol=1e-9)
    assert "Needed force at the ZMP" in scene.legend[-1][1]


def test_the_stool_reaches_from_the_floor_to_the_sitting_bones(rise, stride):
    scene = stage(rise, np.array([0, -1]))
    bones = rise.contact_positions[0, 12:].mean(axis=0)
    low = np.min([np.minimum(rod.start, rod.end) - rod.radius for rod in scene.props], axis=0)
    high = np.max([np.maximum(rod.start, rod.end) + rod.radius for rod in scene.props], axis=0)
    assert (low[2], high[2]) == pytest.approx((0, bones[2]))
    assert np.all((low < bones)[:2] & (bones < high)[:2])
    assert scene.arrows[2].vectors[:, 2] == pytest.approx([0.6 * METRES_PER_BODY_WEIGHT, 0])
    assert not stage(stride, np.array([0])).props


def test_a_footprint_is_the_sole_of_a_turned_foot(side_step):
    turned = replace(side_step, q=side_step.q + 0.7 * np.eye(43)[side_step.body.index("pelvis_rotation")])
    (outline,) = contacts.footprints(turned, "left")
    np.testing.assert_allclose(outline, turned.contact_positions[0, [6, 8, 10, 11, 9, 7], :2], atol=1e-9)


def test_every_stance_leaves_a_footprint(make_walk):
    assert len(contacts.footprints(make_walk(3), "right")) == 4


def test_a_side_step_is_seen_from_the_front_and_a_walk_from_the_side(side_step, stride):
    assert np.cos(stage(side_step, np.array([0])).azimuth) > 0.9
    assert np.sin(stage(stride, np.array([0])).azimuth) < -0.8


def test_neighbouring_poses_can_be_blended_through_a_whole_turn(side_step):
    spinning = replace(side_step, q=side_step.q + np.outer(7 * side_step.time, np.eye(43)[3]))
    frames = viewer_data(stage(spinning, np.arange(0, 200, 5)))["actors"][0]["frames"]
    assert np.abs(np.diff(frames, axis=0)).max() < 0.2
