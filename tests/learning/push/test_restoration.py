import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.push.made_up_trials import made_up

torch = pytest.importorskip("torch")

from ocp.errors import InputError
from ocp.learning.push.end_to_end.pose_loss import pose_errors
from ocp.learning.push.restoration.tracks import brought_to_rest, recorded, redirected
from ocp.learning.push.restoration.training import RestorationSettings, export_restoration, fit_restoration
from ocp.push.experiments.metrics import measure
from ocp.push.experiments.protocols import Crowd
from ocp.push.physics.stance import Pendulums
from ocp.push.restoration import posing
from ocp.push.restoration.networks import Restoration

TINY = {"width": 16, "latent": 2, "batch": 12, "window": 3, "copies": 1, "made_up": 1, "validate_every": 40}


def bowing(speed, split):
    trial = made_up(2, 40, speed, split)
    angle = np.linspace(0, 0.6, 40)
    for recording in trial.recordings:
        recording.rotations[:, 1] = Rotation.from_rotvec(np.outer(angle, (0, 1, 0))).as_matrix()
    return trial


def train_restoration(settings, trials, path, say):
    export_restoration(fit_restoration(settings, trials, say), settings, path)


@pytest.fixture(scope="module")
def bows(tmp_path_factory):
    """Trials, and what was trained on them in torch and as users run it."""
    trials, path = [bowing(0.6, "train"), bowing(0.7, "val")], tmp_path_factory.mktemp("bows") / "net.onnx"
    settings = RestorationSettings(**TINY, steps=80, learning_rate=0.01)
    restorer = fit_restoration(settings, trials, print)
    export_restoration(restorer, settings, path)
    return trials, restorer, Restoration.load(path)


def drifting(trial, velocity):
    """The crowd of a trial, and `layout.SEEN` of pelvises that move at this velocity."""
    crowd, start = Crowd.of([trial], None, 60), torch.tensor(trial.pendulums.hips[0, :, :2])
    places = start + torch.arange(1, 61)[:, None, None] / 60 * torch.as_tensor(velocity)
    return crowd, torch.cat([places, 0 * places, 0 * places, start.expand_as(places)], dim=2)


@pytest.mark.parametrize("velocity", [(0.7, 0.0), (0.4, 0.3)])  # the second leads with the left foot
def test_the_pose_loss_is_the_squared_error_of_the_joints_that_users_get(bows, velocity, monkeypatch):
    monkeypatch.setattr(posing, "_CROUCH", 0)  # training leaves it out, and so small a network drags its feet
    (_, trial), restorer, restoration = bows
    crowd, seen = drifting(trial, velocity)
    hips = trial.pendulums.hips[0] + np.arange(61)[:, None, None] / 60 * (*velocity, 0)
    pushed = np.concatenate([[[False, False]], crowd.pushes.any(axis=2)])
    motions = restoration.restore(trial.stances, Pendulums(hips, hips, pushed))
    misses = np.array(
        [m.positions[2:40:2] - true.positions[2:40:2] for m, true in zip(motions, trial.motions, strict=True)]
    )
    errors = pose_errors(restorer, [trial], crowd, seen)
    assert errors.squared.item() == pytest.approx((misses**2).sum(axis=-1).mean(), rel=0.1)
    assert errors.distance.item() == pytest.approx(np.linalg.norm(misses, axis=-1).mean(), abs=0.01)


def test_the_pose_loss_pulls_a_slow_pendulum_on_as_finite_differences_do(bows):
    (_, trial), restorer, _ = bows

    def error(speed):
        return pose_errors(restorer, [trial], *drifting(trial, speed * torch.tensor([1.0, 0]))).squared

    speed = torch.tensor(0.3, requires_grad=True)
    (slope,) = torch.autograd.grad(error(speed), speed)
    assert slope < 0
    assert slope.item() == pytest.approx((error(0.301) - error(0.299)).item() / 0.002, rel=0.1)


def test_an_exported_network_has_learnt_to_bow(bows):
    trials, _, restoration = bows
    motions = restoration.restore(trials[1].stances, trials[1].pendulums)
    head, true, upright = (
        m.positions[-1, 12] for m in (motions[0], trials[1].motions[0], made_up(1, 40, 0.7).motions[0])
    )
    assert np.linalg.norm(head - true) < 0.5 * np.linalg.norm(upright - true)


def test_without_the_pendulum_its_path_is_ignored(tmp_path):
    trial, path, said = bowing(0.6, "train"), tmp_path / "net.onnx", []
    settings = RestorationSettings(**TINY, steps=80, learning_rate=0.01, split=False, pendulum=False)
    train_restoration(settings, [trial], path, said.append)
    assert "its own training data" in said[0]
    network, still = Restoration.load(path), made_up(2, 40, 0)
    told, untold = (network.restore(trial.stances, each.pendulums) for each in (trial, still))
    assert (told[0].positions == untold[0].positions).all()
    assert (told[0].positions[0] == trial.stances[0].pose.positions[0]).all()
    assert measure(trial, told)["hipADE"] < measure(trial, still.motions)["hipADE"]


def test_the_seed_alone_decides_and_test_trials_play_no_part():
    trials, weights = [bowing(0.6, "train")], []
    for seed, more in ((0, []), (0, [bowing(1.5, "test")]), (1, [])):
        model = fit_restoration(RestorationSettings(**TINY, steps=2, seed=seed), trials + more, print)
        weights.append(model.first.decoder[0].weight)
    assert torch.equal(weights[0], weights[1])
    assert not torch.equal(weights[0], weights[2])


def test_someone_must_move(tmp_path):
    with pytest.raises(InputError, match="someone moves"):
        train_restoration(
            RestorationSettings(**TINY, steps=1), [made_up(1, 20, 0)], tmp_path / "net.onnx", print
        )


def test_a_left_first_step_is_mirrored():
    trial = made_up(1, 30, 0)
    trial.recordings[0].rotations[:, 18] = Rotation.from_rotvec(
        np.outer(np.arange(30), (0, -0.02, 0))
    ).as_matrix()
    leading, trailing = recorded(trial)[0].toes[-1, :, 0]
    assert leading > 0.3
    assert trailing == pytest.approx(0)


@pytest.mark.parametrize("make", [brought_to_rest, redirected])
def test_made_up_steps_are_one_at_a_time_and_end_in_the_stance(make):
    (track, _), rng = recorded(bowing(1.0, "train")), np.random.default_rng(0)
    for whole in (make(track, rng) for _ in range(5)):
        assert not np.diff(whole.toes[40:], axis=0).any(axis=-1).all(axis=-1).any()
        assert np.abs(whole.toes[-1] - whole.path[-1]).max() < 0.1
        assert np.abs(whole.postures[-1]).max() < 0.02
