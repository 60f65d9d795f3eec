from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import ocp
from ocp.motion import Source
from ocp.motion.calibration import UP_AXES, Overrides, calibrate, unit_name
from ocp.motion.calibration.axes import turn_to_z_up
from ocp.motion.calibration.units import UNITS, length_unit

Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])


def in_file(motion, unit=1.0, axes=Y_UP, lift=0.0, **stated):
    """The motion as a reader would give it from a file with this unit and these axes."""
    skeleton, to_file = motion.skeleton, axes.T / unit
    tips = {name: tip @ to_file for name, tip in skeleton.tips.items()}
    return ocp.Motion(
        replace(skeleton, offsets=skeleton.offsets @ to_file, tips=tips),
        motion.fps,
        (motion.root_positions + np.array([0, 0, lift])) @ to_file,
        axes @ motion.rotations @ axes.T,
        source=Source("htr", unit=stated.get("stated_unit"), up=stated.get("stated_up")),
    )


def as_markers(motion, names=None):
    return ocp.Markers(names or motion.names, motion.fps, motion.positions, source=motion.source)


def detected(recording):
    return calibrate(recording, Overrides())


def is_unsure(recording):
    return any(note.startswith("Unsure") for note in recording.source.notes)


@pytest.mark.parametrize("form", [lambda motion: motion, as_markers])
@pytest.mark.parametrize("unit", UNITS.values())
def test_every_known_unit_is_found(stroll, unit, form):
    found = detected(form(in_file(stroll, unit)))
    assert (found.source.unit, found.source.up, found.source.floor) == (unit, "y", 0)
    assert_allclose(found.positions, stroll.positions, atol=1e-9)
    assert found.source.converted and not is_unsure(found)


@pytest.mark.parametrize("up", UP_AXES)
def test_every_up_axis_is_found_and_nothing_is_mirrored(stroll, up):
    turn = turn_to_z_up(up, "htr")
    found = detected(in_file(stroll, axes=turn.T))
    assert found.source.up == up and np.linalg.det(turn) == pytest.approx(1)
    assert_allclose(found.rotations, stroll.rotations, atol=1e-9)


def test_a_child_in_centimetres_is_no_giant_in_inches(stroll):
    found = detected(in_file(stroll, 0.01 / 0.6))
    assert found.source.unit == 0.01 and is_unsure(found)


def test_a_stated_unit_stands_unless_the_person_is_impossible(stroll):
    small = detected(in_file(stroll, 0.0254, stated_unit=0.01))
    assert small.source.unit == 0.01 and not any("unit" in note for note in small.source.notes)
    tiny = detected(in_file(stroll, 0.01, stated_unit=0.001))
    assert tiny.source.unit == 0.01 and "mm, would make the person 0.1" in tiny.source.notes[0]


def test_a_stated_up_axis_stands_but_is_questioned(stroll):
    found = detected(in_file(stroll, stated_up="z"))
    assert found.source.up == "z" and any("lies along y" in note for note in found.source.notes)


@pytest.mark.parametrize("feet_at", [0.0, -1.0])
def test_a_lying_person_is_not_stood_up(stroll, feet_at):
    rotations = np.tile(np.eye(3), (*stroll.rotations.shape[:2], 1, 1))
    rotations[:, 0] = Rotation.from_euler("y", 90, degrees=True).as_matrix()
    root = np.tile([stroll.root_positions[0, 2] + feet_at, 2, 0.18], (len(rotations), 1))
    found = detected(in_file(replace(stroll, rotations=rotations, root_positions=root)))
    assert found.source.up == "y" and is_unsure(found)


def test_someone_who_lies_down_is_upright_only_at_first(stroll):
    tilt = np.minimum(8 * stroll.time, np.pi / 2)
    rotations = np.tile(np.eye(3), (*stroll.rotations.shape[:2], 1, 1))
    rotations[:, 0] = Rotation.from_rotvec(np.outer(tilt, [1, 0, 0])).as_matrix()
    root = np.column_stack(
        [0 * tilt, -0.95 * np.sin(tilt) - tilt / 20, 0.95 * np.cos(tilt) + 0.1 * np.sin(tilt)]
    )
    motion = replace(stroll, rotations=rotations, root_positions=root)
    assert detected(in_file(motion)).source.up == "y"


@pytest.mark.parametrize(("lift", "floor"), [(0.04, 0), (-0.04, 0), (0.5, 0.5), (-0.95, -0.95)])
def test_only_a_plainly_different_floor_is_moved(stroll, lift, floor):
    found = detected(in_file(stroll, 0.01, lift=lift))
    assert found.source.floor == pytest.approx(floor, abs=0.05 if floor else 0)
    assert_allclose(
        found.positions, stroll.positions + np.array([0, 0, lift - found.source.floor]), atol=1e-9
    )


def test_plates_and_unknown_markers_keep_their_floor(stroll, lab_trial):
    high = as_markers(in_file(stroll, 0.001, np.eye(3), lift=0.5))
    assert detected(high).source.floor > 0.4
    numbered = replace(high, names=tuple(f"M{number}" for number in range(len(high.names))))
    for markers in (
        numbered,
        replace(high, plates=lab_trial.plates),
        replace(numbered, plates=lab_trial.plates),
    ):
        source = detected(markers).source
        assert (source.unit, source.up, source.floor) == (0.001, "z", 0)


