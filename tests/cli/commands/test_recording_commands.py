import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import ocp
from ocp.cli.app import run


def info(capsys, *arguments):
    assert run(["info", "--json", *map(str, arguments)]) == 0
    return json.loads(capsys.readouterr().out)


def test_info_lists_what_a_c3d_holds(lab_trial, capsys):
    about = info(capsys, ocp.write(lab_trial, "trial.c3d"))
    assert [about[key] for key in ("format", "frames", "fps", "unit", "up")] == ["c3d", 51, 50, "mm", "z"]
    assert about["names"] == [*lab_trial.names, "LKneeAngles"]
    assert about["gaps"] == {lab_trial.names[3]: 5}
    assert about["events"] == [{"label": "Foot Strike", "context": "Left", "time": 0.5}]
    assert about["plates"][0]["peak_force"] == pytest.approx(701, abs=1)


def test_the_overrides_reach_the_reader(stroll, lab_trial, capsys):
    about = info(
        capsys, ocp.write(stroll, "a.bvh"), "--unit", "0.02", "--up", "-z", "--floor", -1, "--fps", 25
    )
    assert [about[key] for key in ("metres_per_unit", "up", "floor", "fps")] == [0.02, "-z", -1, 25]
    assert info(capsys, ocp.write(lab_trial, "a.trc"), "--fill-gaps", 1)["gaps"] == {}
    Path("a.mot").write_text("inDegrees=yes\nendheader\ntime\tknee_angle_r\n0\t1\n")
    assert info(capsys, "a.mot")["fps"] is None
    assert run(["convert", "a.mot", "a.npz", "--radians"]) == 0
    assert ocp.read("a.npz").values[0, 0] == 1


def test_notes_go_to_standard_error_and_names_stay_text(stroll, capsys):
    markers = ocp.Markers(("\x1b[2Jx", *stroll.names[1:]), 50, stroll.positions)
    assert run(["info", str(ocp.write(markers, "a.npz"))]) == 0
    assert r"\x1b[2Jx" in capsys.readouterr().out
    assert run(["info", str(ocp.write(stroll, "a.bvh"))]) == 0
    printed = capsys.readouterr()
    assert "Note: Length unit: cm" in printed.err and "Note" not in printed.out
    assert run(["info", "\x1b[2J.bvh"]) == 2
    assert r"\x1b[2J.bvh" in capsys.readouterr().err


def test_convert_raw_retargeted_and_resampled(stroll):
    names = tuple(name.replace("right_knee", "Genou") for name in stroll.names)
    ocp.write(replace(stroll, skeleton=replace(stroll.skeleton, names=names)), "a.bvh")
    Path("map.toml").write_text('right_knee = "Genou"')
    assert run(["convert", "a.bvh", "raw.csv", "--raw"]) == 0
    assert ocp.read("raw.csv", raw=True).positions[0, 0, 1] == pytest.approx(100 * stroll.positions[0, 0, 2])
    assert run(["convert", "a.bvh", "b.npz", "--map", "map.toml", "--resample", "100"]) == 0
    motion, knee = ocp.read("b.npz"), stroll.positions[:, stroll.skeleton.index("right_knee")]
    assert motion.fps == 100
    assert_allclose(motion.positions[::2, motion.skeleton.index("right_knee")], knee, atol=0.01)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("convert a.trc b.bvh", "ocp track"),
        ("convert a.trc b.csv --retarget", "no skeleton"),
        ("convert a.trc b.csv --retarget --raw", "--raw"),
        ("convert a.trc a.trc", "was read from it"),
        ("info a.trc --fps 0", "fps must be"),
        ("info a.trc --encoding klingon", "Unknown encoding"),
        ("info .", "not a result"),
        ("view a.trc --out stand.toml", ".html"),
    ],
)
def test_bad_input_changes_nothing(lab_trial, snapshot, capsys, command, message):
    ocp.write(lab_trial, "a.trc")
    before = snapshot()
    assert run(command.split()) == 2
    assert message in capsys.readouterr().err and snapshot() == before


def test_view_says_where_the_page_is(stroll, capsys):
    assert run(["view", str(ocp.write(stroll, "data/a.bvh"))]) == 0
    assert "a.bvh.html" in capsys.readouterr().out and 'class="viewer"' in Path("a.bvh.html").read_text()


def test_info_loads_no_solver_and_no_plotting(stroll):
    ocp.write(stroll, "a.csv")  # the last format to be asked, so every reader is imported
    code = "import sys, ocp.cli.app\nocp.cli.app.run(['info', 'a.csv'])\nprint(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "CSV" in words and not {"casadi", "pinocchio", "plotly"} & set(words)
