from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.errors import InputError
from ocp.motion import Event, Markers, Motion, Skeleton, Source, Table
from ocp.motion.resample import resample

AXIS = np.array([2.0, -1.0, 2.0]) / 3
STICK = Skeleton(("base", "end"), (-1, 0), np.array([[0, 0, 0], [0, 0, 1.0]]))


def stick(signal, fps=120.0, frames=481):
    """Turns about AXIS, travels along x and slides its end, all by `signal` of the time."""
    values = signal(np.arange(frames) / fps)
    rotations = np.repeat(Rotation.from_rotvec(np.outer(values, AXIS)).as_matrix()[:, None], 2, axis=1)
    travel = np.outer(values, [1, 0, 0])
    return Motion(STICK, fps, travel, rotations, 2.5, STICK.offsets + travel[:, None], Source("test"))


def difference(first, second):
    fields = ("rotations", "root_positions", "translations")
    return np.max(
        [np.abs(getattr(first, f) - getattr(second, f)).reshape(len(first.time), -1).max(1) for f in fields],
        0,
    )


@pytest.mark.parametrize(
    ("old", "frames", "new", "count"),
    [(120, 121, 30, 31), (120, 120, 30, 30), (30, 31, 120, 121), (100, 101, 24, 25), (120.0005, 121, 30, 31)],
)
def test_frames_span_one_interval_less_than_their_count(old, frames, new, count):
    result = resample(stick(np.sin, old, frames), new)
    assert result.time == pytest.approx(2.5 + np.arange(count) / new)
    assert result.source == Source("test")


@pytest.mark.parametrize("fps", [25, 30, 50, 240])
def test_slow_motion_is_kept_up_to_both_ends(fps):
    def slow(time):
        return 0.5 * np.sin(2 * np.pi * time + 0.7) + time

    result = resample(stick(slow), fps)
    assert difference(result, stick(slow, fps, len(result.time))).max() < 2e-3


@pytest.mark.parametrize("hertz", [17, 28, 41])
def test_a_tone_above_the_new_nyquist_frequency_does_not_fold_down(hertz):
    def tone(time):
        return 0.2 * np.sin(2 * np.pi * hertz * time)

    still = stick(np.zeros_like, 30, 121)
    assert difference(stick(tone, 30, 121), still).max() > 0.15  # what dropping frames would give
    assert difference(resample(stick(tone), 30), still).max() < 0.002
    markers = Markers(("a",), 120, stick(tone).root_positions[:, None])
    assert np.abs(resample(markers, 30).positions).max() < 0.002


@pytest.mark.parametrize("fps", [30, 170])
def test_a_spin_passes_half_and_whole_turns(fps):
    result = resample(stick(lambda time: 7 * time), fps)
    assert difference(result, stick(lambda time: 7 * time, fps, len(result.time))).max() < 2e-3
    assert np.allclose(result.rotations @ result.rotations.swapaxes(-1, -2), np.eye(3))


@pytest.mark.parametrize("frames", [1, 2, 3, 5, 9])
@pytest.mark.parametrize("fps", [30, 240])
def test_very_short_clips(frames, fps):
    result = resample(stick(lambda time: 1 + time, frames=frames), fps)
    assert difference(result, stick(lambda time: 1 + time, fps, len(result.time))).max() < 1e-4


@pytest.mark.parametrize("fps", [40, 250])
def test_gaps_stay_gaps_and_do_not_disturb_their_edges(fps):
    positions = np.repeat(np.linspace([1, 2, 3], [3, 2, 1], 101)[:, None], 3, axis=1)
    positions[31:50, 1] = positions[:, 2] = np.nan
    markers = Markers(("whole", "gap", "never"), 100, positions, events=(Event("Foot Off", "Left", 0.4),))
    result = resample(markers, fps)
    expected = np.repeat(np.linspace([1, 2, 3], [3, 2, 1], fps + 1)[:, None], 3, axis=1)
    expected[(result.time > 0.3001) & (result.time < 0.4999), 1] = expected[:, 2] = np.nan
    np.testing.assert_allclose(result.positions, expected, atol=1e-9)
    assert result.events == markers.events


def test_refusals():
    motion = stick(np.sin)
    for fps in (0, -30, np.nan, "30"):
        with pytest.raises(InputError, match="fps must be"):
            resample(motion, fps)
    with pytest.raises(InputError, match="Choose a lower fps"):
        resample(replace(motion, fps=0.01), 10_000)
    with pytest.raises(InputError, match="not a number"):
        resample(replace(motion, root_positions=motion.root_positions * np.nan), 30)
    with pytest.raises(InputError, match="not Table"):
        resample(Table(("a",), np.zeros(1), np.zeros((1, 1))), 30)
