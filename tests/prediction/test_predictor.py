"""Any recording in, a forecast in its own time and place out."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.errors import InputError
from ocp.motion import Skeleton
from ocp.motion.cutting import cut
from ocp.prediction.predictor import Predictor
from ocp.prediction.terms import Reach


@pytest.mark.parametrize(("fps", "at"), [(120, 2.0), (50, 2.01), (24, 2.02), (30, 2.01), (30, 29 / 30)])
def test_history_ends_at_the_given_time_at_any_rate(predictor, march, fps, at):
    seen, exact = predictor.history(march(fps), at), predictor.history(march(300), at)
    assert seen.time == pytest.approx(at - np.arange(30)[::-1] / 30)
    assert seen.positions[:, 0, 0] - seen.positions[-1, 0, 0] == pytest.approx(seen.time - at, abs=1e-3)
    assert abs(seen.positions - exact.positions).max() < 0.01


def test_later_frames_are_not_read(predictor, march):
    motion = march(50)
    spoilt = replace(
        motion, root_positions=np.where(motion.time[:, None] > 2.01, np.nan, motion.root_positions)
    )
    assert np.array_equal(
        predictor.forecast(spoilt, 2.01).positions, predictor.forecast(motion, 2.01).positions
    )


def test_the_forecast_moves_turns_and_scales_with_the_person(predictor, observed):
    turn, shift, old = Rotation.from_euler("z", 3.1).as_matrix(), np.array([40, -7, 0]), observed.skeleton
    small = Skeleton(old.names, old.parents, 0.6 * old.offsets, {k: 0.6 * tip for k, tip in old.tips.items()})
    rotations = observed.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    roots = 0.6 * observed.root_positions @ turn.T + shift
    child = replace(observed, skeleton=small, root_positions=roots, rotations=rotations, start=100.0)
    forecast, expected = predictor.forecast(child), predictor.forecast(observed)
    assert forecast.positions == pytest.approx(0.6 * expected.positions @ turn.T + shift, abs=1e-3)
    assert forecast.time == pytest.approx(100 + np.arange(30, 60) / 30)


def test_a_goal_four_seconds_ahead(predictor, observed):
    place = predictor.extend(observed, 4).positions[-1, 0] + (0, 0.5, 0)
    forecast = predictor.extend(observed, 4, constraints=[Reach("pelvis", place, ignore_height=True)])
    assert len(forecast.time) == 120
    assert np.linalg.norm((forecast.positions[-1, 0] - place)[:2]) < 0.01


def test_frame_by_frame_matches_the_recording_and_warm_starts(predictor, march):
    live, motion = Predictor(), march(60)
    for frame in range(100):
        assert live.ready == (frame > 58)
        live.observe(cut(motion, frame, frame + 1))
    whole = predictor.forecast(motion, at=99 / 60)
    assert live.forecast().positions == pytest.approx(whole.positions)
    goal = [Reach("right_wrist", whole.positions[-1, 19] + (0.2, -0.3, 0.4))]
    cold, warm = live.forecast(constraints=goal), live.forecast(constraints=goal)
    assert warm.iterations < cold.iterations
    with pytest.raises(InputError, match=r"due at 1.6667 s"):
        live.observe(cut(motion, 110, 111))
    with pytest.raises(InputError, match="another skeleton or rate"):
        live.observe(cut(march(30), 50, 51))
    live.reset()
    with pytest.raises(InputError, match="Too little history"):
        live.forecast()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": 0.5}, "Too little history.*0.967 s.*0.5 s"),
        ({"at": -1}, "Too little history"),
        ({"at": 3}, "runs from 0 to 2.5 s"),
        ({"at": np.nan}, "at must be a finite number"),
        ({"horizon": 0}, "horizon must be between"),
        ({"horizon": 1e6}, "horizon must be between"),
    ],
)
def test_bad_times(predictor, march, arguments, message):
    with pytest.raises(InputError, match=message):
        predictor.forecast(march(30), **arguments)


def test_bad_recordings(predictor, march, observed):
    for motion in (march(50), observed):
        roots = motion.root_positions.copy()
        roots[-3] = np.nan
        with pytest.raises(InputError, match="not a number"):
            predictor.forecast(replace(motion, root_positions=roots))
    with pytest.raises(InputError, match="not str"):
        predictor.forecast("walk.bvh")
    with pytest.raises(InputError, match="prediction skeleton at 30 Hz"):
        predictor.extend(march(50))


def test_predicting_does_not_import_torch():
    script = """
import sys, numpy, ocp
from ocp.prediction.predictor import Predictor
from ocp.prediction.terms import Floor
body = ocp.Body()
Predictor().forecast(body.motion(numpy.tile(body.standing_pose(), (30, 1)), 30), costs=[Floor()])
assert "torch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
