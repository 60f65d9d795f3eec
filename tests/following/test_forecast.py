"""`ocp predict --physical`"""

import numpy as np
import pytest

import ocp
from ocp.body.volume import capsules
from ocp.cli.app import run


@pytest.fixture(scope="module")
def kinematic(strides):
    return ocp.predict(strides, at=1.2)


def physical(strides, *constraints):
    return ocp.predict(strides, at=1.2, physical=True, mass=73, constraints=constraints)


def joint(result, name):
    return result.motion.positions[:, result.motion.skeleton.index(name)]


def test_it_continues_the_observed_state_with_the_true_forces(strides, kinematic, check_physics):
    check_physics(result := physical(strides))
    assert result.time[[0, -1]] == pytest.approx([1.2, 2.2])
    assert np.linalg.norm(result.motion.positions[0] - strides.positions[72], axis=1).mean() < 0.02
    assert result.v[0, :3] == pytest.approx(
        (strides.root_positions[73] - strides.root_positions[71]) * 30, abs=0.15
    )
    assert result.contact_forces[..., 2].sum(axis=1).mean() == pytest.approx(result.body.weight, rel=0.05)
    assert result.audit["kinematic_summed_error"].value == pytest.approx(
        kinematic.audit["summed_error"].value
    )
    assert result.audit["change"].value < 0.04


def test_it_meets_a_goal_and_clears_an_obstacle(strides, kinematic, check_physics):
    end = kinematic.positions[-1]
    goal = tuple(end[kinematic.motion.skeleton.index("right_wrist")] + (0.15, -0.1, 0.3))
    ball = ocp.Sphere(
        tuple(kinematic.positions[20, kinematic.motion.skeleton.index("left_elbow")] + (0, 0.08, 0)), 0.1
    )
    check_physics(result := physical(strides, ocp.Reach("right_wrist", goal), ocp.Avoid(ball)))
    assert np.linalg.norm(joint(result, "right_wrist")[-1] - goal) < 0.01
    frames = result.body.placements(result.q, ["upper_arm_l"])[:, 0, :3]
    for capsule in capsules(result.body, "upper_arm_l"):
        line = frames @ np.column_stack([np.linspace(capsule.start, capsule.end, 20), np.ones(20)]).T
        assert ball.distance(line.swapaxes(1, 2)).min() > capsule.radius - 0.002


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((3, 9, 1), "breaks the limit of friction"),
        ((2.7, 0, 3.25), "limit of the legs' strength"),
        ((2.7, 0, 2.7), r"stays 0\.\d\d m short. The limits that hold it back are (Joint|Torque|Friction)"),
    ],
)
def test_a_goal_out_of_reach_is_refused_with_its_limit(strides, point, message):
    with pytest.raises(ocp.NoSolutionError, match=message):
        physical(strides, ocp.Reach("right_wrist", point))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"physical": True}, "needs the person's mass"),
        ({"mass": 70}, "Only a physical forecast"),
        ({"physical": True, "mass": 7}, "mass"),
        ({"physical": True, "mass": 70, "samples": 5}, "not both"),
    ],
)
def test_bad_arguments_are_named(strides, options, message):
    with pytest.raises(ocp.InputError, match=message):
        ocp.predict(strides, at=1.2, **options)


def test_the_command_writes_a_result_on_the_body(strides, tmp_path):
    ocp.write(strides, tmp_path / "walk.bvh")
    arguments = [
        "--at",
        "1.2",
        "--horizon",
        "0.5",
        "--physical",
        "--mass",
        "60",
        "--out",
        str(tmp_path / "out"),
    ]
    assert run(["predict", str(tmp_path / "walk.bvh"), *arguments]) == 0
    assert {"body.osim", "ground_forces.mot", "report.html"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }
    result = ocp.load_result(tmp_path / "out")
    assert result.body.mass == 60 and result.time[-1] == pytest.approx(1.7, abs=0.01)
