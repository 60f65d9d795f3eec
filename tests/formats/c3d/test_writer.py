"""What is written comes back, in our reader and in others."""

from dataclasses import replace

import c3d as independent
import ezc3d
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ocp.errors import InputError
from ocp.formats import c3d
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.motion import Event, ForcePlate, Markers, Source

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:c3d")


def round_trip(markers, path):
    c3d.write_c3d(markers, path)
    return c3d.read(InputFile.open(path), ReadOptions())


def cloud(frames=20, points=3, seed=0):
    random = np.random.default_rng(seed)
    positions = random.uniform(0, 2, (frames, points, 3))
    positions[random.random((frames, points)) < 0.2] = np.nan
    return Markers(tuple(f"M{index}" for index in range(points)), 100.0, positions)


def trial():
    time = 61 + np.arange(100) / 500
    phase = np.linspace(0, 1, 100)[:, None]
    force, point = [-50, 20, 300] + phase * [100, 0, 500], [1, 0.2, 0] + phase * [0.25, 0.05, 0]
    plates = tuple(
        ForcePlate("", time, force, point + np.array([x, 0, 0]), phase * [0, 0, 4]) for x in (0, 1)
    )
    return replace(cloud(), start=61.0, plates=plates, events=(Event("Foot Strike", "Left", 61.05),))


def independent_positions(path):
    with path.open("rb") as stream:
        points = np.array([points.copy() for _, points, _ in independent.Reader(stream).read_frames()])
    return np.where(points[..., 3:4] < 0, np.nan, points[..., :3])


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(
    names=st.lists(st.text("aZ9:_é左<", min_size=1, max_size=40), min_size=1, max_size=6, unique=True),
    frames=st.integers(1, 50),
    skipped=st.integers(0, 100_000),
    fps=st.sampled_from([24, 59.94, 120, 1000]),
)
def test_round_trip(tmp_path_factory, names, frames, skipped, fps):
    markers = replace(cloud(frames, len(names), skipped), names=tuple(names), fps=fps, start=skipped / fps)
    back = round_trip(markers, tmp_path_factory.getbasetemp() / "round_trip.c3d")
    assert (back.names, back.fps, back.start) == (markers.names, fps, markers.start)
    assert (back.source.unit, back.source.notes) == (0.001, ())
    assert_allclose(back.positions, markers.positions * 1000, atol=1e-3)


@pytest.mark.parametrize(
    "markers", [trial(), cloud(3, 300), cloud(1, 1, seed=1)], ids=["plates", "wide", "tiny"]
)
def test_other_readers_get_the_same_positions(tmp_path, markers):
    path = tmp_path / "out.c3d"
    assert round_trip(markers, path).names == markers.names
    assert_allclose(independent_positions(path), markers.positions * 1000, atol=1e-3)
    assert_allclose(ezc3d.c3d(str(path))["data"]["points"][:3].T, markers.positions * 1000, atol=1e-3)


def test_a_long_trial(tmp_path):
    markers, path = cloud(66_000, 1), tmp_path / "out.c3d"
    assert_allclose(round_trip(markers, path).positions, markers.positions * 1000, atol=1e-3)
    with path.open("rb") as stream:
        assert independent.Reader(stream).frame_count == 66_000


def test_plates_and_events(tmp_path):
    markers, path = trial(), tmp_path / "out.c3d"
    back = round_trip(markers, path)
    assert (back.events, back.source.up, back.source.notes) == (markers.events, "z", ())
    others = ezc3d.c3d(str(path), extract_forceplat_data=True)["data"]["platform"]
    for plate, ours, other in zip(markers.plates, back.plates, others, strict=True):
        assert_allclose(ours.time, plate.time)
        assert_allclose(ours.moment, plate.moment, atol=1e-3)
        for force, point in [(ours.force, ours.point), (other["force"].T, other["center_of_pressure"].T)]:
            assert_allclose(force, plate.force, atol=1e-3)
            assert_allclose(point, plate.point * 1000, atol=1e-2)


def test_a_plate_bears_no_load_beyond_its_samples(tmp_path):
    markers = trial()
    early = replace(markers.plates[0], time=markers.plates[0].time - 0.1)
    (plate,) = round_trip(replace(markers, plates=(early,)), tmp_path / "out.c3d").plates
    assert_allclose(plate.force[:50], early.force[50:], atol=1e-3)
    assert not plate.force[60:].any()


@pytest.mark.parametrize(("unit", "up"), [(1.0, "y"), (None, None)])
def test_raw_data_keep_their_units_and_axes(tmp_path, unit, up):
    markers, y_up = trial(), [1, 2, 0]
    plate = markers.plates[0]
    plate = ForcePlate("", plate.time, plate.force[:, y_up], plate.point[:, y_up], plate.moment[:, y_up])
    raw = replace(markers, plates=(plate,), source=Source("trc", unit=unit, up=up))
    back = round_trip(raw, tmp_path / "out.c3d")
    assert (back.source.unit, back.source.up) == (unit, "y")
    assert_allclose(back.positions, raw.positions, atol=1e-6)
    assert_allclose(back.plates[0].point, plate.point, atol=1e-5)
    assert_allclose(back.plates[0].moment, plate.moment, atol=1e-3)


def test_events_stay_on_their_frames_when_the_clock_must_shift(tmp_path):
    markers = replace(cloud(), start=-0.1, events=tuple(Event(f"E{n}", "", n / 1000) for n in range(300)))
    back = round_trip(markers, tmp_path / "out.c3d")
    assert (back.start, back.events[-1].label) == (0, "E299")
    assert_allclose([event.time for event in back.events], 0.1 + np.arange(300) / 1000, atol=1e-6)


def test_outputs_and_a_marker_at_the_origin_survive(tmp_path):
    markers = Markers(("root",), 30.0, np.zeros((5, 1, 3)), outputs={"LKneeAngles": np.full((5, 3), 12.5)})
    back = round_trip(markers, tmp_path / "out.c3d")
    assert_allclose(back.positions, markers.positions)
    assert_allclose(back.outputs["LKneeAngles"], 12.5)


@pytest.mark.parametrize(
    ("markers", "cause"), [(cloud(0), "empty"), (replace(cloud(5, 1), names=("x" * 256,)), "255 bytes")]
)
def test_what_does_not_fit_is_refused(tmp_path, markers, cause):
    with pytest.raises(InputError, match=cause):
        c3d.write_c3d(markers, tmp_path / "out.c3d")
    assert not list(tmp_path.iterdir())
