"""`--person`, in commands and in files."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import ocp
from ocp.analysis.gait.person import as_person
from ocp.cli.app import run
from ocp.trajectory.storage import write_trajectory


@pytest.fixture
def person(saved_gait):
    """A result in people/ann, whose thigh is not the usual one for her height."""
    folder = Path(shutil.copytree(saved_gait, "people/ann"))
    result = ocp.load_result(folder)
    body = ocp.Body(1.68, 61, "female", dimensions={"thigh": 0.43})
    write_trajectory(replace(result, body=body), folder)
    return body


def test_the_body_is_the_persons_and_the_files_conditions_stay(person):
    Path("people/task.toml").write_text('motion = "jump"\nperson = "ann"\n[body]\nmass = 70\nload.back = 5\n')
    body = ocp.load_task("people/task.toml").body
    assert (body.dimensions, body.sex, body.mass, body.load) == (person.dimensions, "female", 70, {"back": 5})
    overridden = ocp.load_task("people/task.toml", person=ocp.load_result("people/ann")).body
    assert (overridden.mass, overridden.load) == (61, {"back": 5})
    assert ocp.load_task("stand.toml", person="people/ann").body.height == 1.68


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        ("gait --person people/ann --height 1.8", "", "either person or height"),
        ("gait --person people", "", "people is not a result folder"),
        ("gait --person bad.json", "", "bad.json is damaged"),
        ("task.toml", 'person = "nobody"', "line 2, person: nobody is not a result"),
        ("task.toml", "person = 3", "line 2, person: person must be"),
        ("task.toml", '[body]\nperson = "people/ann"', "Move person to the top"),
        ("task.toml", 'person = "people/ann"\n[body]\nheight = 1.8', "line 4, body.height"),
    ],
)
def test_a_wrong_person_is_named(person, arguments, text, message, capsys):
    Path("task.toml").write_text(f'motion = "gait"\n{text}\n')
    Path("bad.json").write_text('{"format_version": 1}')
    assert run(["synthesize", *arguments.split()]) == 2
    assert message in " ".join(capsys.readouterr().err.split())


def test_the_report_lays_the_prediction_over_their_gait_even_when_they_are_gone(gait_result):
    own = as_person(gait_result)
    for curve in own.curves:
        curve.mean = [x + 3 * (curve.side == "left") for x in curve.mean]
    own.figures["both"]["speed"] = 0.9
    page = replace(gait_result, _person=own)._report()
    assert page.count("RMSE: left 3.0, right 0.0") == 10
    assert "They moved at 0.90 m/s" in page and 'class="own left"' in page
    assert 'own-gait"' not in gait_result._report()


def test_a_sweep_carries_the_person_to_its_cases(person):
    mesh = "mesh = [{ spacing = 0.25, refinements = 0 }]"
    Path("study.toml").write_text(f'task = "stand.toml"\n[vary]\nbody.mass = [66]\n{mesh}\n')
    assert run(["sweep", "study.toml", "--person", "people/ann", "--out", "out"]) == 0
    shutil.rmtree("people")
    folder = Path("out", json.loads(Path("out/study.json").read_text())["rows"][0]["folder"])
    result = ocp.load_result(folder)
    assert (result.body.dimensions, result.body.mass) == (person.dimensions, 66)
    assert result._person.figures["both"]["cadence"] == pytest.approx(60 * 1.2 / 0.62)
    assert ocp.load_task(folder / "task.toml").body.dimensions == person.dimensions


def test_people_can_be_varied_and_a_changed_person_is_a_new_case(person, saved_gait):
    shutil.copytree(saved_gait, "people/bo")
    Path("people/study.toml").write_text('task = "gait"\n[vary]\nperson = ["ann", "bo"]\n')
    ann, bo = ocp.load_study("people/study.toml").cases
    assert (ann.settings, bo.facts["body.height"]) == ({"person": "ann"}, 1.68)
    shutil.copy("people/ann/motion.npz", "people/bo")
    assert [case.name in (ann.name, bo.name) for case in ocp.load_study("people/study.toml").cases] == [
        True,
        False,
    ]
