"""Points, labels, events and frame counts in C3D files."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ocp.errors import InputError
from ocp.formats import c3d
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile
from ocp.motion import Event
from tests.formats.c3d.c3d_files import DEC, EVENTS, INTEL, MIPS, build, notes, pack, read, walk


@pytest.mark.parametrize("processor", [INTEL, DEC, MIPS])
@pytest.mark.parametrize("scale", [-1.0, 0.25])
def test_every_number_format_gives_the_same_points_and_gaps(processor, scale):
    positions, residuals = walk() - 500.25, np.full((40, 3), 0x7F80)  # seven cameras, a high residual
    residuals[5, 1], residuals[6, 2] = -1, 65535
    data = build(positions, processor=processor, scale=scale, residuals=residuals)
    positions[5, 1] = positions[6, 2] = np.nan
    markers = read(data)
    assert c3d.recognises(InputFile(Path("other.bin"), data))
    assert_array_equal(markers.positions, positions)
    assert (markers.names, markers.fps, markers.start) == (("M0", "M1", "M2"), 50, 0)
    assert (markers.source.unit, markers.source.up, markers.source.notes) == (0.001, None, ())


@pytest.mark.parametrize("data", [b"", b"\x02P", b"\tPT" * 5000, b"PK\3\4" + bytes(50_000)], ids=len)
def test_other_files_are_not_recognised(data):
    assert not c3d.recognises(InputFile(Path("trial.c3d"), data))
    with pytest.raises(InputError, match=r"trial\.c3d"):
        read(data)


def test_a_float_residual_is_cut_to_an_integer():
    markers = read(build(residuals=[-0.5, -1.0, 3.7]))
    assert np.isnan(markers.positions[0, :, 0]).tolist() == [False, True, False]


def test_zeros_are_gaps_only_without_a_residual():
    markers = read(build(np.zeros((40, 2, 3)), residuals=[0, 5]))
    assert np.isnan(markers.positions[0, :, 0]).tolist() == [True, False]
    assert "40 samples" in notes(markers)


def test_block_pointers_are_followed():
    assert_array_equal(read(build(blocks=(7, 20))).positions, walk())


@pytest.mark.parametrize(
    "length",
    [
        {"TRIAL:ACTUAL_START_FIELD": [1, 0], "TRIAL:ACTUAL_END_FIELD": [66_000 - 65_536, 1]},
        {"POINT:LONG_FRAMES": 66_000.0},
        {"POINT:FRAMES": 66_000.0},
        {},
    ],
)
def test_more_than_65535_frames(length):
    positions = walk(66_000, 1)
    assert_array_equal(read(build(positions, length, scale=1.0)).positions, positions)


def test_a_count_that_wrapped_round():
    data = build(walk(66_000, 1), {"POINT:FRAMES": 464}, {"last": 464}, scale=1.0)
    assert len(read(data).positions) == 66_000


def test_a_few_frames_beyond_65535_are_not_taken_for_padding():
    assert len(read(build(walk(65_540, 1), scale=1.0)).positions) == 65_540


def test_rotations_after_a_long_trial_are_not_frames():
    positions = walk(66_000, 1)
    block = len(build(positions, scale=1.0)) // 512 + 1
    data = build(positions, {"ROTATION:DATA_START": block}, scale=1.0) + b"\1" * 5120
    assert_array_equal(read(data).positions, positions)


def test_labels_go_on_in_labels2():
    positions = walk(4, 300)
    markers = read(build(positions, {"POINT:LABELS2": [f"M{index}" for index in range(255, 300)]}))
    assert markers.names == tuple(f"M{index}" for index in range(300))
    assert_array_equal(markers.positions, positions)


@pytest.mark.parametrize("kind", ["ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS"])
def test_model_outputs_are_set_apart(kind):
    markers = read(build(parameters={f"POINT:{kind}": ["M1"]}))
    assert markers.names == ("M0", "M2")
    assert_array_equal(markers.positions, walk()[:, [0, 2]])
    assert_array_equal(markers.outputs["M1"], walk()[:, 1])


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["Zoé:LHEE", "L TOE", "C7", "spare"], ("Zoé:LHEE", "L TOE", "C7")),
        (["A", "A", "A_2"], ("A", "A_3", "A_2")),
        (["A", ""], ("A", "point2", "point3")),
    ],
)
@pytest.mark.parametrize("pad", [b" ", b"\0"])
def test_labels(labels, names, pad):
    assert read(build(parameters={"POINT:LABELS": labels}, pad=pad)).names == names


def test_the_copy_seen_most_keeps_a_repeated_label():
    markers = read(build(parameters={"POINT:LABELS": ["A", "A", "B"]}, residuals=[-1, 0, 0]))
    assert markers.names == ("A_2", "A", "B")
    assert "Repeated labels" in notes(markers)


@pytest.mark.parametrize(("name", "unit"), [("mete", 1), ("CM", 0.01), ("inches", 0.0254), ("ell", None)])
def test_units(name, unit):
    assert read(build(parameters={"POINT:UNITS": name})).source.unit == unit


def test_events_count_minutes_from_the_start_of_the_capture():
    markers = read(build(parameters=EVENTS, first=2991))
    assert markers.start == 59.8
    assert markers.events == (Event("Foot Strike", "Left", 59.9), Event("Foot Off", "Right", 60.5))


@pytest.mark.parametrize("times", [[1.0, 0.5, 0.0, 59.9], [60.5, 59.9]])
def test_events_in_one_flat_list(times):
    markers = read(build(parameters=EVENTS | {"EVENT:TIMES": times}))
    assert markers.events == (Event("Foot Strike", "Left", 59.9), Event("Foot Off", "Right", 60.5))


def test_events_stay_on_their_frames_at_another_rate():
    markers = read(build(parameters=EVENTS, first=2991), fps=100)
    assert (markers.fps, markers.start, markers.events[1].time) == (100, 29.9, 30.25)


def test_events_in_the_header():
    data = bytearray(build())
    data[300:302], data[304:308], data[396:400] = pack(1, INTEL), pack(0.38, INTEL), b"RHS "
    assert read(bytes(data)).events == (Event("RHS", "", 0.38),)


def test_a_first_frame_beyond_65535():
    trial = {"TRIAL:ACTUAL_START_FIELD": [4465, 1], "TRIAL:ACTUAL_END_FIELD": [4504, 1]}
    markers = read(build(parameters=trial, first=70_001))
    assert (markers.start, len(markers.positions)) == (1400, 40)


@pytest.mark.parametrize(
    ("parameters", "header", "noted"),
    [
        ({"POINT:FRAMES": 41}, {}, True),
        ({"POINT:USED": 5}, {}, True),
        ({"POINT:DATA_START": 12}, {}, True),
        ({"POINT:DATA_START": 0}, {}, False),
        ({"POINT:RATE": 0.0}, {}, False),
        ({"POINT:USED": 3.0, "POINT:FRAMES": None, "POINT:SCALE": None}, {}, False),
        ({"ANALOG:USED": 8}, {}, True),
        ({}, {"last": 39}, True),
        ({}, {"last": 900}, True),
        ({}, {"points": 2}, True),
        ({}, {"analog": 16}, True),
        ({}, {"start": 0}, False),
        ({}, {"scale": 1.0}, True),
        ({}, {"rate": 60.0}, True),
    ],
)
def test_header_against_parameters(parameters, header, noted):
    markers = read(build(None, parameters, header))
    assert_array_equal(markers.positions, walk())
    assert markers.fps == 50
    assert ("header" in notes(markers)) == noted


def test_an_integer_scale_in_dispute_is_reported():
    markers = read(build(header={"scale": 2.0}, scale=0.5))
    assert_array_equal(markers.positions, walk())
    assert "POINT:SCALE" in notes(markers)


def test_data_beyond_the_declared_frames_are_reported():
    markers = read(build(None, {"POINT:FRAMES": 10}, {"last": 10}))
    assert len(markers.positions) == 10
    assert "not read" in notes(markers)


def test_a_missing_rate_must_be_given():
    data = build(None, {"POINT:RATE": None}, {"rate": 0.0})
    with pytest.raises(InputError, match="frame rate"):
        read(data)
    assert read(data, fps=60).fps == 60


@pytest.mark.parametrize(("limit", "value"), [("MOST_MARKERS", 2), ("MOST_SAMPLES", 119)])
def test_limits(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"the limit (is|of) {value}"):
        read(build())
