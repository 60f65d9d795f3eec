"""Faults of markers and skeletons are mended with a note, or refused with their cause."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.tracking.observing.added_frames import without_added_frames
from ocp.tracking.observing.markers import observe_markers
from ocp.tracking.observing.skeletons import observe_skeleton

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LEGS = ("THI", "KNE", "TIB", "ANK", "HEE", "TOE")


def swapped(markers, parts, frames):
    positions = markers.positions.copy()
    for part in parts:
        right, left = (markers.names.index(f"Anna:{side}{part}") for side in "RL")
        positions[frames, right], positions[frames, left] = (
            markers.positions[frames, left],
            markers.positions[frames, right],
        )
    return replace(markers, positions=positions)


def test_a_sound_recording_is_left_alone(markers):
    seen = observe_markers(markers)
    assert seen.notes == ()
    np.testing.assert_array_equal(seen.positions, markers.positions)


@pytest.mark.parametrize(
    ("parts", "frames"),
    [
        (LEGS, slice(80, 100)),
        (LEGS, slice(0, 30)),
        (LEGS, slice(60, None)),
        (LEGS, slice(None)),
        (LEGS, slice(90, 91)),
        (("HEE", "TOE"), slice(100, 150)),
        (("ANK",), slice(None)),
        (("ASI",), slice(20, 70)),
        (("ELB", "WRA", "WRB"), slice(70, 120)),
    ],
)
def test_swapped_sides_are_swapped_back(markers, parts, frames):
    seen = observe_markers(swapped(markers, parts, frames))
    np.testing.assert_array_equal(seen.positions, markers.positions)
    assert "swapped" in seen.notes[0] and f"R{parts[0]}" in seen.notes[0]


def test_legs_that_really_cross_are_not_swapped(truth, wearing_markers):
    q = np.tile(truth.body.standing_pose(), (100, 1))
    for name, amount in (("hip_adduction_r", 0.45), ("hip_adduction_l", 0.2)):
        q[:, truth.body.index(name)] = amount * np.sin(np.linspace(0, np.pi, 100))
    q[:, truth.body.index("hip_flexion_r")] = 0.5
    assert observe_markers(wearing_markers(truth.body, q, 50)).notes == ()


@pytest.mark.parametrize("name", ["RTHI", "LTOE", "RASI", "C7"])
def test_a_fallen_marker_is_dropped(markers, track, errors, notes, name):
    positions, at = markers.positions.copy(), markers.names.index(f"Anna:{name}")
    positions[70:, at] = positions[70, at] * (1, 1, 0)
    fallen = replace(markers, positions=positions)
    seen = observe_markers(fallen)
    assert len(seen.notes) == 1 and f"{name} lies still" in seen.notes[0]
    assert np.isnan(seen.positions[70:, at]).all()
    if name == "RTHI":
        assert errors(track(fallen)) < 3.5


def test_a_reflection_is_dropped(markers):
    positions, at = markers.positions.copy(), markers.names.index("Anna:LKNE")
    positions[100:104, at] += (0.1, 0.1, 0.2)
    seen = observe_markers(replace(markers, positions=positions))
    assert "LKNE (4 from 4.00 s)" in seen.notes[0]
    assert np.isnan(seen.positions[100:104, at]).all()


def test_mirrored_axes_are_refused_with_their_remedy(markers, plates, measured, track):
    mirror = replace(markers, positions=markers.positions * (-1, 1, 1))
    with pytest.raises(ocp.InputError, match=r"mirrored.*--mirror"):
        track(mirror)
    flip = np.array([-1, 1, 1])
    forces = [replace(plate, force=plate.force * flip, point=plate.point * flip) for plate in plates]
    np.testing.assert_allclose(track(mirror, forces, mirror=True).tau[:, 6:], measured.tau[:, 6:], atol=0.5)


@pytest.mark.parametrize(("before", "after"), [(1, 0), (30, 0), (0, 2)])
def test_an_added_pose_is_dropped(truth, before, after):
    pose = np.zeros((1, 43))
    pose[:, [2, truth.body.index("arm_add_r"), truth.body.index("arm_add_l")]] = 0.9, -1.5, -1.5
    q = np.concatenate([pose.repeat(before, 0), truth.q[::4], pose.repeat(after, 0)])
    seen = without_added_frames(observe_skeleton(truth.body.motion(q, 50)))
    assert (len(seen.time), seen.time[0], seen.warnings) == (
        len(truth.q[::4]),
        pytest.approx(before / 50),
        (),
    )
    assert "T-pose" in seen.notes[0]


def test_joined_takes_warn_and_name_the_jump(markers, track):
    joined = replace(markers, positions=np.concatenate([markers.positions[60:130], markers.positions[160:]]))
    with pytest.warns(UserWarning) as caught:
        track(joined)
    said = " ".join(str(item.message) for item in caught)
    assert "within one frame at 3.69 s" in said and "doubt the torques" in said
