"""Keypoints in, a history out. The truth is the body that the points were taken from."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import ocp
from ocp.motion.keypoints import LAYOUTS
from ocp.motion.rotations import about_z
from ocp.prediction.lifting import smoother
from ocp.prediction.lifting.points import POINTS, keypoints_on
from ocp.prediction.lifting.prior import shipped_prior
from ocp.prediction.stream import history_of

COCO = LAYOUTS["coco"]
LEFT_WRIST = COCO.index("left_wrist")


@pytest.fixture(scope="module")
def person(march):
    straight, turn = ocp.retarget(march(30, 3)), about_z(2.0)
    rotations = straight.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    return replace(straight, root_positions=straight.root_positions @ turn.T, rotations=rotations)


def noisy(person, noise=0.02, missing=0.05):
    random, points = np.random.default_rng(1), keypoints_on(person, COCO)
    points += random.normal(0, noise, points.shape)
    points[random.random(points.shape[:2]) < missing] = np.nan
    return points


def lifted(points, count=30, **clock):
    return history_of(ocp.keypoints(points, "coco", **clock or {"fps": 30}), None, count, None)


def misses(history, person):
    return np.linalg.norm(history.positions - person.positions[-len(history.time) :], axis=2)


def test_the_smoother_is_the_gaussians_conditional_mean():
    prior, random = shipped_prior(), np.random.default_rng(0)
    blend = smoother._interpolation(np.sort(random.uniform(0, 29, 12)))
    surprise, precisions = random.normal(0, 0.05, (12, 17, 3)), random.uniform(0, 2500, (12, 17))
    patterns = prior.patterns.reshape(17 * 90, -1).astype(float)
    covariance = patterns @ patterns.T
    for point, own in enumerate(prior.own):
        covariance[90 * point : 90 * point + 90, 90 * point : 90 * point + 90] += np.kron(own, np.eye(3))
    seeing = np.kron(np.eye(17), np.kron(blend, np.eye(3)))
    spread = seeing @ covariance @ seeing.T + np.diag(1 / precisions.T.repeat(3))
    expected = covariance @ seeing.T @ np.linalg.solve(spread, surprise.swapaxes(0, 1).ravel())
    assert smoother._conditioned(blend, surprise, precisions, prior).ravel() == pytest.approx(
        expected, abs=3e-4
    )


def test_exact_points_give_the_skeleton_back(person):
    history = lifted(keypoints_on(person, COCO))
    assert history.time == pytest.approx(person.time[-30:] - person.start)
    limbs = [person.skeleton.index(name) for name in POINTS[:12]]
    assert misses(history, person)[:, limbs].mean() < 0.006
    assert misses(history, person).mean() < 0.02
    assert ocp.retarget(history) is history


def test_noise_is_smoothed_up_to_the_last_frame(person):
    points = noisy(person)
    history, true = lifted(points), person.positions
    assert misses(history, person)[-1].mean() < 0.032  # a raw point is that far off, and 9 joints have none
    error = 30 * np.linalg.norm(np.diff(history.positions[-2:] - true[-2:], axis=0), axis=2).mean()
    assert error < 0.3  # m/s; differences of the raw points err by 1.35


@pytest.mark.parametrize("count", [10, 60])
def test_histories_of_other_lengths(person, count):
    history = lifted(noisy(person), count)
    assert len(history.time) == count and misses(history, person).mean(axis=1).max() < 0.04


@pytest.mark.parametrize("rate", [12, 90])
def test_an_uneven_clock_at_any_rate(person, rate):
    steps = np.random.default_rng(0).uniform(0.5, 1.5, 2 * rate) / rate
    time = person.time[-1] - np.cumsum([0, *steps])[::-1]
    points = CubicSpline(person.time, keypoints_on(person, COCO))(time)
    history = lifted(points, time=1.7e9 + time)
    assert history.time[-1] == pytest.approx(1.7e9 + time[-1], abs=1e-5)
    assert misses(history, person).mean() < 0.02


def test_a_wild_point_is_ignored_and_a_doubtful_one_counts_less(person):
    points, wrist = noisy(person, 0.005, 0), person.skeleton.index("left_wrist")
    points[-8, LEFT_WRIST, 2] += 0.6
    assert misses(lifted(points), person)[:, wrist].max() < 0.03
    points, confidence = noisy(person), np.ones((len(person.time), 17))
    points[-1, LEFT_WRIST], confidence[-1, LEFT_WRIST] = person.positions[-1, wrist] + (0.08, 0, 0), 0.31
    sure, unsure = lifted(points), lifted(points, fps=30, confidence=confidence)
    assert unsure.positions[-1, wrist, 0] < sure.positions[-1, wrist, 0] - 0.01


def test_hidden_legs_are_assumed_and_said_to_be(person):
    points = noisy(person)
    points[:, 13:] = np.nan
    history = lifted(points, fps=30, unit="m", up="z", floor=0)
    assert misses(history, person)[:, 9:].mean() < 0.03 and misses(history, person)[:, 3:9].mean() < 0.25
    assert "assumed: right knee, left knee, right ankle, left ankle" in history.source.notes[-1]


def test_the_history_turns_moves_and_scales_with_the_points(person):
    points, turn, shift = noisy(person), about_z(1.3), (30, -8, 0)
    child = lifted(700 * points @ turn.T + 1000 * np.array(shift), fps=30, unit="mm")
    assert child.positions == pytest.approx(0.7 * lifted(points).positions @ turn.T + shift, abs=1e-3)


def test_points_centred_on_the_hips_get_their_speed_from_the_feet(person):
    points = keypoints_on(person, COCO) - person.root_positions[:, None]
    history = lifted(points[..., [0, 2, 1]] * (1, -1, 1))  # y down, as from MediaPipe
    way, true = (motion.root_positions[-1] - motion.root_positions[-30] for motion in (history, person))
    assert np.linalg.norm(way - true) < 0.25 * np.linalg.norm(true)  # the marcher's feet slide a little
    assert history.root_positions[-1] == pytest.approx((0, 0, person.root_positions[-1, 2]), abs=0.04)
    truth = ocp.predict(ocp.keypoints(points, "coco", fps=30), at=1.5).truth
    assert truth.root_positions[0, :2] == pytest.approx(true[:2] / 29, abs=0.02)


def test_predict_reads_nothing_after_at_and_compares_with_what_follows(person, tmp_path):
    points = noisy(person)
    future = ocp.predict(ocp.keypoints(points, "coco", fps=30), at=1.5)
    assert np.linalg.norm(future.truth.positions - person.positions[46:76], axis=2).mean() < 0.03
    assert (future.save(tmp_path / "out") / "report.html").exists()
    points[46:] = 5 * points[46:, :, ::-1]
    assert np.array_equal(
        ocp.predict(ocp.keypoints(points, "coco", fps=30), at=1.5).positions, future.positions
    )


def test_a_file_of_keypoints_needs_no_tracking(person, tmp_path):
    seen = ocp.keypoints(noisy(person), "coco", fps=30)
    from_file = ocp.predict(ocp.write(seen, tmp_path / "seen.trc"), at=2)
    assert from_file.positions == pytest.approx(ocp.predict(seen, at=2).positions, abs=0.005)


def test_markers_on_the_skin_give_the_joints_under_them(wearing_markers):
    body, time = ocp.Body(), np.arange(150) / 100
    q = np.tile(body.standing_pose(), (len(time), 1))
    q[:, 0] += time
    for side, phase in (("r", 0), ("l", np.pi)):
        q[:, body.index(f"hip_flexion_{side}")] = 0.1 + 0.35 * np.sin(6 * time + phase)
        q[:, body.index(f"knee_angle_{side}")] = 0.35 + 0.3 * np.cos(6 * time + phase)
    markers, live = wearing_markers(body, q, 100), ocp.Predictor()
    markers.positions[120:135, markers.names.index("RKNE")] = np.nan
    true = live.history(body.motion(q, 100))
    assert misses(live.history(markers), true).mean() < 0.03
    for part in np.split(markers.positions, 3):
        live.observe(replace(markers, positions=part))
    assert live.history().positions == pytest.approx(live.history(markers).positions, abs=1e-4)


def test_a_name_map_names_the_points(person):
    points = noisy(person)
    names = [f"p{index}" for index in range(17)]
    odd = ocp.keypoints(points, names=names, fps=30, unit="m", up="z")
    mapped = ocp.Predictor(name_map=dict(zip(COCO, names, strict=True))).history(odd)
    assert mapped.positions == pytest.approx(lifted(points).positions)
    with pytest.raises(ocp.InputError, match="No point is named for the right hip"):
        ocp.Predictor().history(odd)


def test_frame_by_frame_matches_the_recording_and_notices_an_absence(person):
    points, live = noisy(person), ocp.Predictor()
    for index, frame in enumerate(points[:50]):
        assert live.ready == (index >= 30)
        live.observe(ocp.keypoints(frame, "coco", fps=30))
    assert live.history().positions == pytest.approx(lifted(points[:50]).positions, abs=1e-5)
    assert live.forecast().time[0] == pytest.approx(50 / 30)
    with pytest.raises(ocp.InputError, match="not after the last one"):
        live.observe(ocp.keypoints(points[50], "coco", time=1.0))
    with pytest.raises(ocp.InputError, match="cannot follow each other"):
        live.observe(person)
    live.observe(ocp.keypoints([None] * 6, "coco", fps=30))
    assert np.linalg.norm(live.history().root_positions[-1] - person.root_positions[55]) < 0.08
    live.observe(ocp.keypoints([None] * 12, "coco", fps=30))
    assert not live.ready
    with pytest.raises(ocp.InputError, match=r"not been seen for more than 0\.5 s"):
        live.forecast()
    live.observe(ocp.keypoints(points[68:], "coco", fps=30))
    assert live.ready and misses(live.history(), person)[-1].mean() < 0.04


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda points: points * (1, -1, 1), "left-handed"),
        (lambda points: points * (1, 0, 1), "2-D"),
        (lambda points: points * np.nan, "Nobody is seen"),
        (lambda points: points * 10, "times the size of an adult"),
        (lambda points: points[:20], "Too little history: the network needs"),
    ],
)
def test_points_that_cannot_be_used(person, spoil, message):
    seen = ocp.keypoints(noisy(person), "coco", fps=30, unit="m")
    positions = spoil(seen.positions)
    seen = replace(seen, positions=positions).between(0, (len(positions) - 0.5) / 30)
    with pytest.raises(ocp.InputError, match=message):
        ocp.Predictor().forecast(seen)
