import shutil

import numpy as np
import pytest

from ocp.errors import InputError
from ocp.planning.coordination import Coordination
from ocp.planning.scene_file import RecordedPerson, WalkingPerson, load_scene
from ocp.prediction.terms import Avoid, Floor, NoSkate, RateLimits, Reach
from ocp.resources import data_file
from ocp.world.obstacles import Box, Capsule


def loaded(folder, text):
    (folder / "scene.toml").write_text(text)
    return load_scene(folder / "scene.toml")


def test_a_weight_makes_a_term_a_cost(tmp_path):
    scene = loaded(
        tmp_path,
        """
        goals = [{ joint = "right_wrist", point = [1, 0, 1], at = 0.5 }]
        obstacles = [{ type = "box", centre = [1, 2, 3], size = [1, 1, 2], margin = 0.1, weight = 7 }]
        [floor]
        [no_skate]
        weight = 20
        """,
    )
    box = Box((1, 2, 3), (1, 1, 2))
    assert scene.constraints == (Reach("right_wrist", (1, 0, 1), 0.5), Floor())
    assert scene.costs == (Avoid(box, margin=0.1, weight=7), NoSkate(weight=20))
    assert scene.obstacles == [box]
    assert (scene.person, scene.robot, scene.horizon) == (None, None, None)


def test_rate_limits(tmp_path):
    assert loaded(tmp_path, "[rate_limits]").constraints == (RateLimits(),)
    scene = loaded(tmp_path, '[rate_limits]\nscale = 0.5\nonly = "velocity"\nweight = 20')
    assert (scene.costs, scene.constraints) == ((RateLimits(0.5, only="velocity", weight=20),), ())


def test_paths_are_relative_to_the_scene_file(tmp_path):
    (tmp_path / "walk.bvh").touch()
    shutil.copy(data_file("models/arm.urdf"), tmp_path / "mine.urdf")
    np.savez(tmp_path / "room.npz", values=np.full((4, 4, 4), 0.7), origin=[0, 0, 0], spacing=1)
    scene = loaded(
        tmp_path,
        """
        person = { recording = "walk.bvh", at = 2 }
        robot = { type = "arm", urdf = "mine.urdf", goal = [0.5, 0, 1], tip = "hand" }
        obstacles = [{ type = "grid", file = "room.npz" }]
        """,
    )
    assert scene.person == RecordedPerson(tmp_path / "walk.bvh", 2.0)
    assert scene.robot.tip == "hand"
    assert scene.obstacles[0].distance([1, 1, 1]) == pytest.approx(0.7)


def test_the_examples_load():
    crossing, detour = (
        load_scene(data_file(f"examples/scenes/{name}.toml")) for name in ("crossing", "detour")
    )
    assert crossing.person == WalkingPerson(1.2, 1.75, (-2.4, 0.0), 0.0)
    assert (crossing.horizon, crossing.coordination) == (
        4.0,
        Coordination(min_distance=0.2, robot_priority=1.0),
    )
    assert [type(obstacle) for obstacle in detour.obstacles] == [Capsule]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 2", "line 1, format_version: .*Upgrade"),
        ("horizon = -1", "line 1, horizon: horizon must be"),
        ("[[obstacle]]", "line 1, obstacle: .*Did you mean 'obstacles'"),
        ('[[goals]]\npoint = [0, 0, 0]\njoint = "wrist"', r"line 3, goals\[1\].joint: Unknown joint"),
        ('[[goals]]\njoint = "head"\npoint = [0, 0]', r"line 3, goals\[1\].point: .*too few"),
        ("[[obstacles]]\nradius = 1", r"line 1, obstacles\[1\]: The key 'type' is missing"),
        ('[[obstacles]]\ntype = "ball"', r"line 2, obstacles\[1\].type: Unknown obstacle type"),
        ('[[obstacles]]\ntype = "sphere"\ncentre = [0, 0, 0]\nradius = 0', r"line 4, .*radius must be"),
        ('[[obstacles]]\ntype = "sphere"\nwieght = 1', r"line 3, .*Did you mean 'weight'"),
        ('[[obstacles]]\ntype = "grid"\nfile = "scene.toml"', r"line 3, obstacles\[1\].file: .*not an npz"),
        ('[person]\nrecording = "none.bvh"\nat = 1', "line 2, person.recording: .*does not exist"),
        ("[person]\nat = 1", "line 1, person: The key 'recording' is missing"),
        ("[person]\nheight = 175", "line 2, person.height: height must be"),
        ('[robot]\ntype = "base"\nstart = [0, 0]', "line 1, robot: The key 'goal' is missing"),
        ('[robot]\ntype = "arm"\ngoal = [9, 0, 0]', "line 3, robot.goal: goal is out of the arm's reach"),
        ('[robot]\ntype = "arm"\ngoal = [1, 0, 1]\nurdf = "scene.toml"', "line 4, robot.urdf: .*not a URDF"),
        ("[rate_limits]\nscale = 0", "line 2, rate_limits.scale: scale must be"),
        ('[rate_limits]\nonly = "speed"', "line 2, rate_limits.only: .*velocity, acceleration"),
        ("[coordination]\nrobot_priority = 0", "line 2, coordination.robot_priority: "),
    ],
)
def test_errors_name_the_file_the_line_and_the_key(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"scene\.toml, {message}"):
        loaded(tmp_path, text)


def test_an_empty_file_is_no_scene(tmp_path):
    with pytest.raises(InputError, match=r"scene\.toml.*empty"):
        loaded(tmp_path, "# nothing yet")


@pytest.mark.parametrize("position", [(1, 2, 3), (1,), 4])
def test_a_walking_person_needs_a_place_on_the_floor(position):
    with pytest.raises(InputError, match=r"position must be \(x, y\)"):
        WalkingPerson(position=position)
