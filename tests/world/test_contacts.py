import numpy as np
import pytest
from numpy.testing import assert_allclose

from ocp.body.body import foot_points
from ocp.errors import InputError
from ocp.world.contacts import Footstep, Support
from ocp.world.schedule import ContactSchedule, loaded_points


def pattern(contacts, point, matrix=None):
    matrix = contacts.matrix if matrix is None else matrix
    return "".join(".#"[int(flag)] for flag in matrix[:, contacts.names.index(point)])


def test_contact_matrix(stepping):
    contacts = stepping.contacts
    assert pattern(contacts, "heel_outer_r") == "##.....####"
    assert pattern(contacts, "toe_inner_r") == "####...####"
    assert pattern(contacts, "ball_inner_l") == "###########"
    assert pattern(contacts, "seat_r") == "###........"
    assert pattern(contacts, "toe_inner_r", loaded_points(contacts, stepping.schedule)) == "###.....###"
    assert_allclose(contacts.gap[3:8, contacts.names.index("toe_inner_r")], [0, 0.1, 0.2, 0.1, 0], atol=1e-12)


@pytest.mark.parametrize("side", ["right", "left"])
def test_a_footprint_is_where_the_turned_body_stands(person, side):
    q = person.standing_pose()
    q[[0, 1, person.index("pelvis_rotation")]] = 2, -1, 0.7
    ankle, *points = person.positions(q, [f"{side}_ankle", *foot_points(side)])
    supports = Footstep(side, tuple(ankle[:2]), (0, 1), heading=0.7).supports(person)
    assert_allclose([support.position for support in supports], points, atol=1e-9)


@pytest.mark.parametrize("point", ["toe_inner_l", "fingertip_r"])
def test_a_periodic_contact_continues_at_the_start_a_stride_back(person, point):
    step, rail = Footstep("left", (0.7, 0.1), (0.6, 1.2)), Support("fingertip_r", (1, 0, 0.9), (0.6, 1.2))
    schedule = ContactSchedule(1, [step], [rail], stride=(1.4, 0.2))
    contacts = schedule.sample(person, np.arange(10) / 10)
    assert pattern(contacts, point) == "###...####"
    assert pattern(contacts, point, loaded_points(contacts, schedule)) == "##.....###"
    assert_allclose(np.diff(contacts.anchors[[0, 9], contacts.names.index(point)], axis=0), [[1.4, 0.2, 0]])
    assert np.unique(np.round(schedule.events(), 9)).tolist() == [0.2, 0.6]


def step(during, x=0.0):
    return Footstep("left", (x, 0), during)


def seat(during, x=0.0):
    return Support("seat_r", (x, 0, 0.4), during)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Footstep("rigth", (0, 0), (0, 1)), "Did you mean 'right'"),
        (lambda: Footstep("left", (0, 0, 0), (0, 1)), r"\(x, y\) in metres"),
        (lambda: Footstep("left", ("0", "0"), (0, 1)), "position must be a finite number, not '0'"),
        (lambda: Footstep("left", (True, 0), (0, 1)), "position must be a finite number, not True"),
        (lambda: Footstep("left", (0, 0), (0, 1), heel=(0.5, 1.5)), "heel .* is outside"),
        (lambda: step((1, 0)), "after its end"),
        (lambda: seat((0, 1), np.nan), "position must be a finite number, not nan"),
        (lambda: Support("seat_r", (0, 0), (0, 1)), r"\(x, y, z\) in metres"),
        (lambda: ContactSchedule(0, []), "duration"),
        (lambda: ContactSchedule(1, [], stride=1.4), "stride"),
        (lambda: ContactSchedule(1, [step((0, 2))]), "outside the motion"),
        (lambda: ContactSchedule(1, [step((5, 5.5))], stride=(1, 0)), "outside the motion"),
        (lambda: ContactSchedule(1, [step((0.4, 1), 1), step((0, 0.5))]), "two footprints at once"),
        (lambda: ContactSchedule(1, [step((0.5, 1.6))], stride=(1, 0)), "two footprints at once"),
        (lambda: ContactSchedule(1, [], [seat((0, 0.6)), seat((0.5, 1), 1)]), "two places at once"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
