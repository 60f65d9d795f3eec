import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay

from ocp.body import collision
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError
from ocp.synthesis import constraints as c
from ocp.synthesis.problem.blocks import BoundRows, constraint_blocks
from ocp.synthesis.problem.node import Node
from ocp.world.contacts import Footstep
from ocp.world.schedule import ContactSchedule
from ocp.world.support_polygon import distance_outside

INF = np.inf


def check(constraint, state):
    """Its values, lower bounds and upper bounds, each (nodes, rows)."""
    rows = BoundRows.of(constraint, state.node)
    return state.evaluate(rows.bounds.values), rows.lower, rows.upper


def nodes_of(bound):
    return np.flatnonzero(np.isfinite(bound)).tolist()


@pytest.mark.parametrize(
    ("kind", "field", "own"),
    [
        (c.JointRange, "q", lambda coordinate: coordinate.range),
        (c.JointSpeed, "v", lambda coordinate: (-coordinate.speed, coordinate.speed)),
        (c.TorqueLimit, "tau", lambda coordinate: coordinate.torque),
    ],
)
def test_coordinate_limits(state, person, kind, field, own):
    values, lower, upper = check(kind(), state)
    assert_allclose(values[0], getattr(state, field)[6:])
    assert_allclose(np.column_stack([lower[4], upper[4]]), [own(item) for item in person.coordinates[6:]])

    values, lower, upper = check(kind("knee_angle_l", upper=0.5, during=(0.2, 0.4)), state)
    assert_allclose(values, getattr(state, field)[person.index("knee_angle_l")])
    assert (nodes_of(lower), nodes_of(upper), upper[2, 0]) == ([], [2, 3, 4], 0.5)


def test_boundary_state(state, person):
    knee = person.index("knee_angle_r")
    values, lower, upper = check(
        c.BoundaryState({"knee_angle_r": 0.3}, {"pelvis_tz": 2}, still=True, at=1), state
    )
    assert_allclose(values[-1], [state.q[knee], *state.v, *state.a])
    assert_array_equal(lower[-1], [0.3, 0, 0, 2, *[0] * 83])
    assert_array_equal(upper[-1], lower[-1])
    assert np.isinf([lower[:-1], upper[:-1]]).all()


def test_pelvis_speed(state):
    values, lower, upper = check(c.PelvisSpeed(0.2, 0.8), state)
    assert_allclose(values, np.linalg.norm(state.velocity("pelvis")), atol=1e-5)
    assert (lower[0, 0], upper[0, 0]) == (0.2, 0.8)


def test_take_off_speed(state):
    values, lower, upper = check(c.TakeOffSpeed(2, at=0.3), state)
    assert_allclose(values, state.data.vcom[0][2])
    assert (nodes_of(lower), lower[3, 0], upper[3, 0]) == ([3], 2, 2)


def test_point_range(state):
    values, lower, upper = check(c.PointRange("left_wrist", upper=(1, INF, 2)), state)
    assert_allclose(values[:1], state.position("left_wrist"))
    assert (lower[0].tolist(), upper[0].tolist()) == ([-INF] * 3, [1, INF, 2])


def test_foot_contact_follows_the_contact_matrix(state):
    values, lower, upper = (part.reshape(11, 13, 3) for part in check(c.FootContact(0.002), state))
    touching, places = state.node.contacts.matrix, state.node.contacts.anchors
    assert_allclose(values[0], state.position(*state.names))
    assert_allclose(lower[touching], places[touching] - 0.002)
    assert_allclose(upper[touching], places[touching] + 0.002)
    assert np.isinf([lower[~touching], upper[~touching]]).all()


def test_no_slip_follows_the_contact_matrix(state):
    values, lower, upper = (part.reshape(11, 13, 3) for part in check(c.NoSlip(0.01), state))
    assert_allclose(values[0], state.velocity(*state.names))
    for axis in range(3):
        assert_array_equal(upper[..., axis], np.where(state.node.contacts.matrix, 0.01, INF))
    assert_array_equal(lower, -upper)


def test_no_penetration_holds_for_points_in_the_air(state):
    values, lower, _ = check(c.NoPenetration(), state)
    assert_allclose(values[0], state.position(*FOOT_POINTS)[:, 2])
    assert_array_equal(lower, np.where(state.node.contacts.matrix[:, :12], -INF, 0))


def test_clearance_grows_after_lift(state):
    lower = check(c.NoPenetration("seat_r", height=0.45, clearance=0.01), state)[1].ravel()
    assert nodes_of(lower) == list(range(3, 11))
    assert 0.45 < lower[3] < lower[5] == pytest.approx(0.46)


