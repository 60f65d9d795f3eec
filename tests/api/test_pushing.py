import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp import InputError, Person, Push
from ocp.api import pushing
from ocp.push.physics.model import PushModel
from ocp.resources import data_file


@pytest.fixture(scope="module")
def pair():
    return ocp.simulate_push(people=2, mass=[70, 85], pushes=[Push(90, start=0.4)])


@pytest.fixture(scope="module")
def saved(pair, tmp_path_factory):
    return pair.save(tmp_path_factory.mktemp("push") / "pair")


def test_a_row_is_the_same_as_its_list():
    row = ocp.simulate_push(impulse=70, people=2, spacing=0.5, mass=80, seconds=1)
    people = [Person((0, 0), mass=80), Person((0.5, 0), mass=80)]
    listed = ocp.simulate_push(people=people, pushes=[Push(70)], seconds=1)
    assert len(row.time) == 61
    assert row.motions[1].positions == pytest.approx(listed.motions[1].positions)


def test_impulse_and_mass_override_a_scene():
    result = ocp.simulate_push(data_file("examples/scenes/diamond.toml"), impulse=30, mass=99, seconds=0.1)
    assert [push.impulse for push in result.pushes] == [30] * 3
    assert {person.mass for person in result.people} == {99}


def test_a_scene_without_a_push_can_be_saved(tmp_path):
    result = ocp.simulate_push(pushes=[])
    assert result.verdict.startswith("Nobody is pushed.")
    summary = json.loads((result.save(tmp_path / "still") / "summary.json").read_text())
    assert summary["people"][0]["onset"] is None


def test_each_person_has_a_folder_that_matches_the_summary(pair, saved):
    summary = json.loads((saved / "summary.json").read_text())
    assert summary == pair.summary
    assert [person["mass"] for person in summary["people"]] == [70, 85]
    for index, motion in enumerate(pair.motions):
        folder = saved / f"person_{index}"
        assert ocp.read(folder).positions == pytest.approx(motion.positions)
        assert ocp.read(folder / "motion.bvh").root_positions == pytest.approx(
            motion.root_positions, abs=1e-4
        )
        with np.load(folder / "motion.npz", allow_pickle=False) as arrays:
            moved = np.linalg.norm((arrays["positions"][-1, 0] - arrays["positions"][0, 0])[:2])
            assert moved == pytest.approx(summary["people"][index]["displacement"], abs=1e-3)
            rods = np.linalg.norm(arrays["point_mass"] - arrays["cart"], axis=1)
            assert rods == pytest.approx(arrays["rod_length"])
            push = arrays["forces"][:, list(arrays["force_names"]).index("push"), 0]
            assert push.sum() / 60 == pytest.approx([90, 0][index], abs=0.01)


def test_fewer_people_replace_more_and_a_users_file_stays(saved, tmp_path):
    folder = shutil.copytree(saved, tmp_path / "again")
    (folder / "person_0/notes.txt").write_text("mine")
    ocp.simulate_push(seconds=0.5).save(folder)
    assert not (folder / "person_1").exists()
    assert (folder / "person_0/notes.txt").read_text() == "mine"
    assert len(ocp.read(folder / "person_0").time) == 31


def test_a_result_does_not_replace_the_recording_it_came_from(saved):
    result = ocp.simulate_push(people=[Person(recording=ocp.read(saved / "person_1"))], seconds=0.1)
    with pytest.raises(InputError, match="the recording was read from it"):
        result.save(saved)


def test_a_simulation_that_is_cut_short_says_so(pair):
    assert pair.warnings == []
    assert "before the last push" in ocp.simulate_push(seconds=0.2).warnings[-1]
    assert "Not everyone is at rest" in ocp.simulate_push(seconds=0.5).warnings[-1]


def test_a_crowd_runs_for_a_fixed_time(monkeypatch):
    monkeypatch.setattr(pushing, "_CROWD", 1)
    assert ocp.simulate_push(people=2, pushes=[Push(0, start=0.5)]).time[-1] == pytest.approx(6.5)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ({"people": 0}, "people must be a whole number from 1"),
        ({"people": 2.5}, "people must be a list of ocp.Person"),
        ({"people": []}, "nobody to push"),
        ({"people": [Person(), Person()]}, "person_0 and person_1 overlap"),
        ({"people": [Person()], "spacing": 1}, "spacing goes with a number"),
        ({"people": 3, "mass": [70, 80]}, "one for each of the 3, not 2"),
        ({"pushes": [80]}, "pushes must be a list of ocp.Push"),
        ({"pushes": [Push(80, person=1)]}, "Unknown person 1"),
        ({"scene": "any.toml", "people": 2}, "people cannot be given with a scene"),
        ({"scene": 80}, "scene must be the path"),
        ({"people": 200, "seconds": 120}, "at most 100"),
        ({"model": "nowhere"}, "nowhere is not a push model"),
    ],
)
def test_bad_arguments_are_named(arguments, says):
    with pytest.raises(InputError, match=says):
        ocp.simulate_push(**arguments)


def test_a_model_folder_is_used_unless_it_takes_other_forces(monkeypatch):
    folder = data_file("networks/push")
    assert ocp.simulate_push(model=folder, seconds=0.1).summary["inputs"]["model"] == str(folder)
    released = PushModel.load(folder / "impulse.onnx")
    released.protocol = "released"
    monkeypatch.setattr(PushModel, "load", lambda path: released)
    with pytest.raises(InputError, match="trained on released forces"):
        ocp.simulate_push(model=folder)


def test_recordings_at_other_rates_are_explained_from_a_time_on_their_clock(pair, tmp_path):
    recordings = [
        replace(ocp.resample(motion, fps), start=10.0)
        for motion, fps in zip(pair.motions, (100, 50), strict=True)
    ]
    found = ocp.explain_push(recordings, mass=[70, 85], at=10.2, window=1.2)
    assert found.push.impulse == pytest.approx(90, rel=0.05)
    assert found.push.start == pytest.approx(0.2, abs=0.05)
    with np.load(found.save(tmp_path / "found") / "person_1/motion.npz") as arrays:
        assert arrays["recorded_positions"][:, 0] == pytest.approx(
            pair.motions[1].root_positions[12:85], abs=2e-3
        )


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ({"at": 99}, r"person_0.motion.npz: at must be within"),
        ({"at": 1, "window": 10}, "the fit needs 10 s"),
        ({"person": 2}, "Unknown person 2"),
        ({"mass": [70, 80, 90]}, "each of the 2, not 3"),
    ],
)
def test_what_cannot_be_explained_is_named(arguments, says, saved):
    with pytest.raises(InputError, match=says):
        ocp.explain_push(saved, **{"mass": 70} | arguments)


def test_the_largest_push_varies_the_first_and_keeps_the_others():
    people, pushes = [Person(), Person((0, 3))], [Push(1, person=1, duration=0.2), Push(60)]
    result = ocp.largest_push(people=people, pushes=pushes, distance=0.2)
    assert result.pushes == (replace(pushes[0], impulse=result.push.impulse), pushes[1])
    path = result.motions[1].root_positions[:, :2]
    assert np.linalg.norm(path - path[0], axis=1).max() == pytest.approx(0.2, abs=0.005)
    with pytest.raises(InputError, match="Unknown watched person 2"):
        ocp.largest_push(people=2, distance=0.2, watched=2)
