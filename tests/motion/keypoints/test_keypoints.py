import numpy as np
import pytest

import ocp
from ocp.motion.keypoints import LAYOUTS, find_keypoints

HEIGHTS = {"shoulder": 1.4, "elbow": 1.12, "wrist": 0.86, "hip": 0.92, "knee": 0.5, "ankle": 0.07}


def gliding(time):
    """A COCO figure that stands upright and moves along x at 1 m/s."""
    pose = [
        (0.01, 0.15 if name.startswith("left") else -0.15, HEIGHTS.get(name.split("_")[-1], 1.6))
        for name in LAYOUTS["coco"]
    ]
    return np.array(pose) + np.multiply.outer(time, (1.0, 0, 0))[:, None]


@pytest.mark.parametrize(
    ("layout", "count", "places"),
    [
        ("coco", 17, {"left_eye": 1, "left_shoulder": 5, "right_wrist": 10, "right_ankle": 16}),
        ("halpe", 26, {"head": 17, "pelvis": 19, "right_big_toe": 21, "left_small_toe": 22, "left_heel": 24}),
        ("mediapipe", 33, {"right_eye": 5, "left_shoulder": 11, "left_hip": 23, "right_big_toe": 32}),
        (
            "body25",
            25,
            {"right_wrist": 4, "pelvis": 8, "left_ankle": 14, "left_big_toe": 19, "right_heel": 24},
        ),
        ("h36m", 17, {"right_hip": 1, "left_ankle": 6, "left_shoulder": 11, "right_wrist": 16}),
    ],
)
def test_layouts_have_their_published_order(layout, count, places):
    assert len(LAYOUTS[layout]) == count
    assert places.items() <= find_keypoints(LAYOUTS[layout]).items()


def test_names_are_understood_however_they_are_spelt():
    names = ["RHip", "knee_l", "Ann:LEFT_ANKLE", "Hip", "LBigToe", "right shoulder", "REar", "ball", "x7"]
    assert list(find_keypoints(names, {"nose": "x7"})) == [
        *("right_hip", "left_knee", "left_ankle", "pelvis", "left_big_toe", "right_shoulder", "right_ear"),
        "nose",
    ]
    with pytest.raises(ocp.InputError, match=r"Both 'A:RHip' and 'B:RHip'"):
        find_keypoints(["A:RHip", "B:RHip"])


def test_every_way_to_say_unseen_becomes_nan():
    frames = np.concatenate([gliding(np.arange(4) / 30), np.ones((4, 17, 1))], axis=2)
    frames[0, 1, 0], frames[0, 2, :3], frames[0, 3, 3] = np.nan, 0, 0.1
    seen = ocp.keypoints([frames[0], None, *frames[2:]], "COCO-17", fps=30)
    assert np.flatnonzero(np.isnan(seen.positions[0]).all(axis=1)).tolist() == [1, 2, 3]
    assert np.isnan(seen.positions[1]).all() and not seen.confidence[1].any()
    assert np.array_equal(seen.positions[2:], frames[2:, :, :3])
    masked = ocp.keypoints(np.ma.masked_greater(frames[3, :, :3], 1.5), "coco", time=4.0)
    assert np.isnan(masked.positions[0, :, 0]).sum() == 5


def test_an_uneven_clock_is_evened_and_a_pause_stays_a_gap():
    time = np.arange(90) / 30 + np.random.default_rng(0).uniform(-0.005, 0.005, 90)
    time = np.delete(time, slice(40, 50))
    markers = ocp.keypoints(gliding(time), "coco", time=1.7e9 + time).markers
    assert markers.fps == pytest.approx(30, rel=0.01)
    lost = np.isnan(markers.positions).any(axis=(1, 2))
    assert 10 <= lost.sum() <= 12
    assert np.allclose(markers.positions[~lost], gliding(markers.time - 1.7e9)[~lost], atol=1e-3)


def test_a_cameras_unit_axes_and_floor_are_detected():
    world = gliding(np.arange(30) / 30)
    camera = 1000 * np.stack([world[..., 0], 1.2 - world[..., 2], world[..., 1]], axis=-1)
    assert np.allclose(ocp.keypoints(camera, "coco", fps=30).markers.positions, world, atol=0.01)


def test_keypoints_are_written_as_markers(tmp_path):
    frames = gliding(np.arange(30) / 30)
    back = ocp.read(ocp.write(ocp.keypoints(frames, "coco", fps=30), tmp_path / "seen.trc"))
    assert back.names == LAYOUTS["coco"]
    assert np.allclose(back.positions, frames, atol=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layout": "cocoa"}, "Did you mean 'coco'"),
        ({"layout": None}, "either a `layout`"),
        ({"layout": "halpe"}, "17 points fit the layout 'coco'"),
        ({"layout": None, "names": ["a"] * 17}, "'a' twice"),
        ({"frames": np.ones((3, 17, 2))}, "2-D"),
        ({"frames": np.ones((3, 2, 17, 3))}, "one person at a time"),
        ({"frames": np.ones((0, 17, 3))}, "must have the shape"),
        ({"frames": "walk.json"}, "array of numbers"),
        ({"frames": np.full((3, 17, 3), 1e200)}, "too far away"),
        ({"fps": None}, "either `fps`"),
        ({"fps": 0}, "fps must be between"),
        ({"fps": None, "time": [0, 0.1, 0.1]}, "frame 2 is at 0.1000 s"),
        ({"fps": None, "time": [0, 33, 66]}, "milliseconds"),
        ({"fps": None, "time": [0, 0.1]}, "each of the 3 frames"),
        ({"confidence": np.full((3, 17), 80)}, "between 0 and 1, not 80"),
        ({"confidence": np.ones(5)}, r"shape \(3, 17\)"),
        ({"up": "w"}, "Unknown up axis"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(ocp.InputError, match=message):
        ocp.keypoints(**{"frames": gliding(np.zeros(3)), "layout": "coco", "fps": 30} | changes)
