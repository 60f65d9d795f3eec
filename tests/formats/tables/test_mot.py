import re
from pathlib import Path

import numpy as np
import pytest

from ocp.errors import InputError
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.tables import mot

CLEAN = (
    "Coordinates\nversion=1\nnRows=3\nnColumns=4\ninDegrees=yes\nendheader\n"
    "time\tpelvis_tx\tknee_angle_r\tknee_angle_r_moment\n"
    "0.00\t1.50\t90.00\t20.00\n0.01\t1.60\t45.00\t30.00\n0.03\t1.70\t-180.00\t40.25\n"
)
VALUES = [[1.5, np.pi / 2, 20], [1.6, np.pi / 4, 30], [1.7, -np.pi, 40.25]]


def read(text, name="a.mot", **options):
    file = InputFile(Path(name), text.encode())
    assert mot.recognises(file)
    return mot.read(file, ReadOptions(**options))


def one_row(names, values, header="inDegrees=yes"):
    return read(f"{header}\nendheader\ntime {' '.join(names)}\n0 {' '.join(map(str, values))}\n")


SAVED_AS = {
    "clean": CLEAN,
    "no counts": CLEAN.replace("version=1\nnRows=3\nnColumns=4", "version=2"),
    "wrong counts": CLEAN.replace("nRows=3\nnColumns=4", "nRows=250\nnColumns=9"),
    "old, without the key": CLEAN.replace("version=1\n", "").replace("inDegrees=yes\n", ""),
    "new, without the key": CLEAN.replace("inDegrees=yes\n", ""),
    "SIMM": "name a\ndatacolumns 4\ndatarows 3\nrange 0 0.03\n" + CLEAN[CLEAN.index("endheader") :],
    "no endheader": CLEAN.replace("endheader\n", ""),
    "letter case": CLEAN.replace("inDegrees=yes\nendheader\ntime", "INDEGREES = Yes\nEndHeader\nTime"),
    "commas": CLEAN.replace("\t", ",").replace("\n", ",,\n"),
    "decimal commas": CLEAN.replace("\t", ";").replace(".", ","),
    "spaces": CLEAN.replace("\t", "   "),
    "padding and blank rows": CLEAN.replace("\t", "\t   ").replace("\n", "\t\n\n  "),
    "quotes": re.sub(r"[^\t\n]+", r'"\g<0>"', CLEAN),
}


@pytest.mark.parametrize("kind", SAVED_AS)
def test_a_file_saved_another_way_reads_the_same(kind):
    table = read(SAVED_AS[kind])
    assert table.names == ("pelvis_tx", "knee_angle_r", "knee_angle_r_moment")
    assert table.time.tolist() == [0, 0.01, 0.03]
    np.testing.assert_allclose(table.values, VALUES)


def test_only_rotations_are_converted():
    angles = ["pelvis_list", "arm_add_r", "box_rotX", "pelvis_Oz", "/jointset/hip/hip_flexion_r/speed"]
    others = [
        "box_transX",
        "pelvis_Z",
        "/jointset/base/pelvis_ty/value",
        "soleus.activation",
        "knee_angle_r_beta",
    ]
    table = one_row(angles + others, [180] * 10)
    np.testing.assert_allclose(table.values[0], [np.pi] * 5 + [180] * 5)
    assert one_row(["soleus_r"], [0.5]).values.item() == 0.5


def test_a_header_that_contradicts_itself_is_reported_and_can_be_overridden():
    text = CLEAN.replace("inDegrees=yes", "inDegrees=no\nAngles are in degrees.")
    assert read(text).column("knee_angle_r")[0] == 90
    assert "inDegrees=no but says that angles are in degrees" in read(text).source.notes[0]
    np.testing.assert_allclose(read(text, degrees=True).values, VALUES)
    assert read(CLEAN, degrees=False).column("knee_angle_r")[0] == 90


@pytest.mark.parametrize(
    ("header", "degrees"),
    [("nRows=1", True), ("version=3", False), ("version=3\nAngles are in degrees.", True)],
)
def test_without_the_key_the_assumption_is_reported(header, degrees):
    table = one_row(["knee_angle_r"], [1], header)
    assert table.values.item() == (np.radians(1) if degrees else 1)
    assert "no inDegrees key" in table.source.notes[0]