def test_friction_is_a_pyramid_at_points_that_carry_load(state):
    values, lower, upper = (part.reshape(11, 13, 4) for part in check(c.Friction(0.6), state))
    x, y, z = state.forces.T
    assert_allclose(values[0].min(axis=1), 0.6 * z - abs(x) - abs(y))
    assert nodes_of(lower[:, state.names.index("toe_inner_r"), 0]) == [0, 1, 2, 8, 9, 10]
    assert (lower[:, state.names.index("toe_inner_l")] == 0).all()
    assert np.isinf(upper).all()


def test_no_base_force(state, person):
    values, lower, upper = check(c.NoBaseForce(), state)
    assert_allclose(values[0], state.tau[:6])
    assert not np.any([lower, upper])
    hop = ContactSchedule(1, [Footstep("left", (0, 0), (0, 0.5))])
    rows = BoundRows.of(c.NoBaseForce(), Node(person, hop, state.node.times))
    assert not rows.upper[:5].any()
    assert (rows.upper[5:] > 0).all()
    assert rows.upper.max() <= 0.02 * person.weight


def test_no_self_collision(state, person):
    values, lower, _ = check(c.NoSelfCollision(0.02), state)
    assert_allclose(values[:1], collision.gaps(person, state.q[None]), atol=0.003)
    assert (lower == 0.02).all()


def test_arm_leg_coupling(state, person):
    values, _, upper = check(c.ArmLegCoupling(0.01), state)
    heading = state.q[person.index("pelvis_rotation")]
    for column, side in enumerate(["right", "left"]):
        points = [
            f"{side}_wrist",
            f"{side}_shoulder",
            f"{side}_hip",
            f"toe_inner_{side[0]}",
            f"toe_outer_{side[0]}",
        ]
        wrist, shoulder, hip, *toes = state.position(*points) @ [np.cos(heading), np.sin(heading), 0]
        assert values[0, column] == pytest.approx((wrist - shoulder) * (np.mean(toes) - hip))
    assert (upper == 0.01).all()


def test_mid_swing_knee(state, person):
    values, lower, _ = check(c.MidSwingKnee(), state)
    assert_allclose(values[0], state.q[[person.index("knee_angle_r"), person.index("knee_angle_l")]])
    assert (nodes_of(lower[:, 0]), nodes_of(lower[:, 1]), lower[5, 0]) == ([5], [], np.pi / 3)
    assert c.MidSwingKnee(phase=0.25).instants(state.node.schedule) == pytest.approx([0.4])
    assert nodes_of(check(c.MidSwingKnee(shortest=0.6), state)[1]) == []


def test_mid_swing_knee_finds_a_swing_across_the_end_of_a_period():
    steps = [Footstep("right", (0, 0), (0.3, 0.9)), Footstep("left", (0.5, 0), (0.8, 1.4))]
    assert c.MidSwingKnee().instants(ContactSchedule(1, steps, stride=(1, 0))) == pytest.approx([0.1, 0.6])


@pytest.mark.parametrize("margin", [0, 0.02])
def test_zmp_rows_are_the_distances_from_the_hulls_edges(state, person, margin):
    values, _, upper = check(c.ZmpInSupport(margin), state)
    trajectory, contacts = state.trajectory(), state.node.contacts
    zmp, load = trajectory.zmp[0], (trajectory.needed_wrench[0, 2] - state.forces[12, 2]) / person.weight
    for node in range(11):
        points, expected = contacts.anchors[node, :12][contacts.matrix[node, :12], :2], []
        for first, second in points[Delaunay(points).convex_hull]:
            normal = (second - first)[::-1] * (1, -1) / np.linalg.norm(second - first)
            outwards = normal * np.sign(normal @ (first - points.mean(axis=0)))
            expected.append(outwards @ (zmp - first) + margin)
        found = values[node, upper[node] == 0] / load
        apart = np.abs(found[:, None] - expected)  # points in a row may split an edge in two
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-8


def test_zmp_is_free_in_flight(person):
    hop = ContactSchedule(1, [Footstep("left", (0, 0), (0, 0.5), heel=(0, 0), ball=(0, 0))])
    upper = BoundRows.of(c.ZmpInSupport(), Node(person, hop, np.array([0, 0.5, 1]))).upper
    assert np.isfinite(upper).any(axis=1).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("points", "point", "expected"),
    [
        ([(0, 0), (1, 0), (1, 1), (0, 1)], (0.5, 0.9), 0),
        ([(0, 0), (1, 0), (1, 1), (0, 1)], (0.5, 1.2), 0.2),
        ([(0, 0), (1, 0), (1, 1), (0, 1)], (4, 5), 5),
        ([(0, 0), (1, 0), (2, 0)], (1.5, 0.3), 0.3),
        ([(0, 0), (1, 0)], (2, 0), 1),
        ([(1, 1)], (4, 5), 5),
    ],
)
def test_distance_outside_a_hull(points, point, expected):
    assert distance_outside(np.array(point), np.array(points, float)) == pytest.approx(expected, abs=2e-5)


