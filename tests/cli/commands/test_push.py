import json
from pathlib import Path

import pytest

from ocp.cli.app import run


def summary_of(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def test_one_person_gets_a_folder_too(capsys):
    assert run(["push"]) == 0
    assert "80 N·s on person_0" in capsys.readouterr().out
    files = {path.relative_to("results/push").as_posix() for path in Path("results/push").rglob("[!.]*.*")}
    assert files == {"summary.json", "report.html", "person_0/motion.npz", "person_0/motion.bvh"}


def test_a_warning_is_on_stderr_in_the_summary_and_in_the_report(capsys):
    assert run(["push", "--mass", "200", "--out", "heavy", "--quiet"]) == 0
    (warning,) = summary_of("heavy")["warnings"]
    assert "200 kg" in warning
    assert capsys.readouterr() == ("", f"Warning: {warning}\n")
    assert warning in Path("heavy/report.html").read_text(encoding="utf-8")


def test_the_largest_push_is_found_again_from_its_result():
    masses = ["--mass", "70", "--mass", "90"]
    assert run(["push", "--people", "2", *masses, "--largest", "0.3", "--watched", "0", "--out", "most"]) == 0
    assert run(["push", "--explain", "most", *masses, "--window", "1"]) == 0
    most, found = summary_of("most"), summary_of("results/most-explained")
    assert (most["inputs"]["watched"], found["inputs"]["window"]) == (0, 1)
    assert found["pushes"][0]["impulse"] == pytest.approx(most["pushes"][0]["impulse"], rel=0.05)


@pytest.mark.parametrize("earlier", ["push"], indirect=True)
def test_no_answer_leaves_the_earlier_result(earlier, snapshot, capsys):
    Path("s.toml").write_text("[[people]]\n[[pushes]]\nimpulse = 1\n[[pushes]]\nimpulse = 150\n")
    before = snapshot()
    assert run(["push", "s.toml", "--largest", "0.01", "--out", str(earlier)]) == 1
    assert "the other pushes alone" in capsys.readouterr().err
    assert snapshot() == before


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("--impulse -5", "impulse must be between"),
        ("--people 2 --spacing 0.1", "spacing must be between"),
        ("--largest 0.1 --impulse 80", "--impulse is what --largest finds"),
        ("--watched 1", "--watched goes with --largest"),
        ("--at 1", "--at goes with --explain"),
        ("--explain a.bvh", "--explain needs"),
        ("--explain a.bvh --mass 70 --people 2", "--people does not go with --explain"),
        ("a.toml b.toml", "Give one scene file"),
        ("a.bvh.gz", "add --explain"),
        ("stand.toml", "stand.toml, line 2, duration: Unknown key"),
        ("stand.toml", "It looks like a file for `ocp synthesize`."),
        ("--out stand.toml", "is a file, not a folder"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(arguments, says, snapshot, capsys):
    before = snapshot()
    assert run(["push", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert says in line
    assert snapshot() == before
