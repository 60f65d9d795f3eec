import re

import numpy as np
import pytest

import ocp
from ocp.push.scene_file import load_push_scene
from ocp.resources import data_file

PAIR = """format_version = 1
[[people]]
mass = 64
[[people]]
position = [0.5, 0]
height = 1.9
[[pushes]]
person = 1
impulse = 40
"""


def test_keys_are_the_arguments_of_person_and_push(tmp_path, stroll):
    ocp.write(stroll, tmp_path / "stroll.bvh")
    (tmp_path / "s.toml").write_text(PAIR + "start = 1\n[[people]]\nrecording = 'stroll.bvh'\nat = 1.0\n")
    scene = load_push_scene(tmp_path / "s.toml", ocp.read)
    assert scene.pushes == (ocp.Push(40, person=1, start=1),)
    assert [stance.mass for stance in scene.stances] == [64, 73, 73]
    assert [stance.hip[0] for stance in scene.stances] == pytest.approx([0, 0.5, 1], abs=0.01)


def test_the_example_is_a_diamond_with_three_pushes():
    scene = ocp.simulate_push(data_file("examples/scenes/diamond.toml"), seconds=0.1)
    _, ranks = np.unique([person.position[0] for person in scene.people], return_counts=True)
    assert list(ranks) == [1, 3, 5, 3, 1]
    assert len({push.person for push in scene.pushes}) == 3


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("0.5, 0", "0.1, 0", ", line 4, people[2]: person_0 and person_1 overlap"),
        ("person = 1", "person = 2", ", line 8, pushes[1].person: Unknown person 2"),
        (
            "person = 1",
            "person = -1",
            ", line 8, pushes[1].person: person must be a whole number of at least 0",
        ),
        ("person = 1", "person = 'Ann'", ", line 8, pushes[1].person: Must be a whole number"),
        ("impulse = 40", "", ", line 7, pushes[1]: The key 'impulse' is missing"),
        ("1.9", "190", ", line 6, people[2].height: height must be between"),
        ("mass", "mas", ", line 3, people[1].mas: Unknown key 'mas'. Did you mean 'mass'?"),
        ("mass = 64", "recording = 'none.bvh'", ", line 3, people[1].recording: Cannot read"),
        ("mass = 64", "recording = 3", ", line 3, people[1].recording: Must be text"),
        ("[[pushes]]", "[[push]]", ", line 7, push: Unknown key 'push'. Did you mean 'pushes'?"),
        ("version = 1", "version = 2", ", line 1, format_version: The file has format version 2"),
        (PAIR, "format_version = 1", ": A scene needs 1 to 10,000 [[people]]"),
    ],
)
def test_an_error_names_the_file_and_the_line(old, new, says, tmp_path):
    path = tmp_path / "s.toml"
    path.write_text(PAIR.replace(old, new))
    with pytest.raises(ocp.InputError, match=re.escape(f"{path}{says}")):
        ocp.simulate_push(path)
