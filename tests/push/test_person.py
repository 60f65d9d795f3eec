from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp import InputError, Person
from ocp.push.scene import row


def joint(person, name):
    pose = person.stance.pose
    return pose.positions[0, pose.skeleton.index(name)]


def test_the_default_stance_is_quiet_standing_on_flat_feet():
    person = Person()
    assert person.stance.hip[:2] == pytest.approx([0, 0])
    assert (person.stance.hip - person.stance.cart)[:2] == pytest.approx([0.04, 0], abs=0.003)
    assert joint(person, "left_toes")[2] == pytest.approx(0, abs=1e-6)
    assert joint(person, "left_wrist")[2] < person.stance.hip[2]


def test_a_height_gives_the_stature_of_that_body():
    skeleton = Person(height=1.55).stance.pose.skeleton
    assert skeleton.offsets[:, 2] == pytest.approx(ocp.Body(1.55).skeleton.offsets[:, 2], abs=1e-6)


@pytest.mark.parametrize("recorded", [False, True])
def test_position_and_heading_place_the_pose(recorded, stroll):
    turned = stroll.rotations.copy()
    turned[:, 0] = [[0, -1, 0], [1, 0, 0], [0, 0, 1]] @ turned[:, 0]
    recording = replace(stroll, rotations=turned) if recorded else None
    stance = Person((2, -3), heading=2.5, recording=recording).stance
    assert stance.hip[:2] == pytest.approx([2, -3])
    assert stance.axes[:, 0] == pytest.approx([np.cos(2.5), np.sin(2.5), 0])


def test_a_recorded_person_stands_as_they_did_at_that_time(long_stroll):
    person = Person(recording=long_stroll, at=11.5)
    assert person.stance.pose.positions[0] == pytest.approx(long_stroll.positions[90])


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ({"position": (1, 2, 3)}, r"position must be \(x, y\)"),
        ({"position": (0, float("nan"))}, "position must be a finite number"),
        ({"heading": 90}, "heading must be between -7 and 7 rad"),
        ({"height": 175}, "height must be between 1 and 2.3 m"),
        ({"mass": 0}, "mass must be between"),
        ({"at": 1.0}, "there is none"),
        ({"recording": "walk.bvh"}, "as from `ocp.read`"),
    ],
)
def test_bad_arguments_are_named(arguments, says):
    with pytest.raises(InputError, match=says):
        Person(**arguments)


def test_a_recording_must_show_someone_standing_at_that_time(long_stroll):
    with pytest.raises(InputError, match="from 10 to 13 s, not 2"):
        Person(recording=long_stroll, at=2)
    with pytest.raises(InputError, match="its own bone lengths"):
        Person(recording=long_stroll, height=1.8)
    body = ocp.Body()
    q = body.standing_pose()
    q[[body.index(f"{name}_{side}") for name in ("hip_flexion", "knee_angle") for side in "rl"]] = 1.57
    with pytest.raises(InputError, match="not standing at 0 s"):
        Person(recording=body.motion(q[None], 60))


def test_a_row_needs_a_whole_number_of_people():
    with pytest.raises(InputError, match="people must be a whole number"):
        row(2.5, 0.4)
