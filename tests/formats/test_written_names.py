"""Whatever a name holds, each column of a written file stays under its own name."""

import subprocess
import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest

import ocp

NAMES = ("left knee", "left_knee", "time", 'a"', "a'", "b\u00a0c")
WORDS = ["left_knee_2", "left_knee", "time_2", "a'_2", "a'", "b_c"]
TABLE = ocp.Table(NAMES, np.array([0, 0.1]), np.arange(12.0).reshape(2, 6))
MARKERS = ocp.Markers(NAMES, 10, np.arange(1.0, 37).reshape(2, 6, 3))


@pytest.mark.parametrize("suffix", [".mot", ".sto"])
@pytest.mark.parametrize("recording", [TABLE, MARKERS], ids=["table", "markers"])
def test_a_reader_that_splits_at_blanks_finds_a_name_for_each_number(recording, suffix, tmp_path):
    text = ocp.write(recording, tmp_path / f"a{suffix}").read_text(encoding="utf-8")
    names, row, _ = (line.split() for line in text.partition("endheader\n")[2].splitlines())
    assert len(set(names)) == len(names) == len(row)
    assert recording is MARKERS or names == ["time", *WORDS]


@pytest.mark.skipif(not find_spec("opensim"), reason="needs OpenSim: pip install opensim")
def test_opensim_finds_each_column(tmp_path):
    ocp.write(TABLE, tmp_path / "a.mot")
    # In a process of its own, since OpenSim brings another CasADi.
    program = (
        "import opensim; storage = opensim.Storage('a.mot'); row = storage.getStateVector(0).getData();"
        f"print([row.get(storage.getStateIndex(name)) for name in {WORDS}])"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert str(TABLE.values[0].tolist()) in done.stdout, done.stderr


@pytest.mark.parametrize(
    ("recording", "suffix", "names"),
    [
        (TABLE, ".mot", WORDS),
        (TABLE, ".csv", [*NAMES[:2], "time_2", *NAMES[3:]]),
        (MARKERS, ".trc", [*NAMES[:3], "a'_2", *NAMES[4:]]),
    ],
)
def test_a_name_that_fits_keeps_its_column(recording, suffix, names, tmp_path):
    assert list(ocp.read(ocp.write(recording, tmp_path / f"a{suffix}"), raw=True).names) == names


def test_a_joint_that_fits_keeps_its_name(stroll, tmp_path):
    skeleton = replace(stroll.skeleton, names=("a b", "a_b", *stroll.names[2:]), tips={})
    again = ocp.read(ocp.write(replace(stroll, skeleton=skeleton), tmp_path / "a.bvh"), raw=True)
    assert again.names[:2] == ("a_b_2", "a_b")
