import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ocp.errors import InputError
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.tables import csv
from ocp.motion import Markers, Table

HEADER = "time,hip_x,hip_y,hip_z,toe_x,toe_y,toe_z\n"
CLEAN = HEADER + "0.5,0.1,0.2,0.9,0.3,0.4,0.05\n0.52,0.15,0.2,0.9,,,\n"
POSITIONS = [[[0.1, 0.2, 0.9], [0.3, 0.4, 0.05]], [[0.15, 0.2, 0.9], [np.nan] * 3]]


def as_file(text):
    return InputFile(Path("a.csv"), text.encode())


def read(text, **options):
    assert csv.recognises(as_file(text))
    return csv.read(as_file(text), ReadOptions(**options))


def moving(time):
    return read("time,a_x,a_y,a_z\n" + "".join(f"{t},{t},1,1\n" for t in time))


SAVED_AS = {
    "clean": CLEAN,
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "title and blank rows": "Walk, first trial\n\n" + CLEAN.replace("\n", ",\n,,,\n"),
    "padding and letter case": CLEAN.replace(",", " , ").replace("time", "Time (s)").replace("_x", ".X"),
    "milliseconds": CLEAN.replace("time", "time_ms").replace("0.5,", "500,").replace("0.52", "520"),
    "a column of text": "who," + CLEAN.replace("\n0", '\n"Ada, L",0'),
    "a row of units": CLEAN.replace("\n", "\nseconds,m,m,m,-,-,-\n", 1),
    "an index": "," + CLEAN.replace("\n0.5,", "\n0,0.5,").replace("\n0.52", "\n1,0.52"),
    "another order": "hip_z,hip_y,hip_x,time,toe_x,toe_y,toe_z\n.9,.2,.1,.5,.3,.4,.05\n.9,.2,.15,.52,,,\n",
}


@pytest.mark.parametrize("kind", SAVED_AS)
def test_positions_saved_another_way_read_the_same(kind):
    markers = read(SAVED_AS[kind])
    assert (markers.names, markers.fps, markers.start) == (("hip", "toe"), 50, 0.5)
    assert (markers.source.unit, markers.source.up) == (1, "z")
    np.testing.assert_equal(markers.positions, POSITIONS)


def test_other_units_and_axes_are_not_taken_for_ours():
    row = "0,100,900,200,300,50,400\n"
    assert read(HEADER + row, fps=1).source.unit is None
    assert read(HEADER + "s" + ",mm" * 6 + "\n" + row, fps=1).source.unit == 0.001
    assert read(re.sub("_[xyz]", r"\g<0> [cm]", HEADER) + row, fps=1).source.unit == 0.01
    assert read(HEADER + "0,.1,.9,.2,.3,.05,.4\n", fps=1).source.up is None


@pytest.mark.parametrize(("fps", "decimals"), [(60, 3), (60, 2), (90, 2), (200, 2), (29.97, 6), (12.5, 2)])
def test_rounded_time_gives_the_true_rate(fps, decimals):
    markers = moving(np.round(np.arange(300) / fps, decimals))
    assert (markers.fps, len(markers.time)) == (fps, 300)


def test_a_lost_row_is_a_gap_and_not_a_lower_rate():
    markers = moving([0, 0.01, 0.02, 0.04, 0.05])
    np.testing.assert_equal(markers.positions[:, 0, 0], [0, 0.01, 0.02, np.nan, 0.04, 0.05])
    assert markers.fps == 100


def test_uneven_time_is_interpolated():
    markers = moving([0, 0.1, 0.2, 0.3, 0.441, 0.582, 0.682, 0.731, 0.831])
    np.testing.assert_allclose(markers.positions[:, 0, 0], markers.time)
    assert "uneven" in markers.source.notes[0]


def test_a_marker_may_pass_through_the_origin():
    markers = read("time,a_x,a_y,a_z\n0,0,0,0\n1,0.1,0,0\n2,0.2,0,0\n")
    assert markers.positions[:, 0, 0].tolist() == [0, 0.1, 0.2]


def test_a_last_number_that_may_be_cut_is_reported():
    assert "may be cut" in read("time,a\n0,1.25\n1,1.125\n2,1.3").source.notes[0]


@pytest.mark.parametrize("names", ["knee,a_x,a_y", "ground_force_r_x,ground_force_r_y,ground_force_r_z"])
def test_other_columns_make_a_table(names):
    table = read(f"time,{names}\n0,1,2,3\n")
    assert isinstance(table, Table)
    assert (table.names, table.values.tolist(), table.plates) == (tuple(names.split(",")), [[1, 2, 3]], ())


def test_degrees_come_from_the_header_or_the_user(tmp_path):
    text = "time,knee_angle_r,pelvis_tx\n0,180,2\n"
    assert "look like degrees" in read(text).source.notes[0]
    assert read(text.replace("_r", "_r (deg)")).values.tolist() == [[np.pi, 2]]
    table = read(text, degrees=True)
    for converted, expected in ((False, "0,180,2"), (True, "0,3.141592654,2")):
        csv.write_csv(replace(table, source=replace(table.source, converted=converted)), tmp_path / "a.csv")
        assert (tmp_path / "a.csv").read_text().splitlines()[1] == expected


def test_names_stay_text_and_come_back(tmp_path):
    names = ("=1+1", "'=A1", 'a,"b";c', "@höger")
    csv.write_csv(Markers(names, 10, np.ones((2, 4, 3))), tmp_path / "a.csv")
    text = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert text.startswith("time,'=1+1_x,")
    assert read(text).names == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace(".", ","), "line 2: expected 7 values, but found 14"),
        (CLEAN.replace("0.3", "x"), "line 2: value 5, 'x'"),
        pytest.param("time" + ",a" * 40_000 + "\n0,1\n", "limit is 10,000", id="too wide"),
        (CLEAN + "0.52,1,1,1,1,1,1\n", "line 4: the time 0.52 comes twice"),
        (CLEAN.replace("hip_x", "hip_x (mm)").replace("toe_x", "toe_x (m)"), "mix the units"),
        ("frame,a_x,a_y,a_z\n1,1,2,3\n2,1,2,3\n", "--fps"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    ["name,age\nAda,36\n", "endheader\ntime,a\n0,1\n", "Frames: 1\nFrame Time: 0.1\n1 2 3\n", "\0\1\2"],
)
def test_other_files_are_not_claimed(text):
    assert not csv.recognises(as_file(text))
