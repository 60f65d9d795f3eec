from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.errors import InputError
from ocp.push.experiments.metrics import foot_skating, mean_errors, measure
from tests.push.made_up_trials import made_up


def test_standing_still_is_wrong_by_the_distance_gone():
    trials = [made_up(1, 11, 0.6), made_up(1, 21, 0.6), made_up(3, 11, 1.2)]
    found = mean_errors(trials, [made_up(len(trial.masses), 30, 0).motions for trial in trials])
    # Each trial counts once, whatever its length, and the given first frame not at all.
    assert found["alone"] == pytest.approx(
        {"MPJPE": 0.08, "hipADE": 0.08, "hipFDE": 0.15, "MBLE": 0, "FSE": 0}
    )
    assert found["groups"]["MPJPE"] == pytest.approx(0.11)
    assert list(mean_errors(trials[:1], [trials[0].motions])) == ["alone"]


def test_the_files_extra_joint_turns_with_the_spine():
    trial = made_up(1, 5, 0)
    trial.recordings[0].rotations[1:, 1] = Rotation.from_euler("y", 0.8).as_matrix()
    assert measure(trial, trial.motions)["MPJPE"] == pytest.approx(0, abs=1e-12)


def test_a_longer_bone_counts_as_one_of_21():
    trial = made_up(1, 5, 0)
    (motion,) = trial.motions
    offsets = motion.skeleton.offsets.copy()
    offsets[-1] *= 1 + 0.042 / np.linalg.norm(offsets[-1])
    found = measure(trial, [replace(motion, skeleton=replace(motion.skeleton, offsets=offsets))])
    assert (found["MBLE"], found["MPJPE"], found["hipADE"]) == pytest.approx((0.002, 0.042 / 22, 0))


@pytest.mark.parametrize(("height", "expected"), [(-0.01, 1), (0, 1), (0.0125, 2 - 2**0.5), (0.1, 0)])
def test_feet_skate_only_near_the_floor(height, expected):
    positions = made_up(1, 9, 0.6).positions
    positions[1:, ..., 2] += height
    assert foot_skating(positions) == pytest.approx(expected)


def test_predictions_must_cover_the_trials():
    trial = made_up(2, 9, 0)
    for motions in (trial.motions[:1], made_up(2, 8, 0).motions, trial.recordings):
        with pytest.raises(InputError, match="needs 2 motions"):
            measure(trial, motions)
    with pytest.raises(InputError, match="0 predictions for 1 trials"):
        mean_errors([trial], [])