def test_markers_that_are_never_seen_give_an_unsure_guess():
    assert is_unsure(
        detected(ocp.Markers(("LTOE", "C7"), 50, np.full((3, 2, 3), np.nan), source=Source("trc")))
    )


def test_overrides_win_and_raw_changes_nothing(stroll):
    stored = in_file(stroll, 0.01)
    forced = calibrate(stored, Overrides.checked("MM", "+Z", 0.25))
    assert_allclose(forced.positions, stored.positions / 1000 - [0, 0, 0.25], atol=1e-9)
    raw = calibrate(stored, Overrides(), raw=True)
    assert_allclose(raw.positions, stored.positions)
    assert (raw.source.unit, raw.source.up, raw.source.converted) == (0.01, "y", False)


def test_sliding_joints_and_a_second_root_move_with_the_floor():
    skeleton = ocp.Skeleton(("a", "b", "c"), (-1, 0, -1), np.array([[0, 0, 0], [0, 10, 0], [5, 50, 7.0]]))
    slides = np.array([skeleton.offsets, 2 * skeleton.offsets])
    for translations in (None, slides):
        turns = Rotation.random(6, rng=0).as_matrix().reshape(2, 3, 3, 3)
        motion = ocp.Motion(skeleton, 30, np.ones((2, 3)), turns, 0, translations, Source("htr"))
        expected = 0.01 * motion.positions @ Y_UP - [0, 0, 0.3]
        assert_allclose(calibrate(motion, Overrides(0.01, "y", 0.3)).positions, expected, atol=1e-12)


def test_a_table_of_forces_shows_its_own_up_axis(lab_trial):
    source = Source("mot", unit=1.0, up="y")
    table = detected(ocp.Table(("a",), lab_trial.time, lab_trial.time[:, None], lab_trial.plates, source))
    assert table.source.up == "z"
    assert_allclose(table.plates[0].force, lab_trial.plates[0].force)


@pytest.mark.parametrize(
    ("unit", "up", "floor"),
    [("furlong", None, None), (0, None, None), (None, "w", None), (None, None, np.nan)],
)
def test_bad_overrides_are_refused(unit, up, floor):
    with pytest.raises(ocp.InputError):
        Overrides.checked(unit, up, floor)


# The samples that are not in the usual unit and axes of their folder.
USUAL = {
    "bvh": "cm y",
    "asf_amc": "cmu y",
    "htr": "mm y",
    "bva": "in y",
    "c3d": "mm z",
    "trc": "mm y",
    "npz": "m z",
}
UNUSUAL = {
    "biovision": "in y", "blender": "dm z", "cmu_01": "cmu y", "cmu_max": "cmu y", "root_offset": "in y",
    "zup": "in z", "itonic": "in y", "egnaro": "cm y", "phoenix": "mm x", "units_mete": "m z",
    "comma": "mm z", "metres": "m y", "mokka": "mm z",
}  # fmt: skip


@pytest.mark.parametrize("folder", USUAL)
def test_the_samples(data_dir, folder):
    paths = [path for path in (data_dir / "formats" / folder).iterdir() if path.suffix != ".asf"]
    assert paths
    for path in paths:
        source = ocp.read(path).source
        expected = next(
            (value for start, value in UNUSUAL.items() if path.name.startswith(start)), USUAL[folder]
        )
        assert f"{unit_name(source.unit)} {source.up}" == expected, path.name
        assert (source.floor != 0) == path.name.startswith("blender"), path.name


@pytest.mark.parametrize(
    ("pattern", "unit"),
    [
        ("mocap/cmu/**/16_1*.amc.xz", "cmu"),
        ("mocap/cmu_bvh/**/08*.bvh.xz", "cmu"),
        ("mocap/hdm05/**/*dg_lieDown*.amc.xz", "cmu"),
        ("mocap/accad/**/*.bvh.xz", "cm"),
        ("reference/opencap_subject4/*.trc*", "m"),
        ("reference/walk_opensim_subject01/*.trc*", "mm"),
    ],
)
def test_the_corpus_and_the_references(data_dir, pattern, unit):
    sources = [ocp.read(path).source for path in sorted(data_dir.glob(pattern))[-3:]]
    assert {(unit_name(source.unit), source.up, source.floor) for source in sources} == {(unit, "y", 0)}


def test_a_trc_and_its_forces_share_one_frame(data_dir):
    markers = ocp.read(data_dir / "reference/opencap_subject4/walking1.trc")
    plates = ocp.read(data_dir / "reference/opencap_subject4/walking1_grf.mot").plates
    plate = max(plates, key=lambda plate: plate.force[:, 2].max())
    peak = plate.force[:, 2].argmax()
    positions = markers.positions[np.abs(markers.time - plate.time[peak]).argmin()]
    assert (
        plate.force[peak, 2] > 500 and np.nanmin(np.linalg.norm(positions - plate.point[peak], axis=1)) < 0.12
    )


@pytest.mark.parametrize(
    ("spellings", "metres"),
    [
        ("mm MM. (mm) mill millimetre Millimeters", 0.001),
        ("cm [cm] cent centimetres", 0.01),
        ("dm deci decimeter", 0.1),
        ("m mete metr meters Metre", 1),
        ("in inch INCHES", 0.0254),
        ("ft foot feet", 0.3048),
        ("cmu ms miles deg", None),
    ],
)
def test_spellings_of_units(spellings, metres):
    assert {length_unit(word) for word in spellings.split()} == {metres}
