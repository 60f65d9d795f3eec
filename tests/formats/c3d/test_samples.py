"""Real exporters' files against the values that other readers found in them."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ocp.formats import c3d
from ocp.formats.parsing.input_file import InputFile, ReadOptions

WALKS = [
    *("pc_int.c3d", "pc_real.c3d", "DEC_INT.C3D", "Dec_real.c3d", "sgi_int.c3d", "sgi_real.c3d"),
    *("TESTDPI.c3d", "vicon_pig_gaps.c3d.xz", "qualisys.c3d.xz", "gait_dec_gaps.c3d.xz"),
]
OTHERS = ["qualisys_duplicate_labels.c3d.xz", "phoenix_dance.c3d.xz", "units_mete.c3d.xz", "cmu_08_01.c3d"]


def read(path):
    file = InputFile.open(path)
    assert c3d.recognises(file)
    return c3d.read(file, ReadOptions())


@pytest.mark.parametrize("name", WALKS + OTHERS)
def test_expected_values(data_dir, name):
    expected = json.loads((data_dir / "formats/expected.json").read_text())["files"][f"c3d/{name}"]
    markers = read(data_dir / "formats/c3d" / name)
    points = dict(zip(markers.names, markers.positions.swapaxes(0, 1), strict=True)) | markers.outputs
    assert (len(markers.positions), len(points)) == (expected["frames"], expected["markers"])
    assert markers.fps == pytest.approx(expected["fps"])
    assert markers.start * markers.fps == pytest.approx(expected["first_frame"] - 1)
    assert markers.source.unit == {"mm": 0.001, "mete": 1}[expected["units"]]
    assert len(markers.plates) == expected.get("force_plates", len(markers.plates))
    assert sum(np.isnan(point[:, 0]).sum() for point in points.values()) == expected["missing_samples"]
    for label, frames in expected["positions"].items():
        assert markers.names.index(label) == expected["marker_index"][label]
        for frame, position in frames.items():
            assert_allclose(points[label][int(frame)], position, rtol=0, atol=expected["tolerance"])
    if gap := expected.get("a_missing_sample"):
        assert np.isnan(points[gap["marker"]][gap["frame"]]).all()


@pytest.mark.parametrize("name", WALKS)
def test_the_ground_pushes_up_under_a_foot(data_dir, name):
    markers = read(data_dir / "formats/c3d" / name)
    assert (len(markers.plates), markers.source.up) == (2, "z")
    for plate in markers.plates:
        loaded = np.linalg.norm(plate.force, axis=1) > 200
        frames = np.searchsorted(markers.time, plate.time[loaded]).clip(max=len(markers.time) - 1)
        distances = np.linalg.norm(markers.positions[frames] - plate.point[loaded, None], axis=2)
        assert np.nanmin(distances, axis=1).max() < 120
        assert plate.force[loaded, 2].min() > 150
        assert np.abs(plate.moment[loaded]).max() < 15


@pytest.mark.parametrize("name", WALKS[-3:] + OTHERS)
def test_a_written_copy_is_the_same(data_dir, tmp_path, name):
    markers = read(data_dir / "formats/c3d" / name)
    c3d.write_c3d(markers, tmp_path / "copy.c3d")
    copy = read(tmp_path / "copy.c3d")
    assert (copy.names, copy.start, copy.events) == (markers.names, markers.start, markers.events)
    assert_allclose(copy.positions, markers.positions, atol=1e-3)
    for plate, copied in zip(markers.plates, copy.plates, strict=True):
        loaded = plate.force[:, 2] > 200
        assert_allclose(copied.force, plate.force, atol=1e-2)
        assert_allclose(copied.point[loaded], plate.point[loaded], atol=0.1)
