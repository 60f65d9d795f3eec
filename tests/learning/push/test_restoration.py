import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.push.made_up_trials import made_up

torch = pytest.importorskip("torch")

from ocp.errors import InputError
from ocp.learning.push.restoration import training as restoration
from ocp.learning.push.restoration.tracks import brought_to_rest, recorded, redirected
from ocp.learning.push.restoration.training import RestorationSettings, train_restoration
from ocp.push.experiments.metrics import measure
from ocp.push.restoration.networks import Restoration

TINY = {"width": 16, "latent": 2, "batch": 12, "window": 3, "copies": 1, "made_up": 1, "validate_every": 40}


def bowing(speed, split):
    trial = made_up(2, 40, speed, split)
    angle = np.linspace(0, 0.6, 40)
    for recording in trial.recordings:
        recording.rotations[:, 1] = Rotation.from_rotvec(np.outer(angle, (0, 1, 0))).as_matrix()
    return trial


def test_an_exported_network_has_learnt_to_bow(tmp_path):
    trials, path = [bowing(0.6, "train"), bowing(0.7, "val")], tmp_path / "net.onnx"
    train_restoration(RestorationSettings(**TINY, steps=80, learning_rate=0.01), trials, path, print)
    motions = Restoration.load(path).restore(trials[1].stances, trials[1].pendulums)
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


def test_the_seed_alone_decides_and_test_trials_play_no_part(tmp_path, monkeypatch):
    weights = []
    monkeypatch.setattr(
        restoration, "_export", lambda model, *_: weights.append(model.first.decoder[0].weight)
    )
    trials = [bowing(0.6, "train")]
    for seed, more in ((0, []), (0, [bowing(1.5, "test")]), (1, [])):
        train_restoration(RestorationSettings(**TINY, steps=2, seed=seed), trials + more, tmp_path, print)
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
