"""One known load, stored as each type of force plate and each exporter stores it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ocp.errors import InputError
from ocp.formats.parsing import limits
from tests.formats.c3d.c3d_files import CENTRE, CORNERS, DEPTH, FORCE, POINT, TWIST, notes, plate_file, read


def assert_load(markers, tolerance=0.01):
    (plate,) = markers.plates
    assert_allclose(plate.force[-1], FORCE, atol=tolerance)
    assert_allclose(plate.point[-1], POINT, atol=tolerance)
    assert_allclose(plate.moment[-1], TWIST, atol=tolerance)
    assert_allclose(plate.force[0], 0, atol=tolerance)
    assert_allclose(plate.point[0], CENTRE)


@pytest.mark.parametrize("kind", range(1, 8))
def test_plate_types(kind):
    markers = read(plate_file(kind, first=101))
    assert_load(markers)
    assert_allclose(markers.plates[0].time, 2 + np.arange(80) / 100)
    assert (markers.source.up, markers.source.notes) == ("z", ())


@pytest.mark.parametrize(
    ("offset", "form"), [(2048, None), (-100, "SIGNED"), (32768, "UNSIGNED"), (32767, None), (2048.0, None)]
)
@pytest.mark.parametrize("scale", [-1.0, 1.0])
def test_analog_offsets_and_scales(offset, form, scale):
    steps = np.array([1, 0.1, -0.1, 0.1, 10, 10, -10])
    analog = {"ANALOG:OFFSET": [offset] * 7, "ANALOG:SCALE": steps * 2, "ANALOG:GEN_SCALE": 0.5}
    data = plate_file(2, analog | {"ANALOG:FORMAT": form}, lambda real: real / steps + offset, scale=scale)
    assert_load(read(data), tolerance=0.05)


@pytest.mark.parametrize(
    ("parameters", "factor"),
    [
        ({"FORCE_PLATFORM:ORIGIN": [-DEPTH]}, 1),
        ({"FORCE_PLATFORM:USED": None}, 1),
        ({"POINT:UNITS": None}, 1),
        ({"ANALOG:UNITS": ["V", "N", "N", "N", "N.m", "Nm", "N m"]}, [1, 1, 1, 1, 1e-3, 1e-3, 1e-3]),
        ({}, -1),
    ],
)
def test_exporters_plate_conventions(parameters, factor):
    assert_load(read(plate_file(2, parameters, lambda signals: signals * factor)))


def test_a_plate_whose_z_points_up():
    turned = {"FORCE_PLATFORM:CORNERS": [CORNERS[::-1]], "FORCE_PLATFORM:ORIGIN": [DEPTH * [1, -1, -1]]}
    markers = read(plate_file(2, turned, lambda signals: signals * [1, 1, -1, -1, 1, -1, -1]))
    assert_load(markers)
    assert (markers.source.up, markers.source.notes) == ("z", ())


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("TYPE", [11], "type is 11"),
        ("TYPE", [4], "calibration"),
        ("CHANNEL", [[1, 2, 3, 4, 5, 99]], "CHANNEL"),
        ("CORNERS", np.zeros((1, 4, 3)), "corners"),
        ("ORIGIN", None, "origin"),
    ],
)
def test_an_unusable_plate_is_left_out_with_its_cause(key, value, cause):
    markers = read(plate_file(2, {f"FORCE_PLATFORM:{key}": value}))
    assert markers.plates == ()
    assert cause in notes(markers)


def test_a_centre_of_pressure_off_the_plate_is_reported():
    assert "outside the plate" in notes(read(plate_file(2, {"ANALOG:SCALE": [1.0] * 4 + [1000.0] * 3})))


def test_plate_samples_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MOST_SAMPLES", 150)
    with pytest.raises(InputError, match="force plates exceed"):
        read(plate_file(2, {"FORCE_PLATFORM:USED": 2}))