def test_the_user_may_set_the_rate():
    assert read(CLEAN, fps=4).time.tolist() == [0, 0.25, 0.5]


@pytest.mark.parametrize(
    "stems",
    [
        (
            "ground_force_v ground_force_p ground_torque_",
            "1_ground_force_v 1_ground_force_p 1_ground_torque_",
        ),
        (
            "ground_force_1_v ground_force_1_p ground_force_1_m",
            "ground_force_2_v ground_force_2_p ground_force_2_m",
        ),
        (
            "ground_force_r_v ground_force_r_p ground_torque_r_",
            "ground_force_l_v ground_force_l_p ground_torque_l_m",
        ),
        (
            "R_ground_force_v R_ground_force_p R_ground_torque_",
            "L_ground_force_v L_ground_force_p L_ground_torque_",
        ),
        (
            "ground_force1_v ground_force1_p ground_moment1_m",
            "ground_force2_v ground_force2_p ground_moment2_m",
        ),
        ("ground_force_v ground_force_p ground_torque_", "ground_force_v ground_force_p ground_torque_"),
    ],
)
def test_ground_forces_become_plates(stems):
    table = one_row([stem + axis for stem in " ".join(stems).split() for axis in "xyz"], range(18))
    assert [[*plate.force[0], *plate.point[0], *plate.moment[0]] for plate in table.plates] == [
        list(range(9)),
        list(range(9, 18)),
    ]
    assert len({plate.name for plate in table.plates}) == 2
    assert (table.source.up, table.in_degrees) == ("y", ())


def test_plates_are_finite_and_in_metres():
    names = [f"ground_force_{kind}{axis}" for kind in "vp" for axis in "xyz"]
    assert one_row(names, [0, 0, 0, "nan", "nan", "nan"]).plates[0].point.tolist() == [[0, 0, 0]]
    assert one_row(names, [0, 700, 0, 500, 0, 250]).plates[0].point.tolist() == [[0.5, 0, 0.25]]
    assert "in no force plate" in one_row(names[:3], [0, 700, 0]).source.notes[0]


@pytest.mark.parametrize(("kind", "cell"), [("Vec3", [1, 2, 3]), ("Quaternion", [0.5, 0.5, -0.5, 0.5])])
def test_cells_of_several_numbers_round_trip(tmp_path, kind, cell):
    text = ",".join(map(str, cell))
    table = read(f"DataType={kind}\nversion=3\nendheader\ntime\ta\tb\n0\t{text}\t{text}\n", "a.sto")
    mot.write_mot(table, tmp_path / "a.sto")
    again = read((tmp_path / "a.sto").read_text(), "a.sto")
    assert (again.source.format, again.values.tolist()) == ("sto", [[cell, cell]])


def test_writing_gives_the_degrees_back(tmp_path):
    mot.write_mot(read(CLEAN), tmp_path / "a.mot")
    header, rows = (tmp_path / "a.mot").read_text().split("moment\n")
    assert "inDegrees=yes" in header
    assert np.loadtxt(rows.splitlines())[:, 1:3].tolist() == [[1.5, 90], [1.6, 45], [1.7, -180]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1.60\t", ""), "a.mot, line 9: expected 4 values, but found 3"),
        (CLEAN[:-2], "line 10: .*middle of a number"),
        (CLEAN.replace("0.03", "0.00"), "line 10: time goes back"),
        (CLEAN.replace("0.01", ""), "line 9: the time is missing"),
        (CLEAN.replace("=yes", "=maybe"), "yes or no"),
        (CLEAN.replace("version=1", "DataType=Mat33"), "DataType=mat33"),
        (re.sub("time.*\n", "", CLEAN), "line 7: the row of column names"),
        (CLEAN[: CLEAN.index("time")], "no row of column names"),
        (CLEAN.replace("pelvis_tx", "a\t" * limits.MOST_MARKERS), "limit is 10,000"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_cannot_be_read_safely_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
