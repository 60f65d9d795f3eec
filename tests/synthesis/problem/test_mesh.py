import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ocp.errors import InputError
from ocp.nlp.splines import BSpline, TrigonometricSpline
from ocp.synthesis.problem.mesh import Mesh
from ocp.world.contacts import Footstep
from ocp.world.schedule import ContactSchedule

SCHEDULE = ContactSchedule(1, [Footstep("left", (0, 0), (0, 0.3))])


def test_knots_lie_on_events_and_nodes_between_them_too():
    mesh = Mesh(spacing=0.25, extra_knots=[0.8])
    assert isinstance(mesh.spline(SCHEDULE), TrigonometricSpline)
    assert_allclose(mesh.spline(SCHEDULE).knots, [0, 0.15, 0.3, 0.55, 0.8, 1])
    expected = [0, 0.075, 0.15, 0.225, 0.3, 0.425, 0.55, 0.6, 0.675, 0.8, 0.9, 1]
    assert_allclose(mesh.nodes(SCHEDULE, [0.6, 0.1 + 0.2, 1]), expected)


def test_events_very_close_together_share_a_knot_but_not_a_node():
    schedule = ContactSchedule(1, [Footstep("left", (0, 0), (0, 0.503), heel=(0, 0.5))])
    assert_allclose(Mesh(spacing=0.5).spline(schedule).knots, [0, 0.5, 1])
    assert_allclose(Mesh(spacing=0.5).nodes(schedule, []), [0, 0.25, 0.5, 0.503, 0.75, 1])


def test_the_papers_even_mesh():
    mesh = Mesh(basis="bspline", uniform=(7, 6))
    assert isinstance(mesh.spline(SCHEDULE), BSpline)
    assert 43 * mesh.spline(SCHEDULE).size == 430
    assert_allclose(mesh.nodes(SCHEDULE, []), np.arange(7) / 6)


def test_a_periodic_schedule_gets_a_periodic_spline():
    spline = Mesh(spacing=0.5).spline(
        ContactSchedule(1, [Footstep("left", (0, 0), (0.6, 1.2))], stride=(1, 0))
    )
    assert spline.periodic
    assert_allclose(spline.knots, [0, 0.2, 0.6, 1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"basis": "b-spline"}, "Did you mean 'bspline'"),
        ({"degree": 2}, "degree"),
        ({"refinements": True}, "refinements must be a whole number"),
        ({"spacing": 0}, "spacing"),
        ({"extra_knots": [2]}, "extra_knots"),
        ({"uniform": (0, 4)}, "uniform"),
        ({"uniform": (2.5, 4)}, "two whole numbers"),
        ({"uniform": 4}, "two whole numbers"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        Mesh(**arguments).spline(SCHEDULE)


def test_numpy_integers_become_plain_ones():
    mesh = Mesh(degree=np.int64(4), refinements=np.int64(1))
    assert json.dumps([mesh.degree, mesh.refinements]) == "[4, 1]"


def test_a_float_degree_is_refused_at_once():
    with pytest.raises(InputError, match="degree must be a whole number from 3 to 7"):
        Mesh(degree=3.0)
