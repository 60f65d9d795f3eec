import csv

import numpy as np
import pytest

from ocp.errors import InputError
from ocp.formats.tables.csv import write_csv
from ocp.formats.tables.mot import write_mot


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_csv_keeps_numbers_and_awkward_names(tmp_path):
    write_csv({"time": [0, 0.5], 'knee, "höger"': [-1.23456789e-7, 3]}, tmp_path / "a.csv")
    assert read_csv(tmp_path / "a.csv") == [["time", 'knee, "höger"'], ["0", "-1.23456789e-07"], ["0.5", "3"]]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1", "\t=1+1", "\r=1+1"])
def test_csv_keeps_formulas_as_text(tmp_path, text):
    write_csv({text: [-2.0], "label": [text]}, tmp_path / "a.csv")
    assert read_csv(tmp_path / "a.csv") == [[f"'{text}", "label"], ["-2", f"'{text}"]]


def test_mot_header_counts_its_table(tmp_path):
    write_mot({"time": [0, 0.1, 0.2], "knee_angle_r": [5, -1.25, 60]}, tmp_path / "a.mot")
    header, table = (tmp_path / "a.mot").read_text().split("endheader\n")
    assert header.split() == ["Coordinates", "version=1", "nRows=3", "nColumns=2", "inDegrees=yes"]
    names, *rows = table.splitlines()
    assert names == "time\tknee_angle_r"
    assert np.loadtxt(rows, delimiter="\t").tolist() == [[0, 5], [0.1, -1.25], [0.2, 60]]


@pytest.mark.parametrize("write", [write_csv, write_mot])
@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "at least one column"),
        ({"time": [0, 1], "knee": [0]}, "'knee' has 1 rows"),
        ({"time": [0], "knee": [[0, 1]]}, "'knee' must have one value a row"),
    ],
)
def test_a_malformed_table_is_refused(tmp_path, write, table, message):
    with pytest.raises(InputError, match=message):
        write(table, tmp_path / "table")
    assert not (tmp_path / "table").exists()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"knee": [0], "time": [0]}, "first column"),
        ({"time": [0], "right\tknee": [0]}, "one word"),
        ({"time": [0], "knee": ["bent"]}, "must hold numbers"),
    ],
)
def test_what_mot_cannot_hold_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        write_mot(table, tmp_path / "a.mot")


@pytest.mark.parametrize("write", [write_csv, write_mot])
def test_a_disk_error_names_the_file(tmp_path, write):
    with pytest.raises(InputError, match=r"Cannot write to .*table"):
        write({"time": [0]}, tmp_path / "missing" / "table")