def test_margins_tighten_limits_but_leave_room_for_a_boundary_state(stepping):
    brace = c.JointRange("knee_angle_r", 0, 0.5)
    block, _ = constraint_blocks([brace, c.BoundaryState({"knee_angle_r": 0.5}, at=0)], stepping)
    assert block.upper[0, 0] == 0.5
    assert 0 < block.lower[1, 0] < block.upper[1, 0] < 0.5
    (locked,) = constraint_blocks([c.JointRange("knee_angle_r", 0.3, 0.3)], stepping)
    assert (np.array([locked.lower, locked.upper]) == 0.3).all()
    (exact,) = constraint_blocks([c.JointRange("knee_angle_r", 0, 0.5, between_nodes=False)], stepping)
    assert (exact.lower[1, 0], exact.upper[1, 0]) == (0, 0.5)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ([c.JointRange(), c.JointRange("knee_angle_r", lower=3)], "knee_angle_r contradict .* at least 3 "),
        (
            [c.JointRange("knee_angle_r", upper=0.5), c.MidSwingKnee()],
            "t = 0.5 s: MidSwingKnee .* JointRange",
        ),
        ([c.JointSpeed("pelvis_tx", lower=1), c.BoundaryState(still=True, at=1)], "pelvis_tx .* t = 1 s"),
        ([c.NoBaseForce(), c.TorqueLimit("pelvis_tz", lower=50)], "TorqueLimit .* NoBaseForce"),
    ],
)
def test_constraints_that_contradict_each_other_are_refused(stepping, constraints, message):
    with pytest.raises(InputError, match=message):
        constraint_blocks(constraints, stepping)


def test_opposite_bounds_at_different_times_are_fine(stepping):
    early = c.JointRange("knee_angle_r", upper=0.5, during=(0, 0.4))
    late = c.JointRange("knee_angle_r", lower=1, during=(0.5, 1))
    assert [len(block.nodes) for block in constraint_blocks([early, late], stepping)] == [5, 6]


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (c.JointRange("knee_angel_r"), "Did you mean 'knee_angle_r'"),
        (c.JointRange("knee_angle_r", upper=30), "looks like degrees"),
        (c.JointRange("knee_angle_r", 1, 0.5), "lower 1 and upper 0.5 for knee_angle_r"),
        (c.JointRange([]), "empty"),
        (c.JointSpeed(upper=np.nan), "upper must be a finite number"),
        (c.TorqueLimit(lower="weak"), "lower must be a finite number"),
        (c.BoundaryState({"knee_angle_r": 0}), "give the instant"),
        (c.BoundaryState(at=0), "fixes nothing"),
        (c.BoundaryState({"knee_angle_r": 90}, at=0), "looks like degrees"),
        (c.BoundaryState(v={"knee": 0}, at=0), "Unknown coordinate"),
        (c.PelvisSpeed(1, 0.5), "nothing lies between"),
        (c.PelvisSpeed(upper=-1), "upper must be at least"),
        (c.PelvisSpeed(lower=-1), "lower must be at least"),
        (c.TakeOffSpeed(2), "instant of take-off"),
        (c.PointRange("right_wirst"), "Did you mean 'right_wrist'"),
        (c.PointRange("head", upper=(1, 2)), "fit its 3 rows"),
        (c.FootContact(0), "tolerance"),
        (c.NoSlip(-1), "tolerance"),
        (c.NoPenetration(["head"]), "Unknown contact point"),
        (c.NoPenetration([]), "empty"),
        (c.NoPenetration(clearance=-1), "clearance"),
        (c.Friction(0), "coefficient"),
        (c.NoSelfCollision(5), "gap"),
        (c.ArmLegCoupling(np.nan), "tolerance"),
        (c.MidSwingKnee(60), "angle"),
        (c.MidSwingKnee(phase=50), "phase"),
        (c.ZmpInSupport(np.nan), "margin"),
        (c.NoSlip(at=0.5, during=(0, 1)), "not both"),
        (c.NoSlip(at=2), "between 0 and 1 s"),
        (c.NoSlip(during=(0.8, 0.2)), "after its end"),
        (c.NoSlip(during=0.5), "pair"),
    ],
)
def test_bad_input_names_the_constraint_and_the_cause(stepping, constraint, message):
    with pytest.raises(InputError, match=f"^{constraint.name}: .*{message}"):
        constraint_blocks([constraint], stepping)
