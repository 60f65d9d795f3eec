import math

import numpy as np
import pytest

from ocp.analysis.bands import measured_walk
from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.norms import MARKER_PLANE_TILT, band_file, norms_for
from ocp.body import Body
from ocp.body.links import sized_point
from ocp.resources import data_table


@pytest.mark.parametrize(
    ("body", "steps", "heading", "words"),
    [
        (Body(), {}, 0, None),
        (Body(), {"lengths": (0.3, 0.3)}, 0, "speed, 0.60 m/s, is outside"),
        (Body(), {"lengths": (2, 2), "times": (0.3, 0.3), "stances": (0.15, 0.15)}, 0, "2.5 to 4.5"),
        (Body(1.2, 46), {}, 0, "A child needs"),
        (Body(1.8, 130), {}, 0, "mass, 130 kg"),
        (Body(load={"back": 10}), {}, 0, "no load"),
        (Body(), {}, math.pi, "backwards"),
        (Body(), {}, [(0, -0.5), (3, 0.5)], "turns by 19°"),
    ],
)
def test_each_misfit_is_named(make_feet, make_steps, body, steps, heading, words):
    analysis = GaitAnalysis(make_feet(make_steps(12, **steps), 2.9, heading=heading))
    misfits = norms_for(analysis.gait, analysis.footwork, body).misfits
    assert [words in misfit for misfit in misfits] == ([True] if words else [])


def test_a_slope_is_found_from_the_footprints(make_feet, make_steps):
    walk = make_feet(make_steps(12), 4)
    walk.contact_positions[..., 2] = math.tan(math.radians(8)) * walk.contact_positions[..., 0]
    assert GaitAnalysis(walk).norms.misfits == ["The path rises or falls at 8°, and theirs was level."]


def test_only_tilt_and_hip_flexion_are_lowered_and_by_the_slope_of_the_pelvis_markers(make_feet, make_steps):
    landmarks, dimensions = data_table("models/markers.toml")["landmarks"], Body().dimensions
    front, back = (sized_point(landmarks[name]["at"], dimensions, "right") for name in ("asis", "psis"))
    slope = math.degrees(math.atan2(back[2] - front[2], front[0] - back[0]))
    assert slope == pytest.approx(MARKER_PLANE_TILT, abs=0.5)
    bands, measured = GaitAnalysis(make_feet(make_steps(8), 3)).norms.bands, measured_walk()["angle"]
    np.testing.assert_allclose(bands["hip_flexion"].mean + 7, measured["hip_flexion"]["mean"], atol=1e-3)
    np.testing.assert_allclose(bands["knee_flexion"].mean, measured["knee_angle"]["mean"], atol=1e-3)


def test_the_bands_have_the_peaks_that_textbooks_give():
    adults, children = band_file("gait_walking")["curves"], band_file("gait_children")["curves"]
    push_off = np.array(adults["ankle_power"]["mean"])
    assert 2 < push_off.max() < 4.5 and 50 <= 2 * push_off.argmax() <= 58
    assert max(children["force_vertical"]["mean"]) == pytest.approx(1.10, abs=0.01)
    assert min(children["force_vertical"]["sd"]) >= 0
