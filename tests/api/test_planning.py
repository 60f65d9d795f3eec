import json
from pathlib import Path

import numpy as np
import pytest

import ocp
from ocp.api import planning
from ocp.cli.app import run
from ocp.planning.scene_file import WalkingPerson

EXAMPLES = Path(__file__).parents[2] / "examples"
ROBOT = '[robot]\ntype = "base"\nstart = [2, 3]\ngoal = [2.5, 3]\n'


@pytest.fixture(scope="module")
def stride():
    """That of the example scenes, which the planner keeps."""
    return planning._stride(1.75, 1.2, False)


def test_a_repeated_stride_is_smooth_placed_and_turned(stride):
    walk = ocp.repeat_stride(stride, 4, start=(1, 2), heading=np.pi / 2)
    np.testing.assert_allclose(walk.root_positions[0, :2], (1, 2))
    np.testing.assert_allclose(walk.root_positions[-1, :2], (1, 2 + 4 * 1.2), atol=0.08)
    assert walk.rotations[:, 0, 1, 0].min() > 0.95  # it faces y
    assert np.abs(np.diff(walk.positions, 2, axis=0)).max() * walk.fps**2 < 100  # m/s², also at the seams


def test_only_a_periodic_result_is_repeated(result):
    with pytest.raises(ocp.InputError, match="periodic"):
        ocp.repeat_stride(result, 4)


def test_a_scenes_walk_ends_at_its_position(stride):
    person = WalkingPerson(speed=1.2, position=(5, -1), heading=np.pi)
    scene = ocp.Scene(horizon=1.0, person=person, robot=ocp.MobileBase((0, 3), (0.3, 3)))
    observed = ocp.plan(scene, progress=False).together.person.observed
    np.testing.assert_allclose(observed.root_positions[[0, -1], :2], [(6.16, -1), (5, -1)], atol=0.08)
    assert observed.time[-1] == pytest.approx(0)


def test_the_crossing_is_saved_together_and_apart(stride, tmp_path):
    scene = str(EXAMPLES / "scenes/crossing.toml")
    assert run(["plan", scene, "--robot-priority", "0.05", "-q", "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    figures = {name: figure["value"] for name, figure in summary["audit"]["figures"].items()}
    assert summary["inputs"]["robot_priority"] == 0.05
    assert figures["robot_goal_error"] < 0.005
    with np.load(tmp_path / "motion.npz", allow_pickle=False) as arrays:
        assert figures["least_distance"] == arrays["distances"].min() >= summary["inputs"]["min_distance"]
        assert figures["apart_least_distance"] == arrays["apart_distances"].min() < 0
        moved = np.linalg.norm(arrays["robot_q"] - arrays["apart_robot_q"], axis=1).max()
        assert figures["robot_moved"] == pytest.approx(moved)
        np.testing.assert_allclose(ocp.read(tmp_path).positions, arrays["positions"], atol=1e-9)


def test_a_scene_names_a_recording_beside_it(long_stroll, tmp_path):
    ocp.write(long_stroll, tmp_path / "stroll.npz")
    person = '[person]\nrecording = "stroll.npz"\nat = 11.5\n'
    (tmp_path / "scene.toml").write_text(f"horizon = 1.0\n{person}{ROBOT}")
    assert ocp.plan(tmp_path / "scene.toml").motion.time[-1] == pytest.approx(12.5)
    assert ocp.plan(tmp_path / "scene.toml", long_stroll, at=12).motion.time[-1] == pytest.approx(13)


@pytest.mark.parametrize(("text", "missing"), [(ROBOT, "person"), ("[person]\nspeed = 1.2\n", "robot")])
def test_a_plan_needs_a_person_and_a_robot(text, missing, tmp_path):
    (tmp_path / "scene.toml").write_text(text)
    with pytest.raises(ocp.InputError, match=rf"scene.toml has no \[{missing}\]"):
        ocp.plan(tmp_path / "scene.toml")
