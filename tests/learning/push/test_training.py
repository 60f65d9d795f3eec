"""Identifies and trains a push model on trials that a known model made up."""

import csv
import json
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import ocp
from ocp.motion import Motion, Skeleton
from ocp.push.experiments import identification
from ocp.push.experiments.evaluation import score_baselines
from ocp.push.experiments.protocols import Crowd, estimated_push, fit_follow_through, pushes_of
from ocp.push.experiments.trials import NATIVE, load_trials
from ocp.push.physics.model import PushModel
from ocp.push.physics.parameters import GUESS
from ocp.push.physics.simulation import simulate

torch = pytest.importorskip("torch", reason="training needs the train extra")

from torch.nn.utils import parameters_to_vector

from ocp.learning.push import training as push_training
from ocp.learning.push.pendulum import training as pendulum_training
from ocp.learning.push.training import load_push_recipe

PARENTS = (-1, 0, 1, 2, 3, 4, 3, 6, 7, 8, 3, 10, 11, 12, 0, 14, 15, 16, 0, 18, 19, 20)
RECIPE = """
architecture = "push"
parts = ["impulse"]
[pendulum]
width = 8
steps = 12
frames = 30
validate_every = 4
"""
WHOLE = """
architecture = "push"
parts = ["impulse", "released", "restoration"]
pendulum = { width = 4, steps = 1, frames = 30 }
restoration = { width = 8, latent = 1, steps = 1, batch = 8, window = 2, copies = 0, made_up = 0 }
[end_to_end]
steps = 3
pendulum_learning_rate = 0.01
restoration_learning_rate = 0.01
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Pairs who glide off in turn, in the layout of the released data."""
    folder, joints = tmp_path_factory.mktemp("push"), np.empty((22, 3))
    joints[NATIVE, :] = ocp.Person().stance.pose.positions[0]
    joints[2] = (joints[1] + joints[3]) / 2
    skeleton = Skeleton(tuple(f"joint_{n}" for n in range(22)), PARENTS, joints - joints[PARENTS, :])
    trials = [["set", "trial", "person", "bvh", "mass_kg", "split"]]
    forces = [["set", "trial", "Fx_N", "Fy_N", "Qtheta_Nm", "Qphi_Nm"]]
    for number, speed in enumerate((0.4, 0.6, 0.5, 0.8, 0.7)):
        forces += [["pair", number, 400 * speed, 0, 380 * speed, 0]] * 4
        for person in range(2):
            path = 0.5 * person + speed * np.maximum(np.arange(31) - 15 * person, 0) / 60
            motion = Motion(
                skeleton, 60, joints[0] + np.outer(path, (1, 0, 0)), np.tile(np.eye(3), (31, 22, 1, 1))
            )
            ocp.write(motion, folder / f"{number}_{person}.bvh")
            trials.append(
                ["pair", number, person, f"{number}_{person}.bvh", 70, "test" if number == 4 else "train"]
            )
    for name, rows in (("trials", trials), ("push_inputs", forces)):
        with (folder / f"{name}.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    (folder / "tiny.toml").write_text(RECIPE)
    return folder


@pytest.fixture(scope="module")
def trials(folder):
    return load_trials(folder, ocp.read, test=False)


def test_validation_trials_come_from_the_training_split(folder, trials):
    assert [(trial.number, trial.split) for trial in trials] == [
        (0, "train"),
        (1, "train"),
        (2, "val"),
        (3, "train"),
    ]
    assert [trial.number for trial in load_trials(folder, ocp.read, test=True)] == [4]


def test_both_protocols_deliver_the_momentum_gained(trials):
    assert estimated_push(trials[1]).impulse == pytest.approx(70 * 0.6, rel=1e-3)
    for follow_through in (None, fit_follow_through(trials)):
        table = pushes_of(trials[1], follow_through)
        assert (table[:, 0, 0] + table[:, 0, 2]).sum() / 60 == pytest.approx(70 * 0.6, rel=1e-3)


def test_the_linear_baseline_is_exact_where_motion_is_linear_in_the_force(folder, trials):
    errors = score_baselines(trials, load_trials(folder, ocp.read, test=True))
    assert errors["linear in the released force"]["groups"] < 1e-5
    assert errors["linear in the whole push"]["groups"] < 1e-4
    assert errors["stand still"]["groups"] == pytest.approx(0.7 / 60 * (15.5 + 4) / 2, rel=1e-3)


def test_identification_recovers_the_motion_of_known_parameters(trials):
    true = GUESS._replace(viscous_friction=6.0, yielding=0.4, braking=4.0, repulsion=900.0)
    silent = pendulum_training.untrained_networks(pendulum_training.PendulumSettings(width=4)).requires_grad_(
        False
    )
    for weights in silent.parameters():
        weights.zero_()
    crowd = Crowd.of(trials, None, 30)

    def hips(parameters):
        return pendulum_training.rollout(silent, parameters, crowd)[1].numpy()

    seen = hips(true)
    found = identification.identify(replace(crowd, hips=seen[..., :2], leans=seen[..., 4:6]))
    before, after = (np.abs(hips(parameters) - seen)[..., :2].max() for parameters in (GUESS, found))
    assert after < 0.1 * before


def test_gradients_through_the_simulation_match_finite_differences(trials):
    networks, crowd = (
        pendulum_training.untrained_networks(pendulum_training.PendulumSettings(width=4)),
        Crowd.of(trials, None, 30),
    )

    def travelled():
        return pendulum_training.rollout(networks, GUESS, crowd)[1][-1, :, 0].sum()

    travelled().backward()
    for bias in networks["pair"].layers[-1].bias, networks["person"].forces[-1].bias:
        ends = []
        for change in (1e-3, -2e-3, 1e-3):
            bias.data[0] += change
            ends.append(travelled().item())
        assert bias.grad[0] == pytest.approx((ends[0] - ends[1]) / 2e-3, rel=0.01)


def test_the_trained_file_runs_as_it_did_in_training(folder, trials, tmp_path, capsys):
    out = ocp.train(folder / "tiny.toml", data=folder, out=tmp_path / "run")
    model, crowd = PushModel.load(out / "impulse.onnx"), Crowd.of(trials[2:3], None, 30)
    hips = simulate(model, trials[2].stances, crowd.pushes, 0.5).pendulums.hips[1:, :, :2]
    error = np.sqrt(((hips - crowd.hips) ** 2).sum(axis=2) + 1e-6).mean()
    assert error == pytest.approx(model.description["validation_error"], rel=1e-4)

    ocp.train(folder / "tiny.toml", data=folder, out=out)
    assert "Keeping" in capsys.readouterr().err
    record = json.loads((out / "impulse.json").read_text())
    del record["settings"]["jitter"]  # as if it had been added since
    for text, cause in [
        (json.dumps(record | {"format_version": 2}), "format version 2"),
        ("[", "another recipe"),
    ]:
        (out / "impulse.json").write_text(text)
        with pytest.raises(ocp.InputError, match=cause):
            ocp.train(folder / "tiny.toml", data=folder, out=out)
    (out / "impulse.json").write_text(json.dumps(record))
    ocp.train(folder / "tiny.toml", data=folder, out=out)
    assert "Keeping" in capsys.readouterr().err
    (tmp_path / "other.toml").write_text(RECIPE.replace("12", "13"))
    with pytest.raises(ocp.InputError, match="another recipe"):
        ocp.train(tmp_path / "other.toml", data=folder, out=out)
    with pytest.raises(ocp.InputError, match="holds a push model, not a predictor"):
        ocp.Predictor(out / "impulse.onnx")


def test_one_call_trains_every_part_and_tunes_them_together(folder, tmp_path, capsys, monkeypatch):
    # Exporting takes most of the time and has its own tests, so here a file is only a part's number.
    exported = []

    def export(part, *others):
        others[-1].write_text(str(len(exported)))
        exported.append(part)

    def load(path):
        pendulum = exported[int(path.read_text())]
        return SimpleNamespace(parameters=pendulum.parameters, description=pendulum._asdict())

    for name in ("_export_pendulum", "export_restoration"):
        monkeypatch.setattr(push_training, name, export)
    monkeypatch.setattr(PushModel, "load", load)
    monkeypatch.setattr(push_training, "identify", lambda _: GUESS)
    recipe, out = tmp_path / "whole.toml", tmp_path / "run"
    recipe.write_text(WHOLE)
    ocp.train(recipe, data=folder, out=out)
    errors = re.findall(r"End to end.*impulse (\S+) m².*released (\S+) m²", capsys.readouterr().err)
    assert (np.diff(np.array(errors, dtype=float), axis=0) < 0).all() and len(errors) == 2
    separate, tuned = (
        [parameters_to_vector(getattr(part, "networks", part).parameters()) for part in parts]
        for parts in (exported[:3], exported[3:])
    )
    assert all(0 < (one - other).abs().max() < 0.05 for one, other in zip(separate, tuned, strict=True))

    (out / "restoration.onnx").unlink()
    ocp.train(recipe, data=folder, out=out)
    assert capsys.readouterr().err.count("Keeping") == 5
    assert torch.equal(parameters_to_vector(exported[6].parameters()), tuned[2])
    (out / "restoration.onnx").unlink()
    (out / "separate/impulse.npz").write_text("[")
    with pytest.raises(ocp.InputError, match=r"impulse\.npz is missing or damaged"):
        ocp.train(recipe, data=folder, out=out)
    recipe.write_text(WHOLE.replace("steps = 3", "steps = 4"))
    with pytest.raises(ocp.InputError, match="another recipe"):
        ocp.train(recipe, data=folder, out=out)
    recipe.write_text(WHOLE.replace(', "restoration"', ""))
    with pytest.raises(ocp.InputError, match=r"line 7.*needs a pendulum and the restoration"):
        ocp.train(recipe, data=folder, out=out)


def test_bad_recipes_and_tables_name_their_line(folder, tmp_path):
    (tmp_path / "bad.toml").write_text(RECIPE.replace("width", "widht"))
    with pytest.raises(ocp.InputError, match=r"line 5.*Did you mean 'width'"):
        load_push_recipe(tmp_path / "bad.toml")
    (tmp_path / "bad.toml").write_text(RECIPE + "weight_decay = inf")
    with pytest.raises(ocp.InputError, match=r"line 9.*weight_decay"):
        load_push_recipe(tmp_path / "bad.toml")
    with pytest.raises(ocp.InputError, match="not the folder of the push recordings"):
        load_trials(tmp_path, ocp.read, test=False)
    (tmp_path / "push_inputs.csv").write_text(
        (folder / "push_inputs.csv").read_text().replace("160.0", "much")
    )
    with pytest.raises(ocp.InputError, match=r"push_inputs\.csv, line 2"):
        load_trials(tmp_path, ocp.read, test=False)
