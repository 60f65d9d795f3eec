"""Trains a tiny network on made-up recordings, and checks its parts against independent calculations."""

import json
from dataclasses import replace

import numpy as np
import onnx
import pytest
from scipy.spatial.transform import Rotation

import ocp
from ocp.files.onnx_file import METADATA_KEY
from ocp.motion.cutting import cut
from ocp.prediction.data.corpus import list_recordings, load_clips
from ocp.prediction.model.network import Network
from ocp.prediction.model.state import Anchor, to_motion, to_states

torch = pytest.importorskip("torch", reason="training needs the train extra")

from ocp.learning.training import loop as training
from ocp.learning.training import losses
from ocp.learning.training.recipe import Data, Training, load_recipe
from ocp.learning.training.windows import Windows

RECIPE = """
architecture = "vred"
network = { layers = 2, width = 16, head = 16, dropout = 0.1, relative_heading = true }
losses = { joint_position = 1, quaternion = 0.3, base_position = 1 }
training = { steps = 60, batch = 8, learning_rate = 0.02, history = 12, future = 10, validate_every = 20 }
data = { mirror = true, speed = 0.1 }
"""
BODY = ocp.Body()


def marching(rate, turning=0.3):
    time = np.arange(120) / 30
    q = np.tile(BODY.standing_pose(), (len(time), 1))
    q[:, BODY.index("pelvis_rotation")] = heading = 2.8 + turning * time
    q[:, :2] = np.cumsum(np.column_stack([np.cos(heading), np.sin(heading)]), axis=0) / 30
    for side, phase in (("_r", 0), ("_l", np.pi)):
        q[:, BODY.index("hip_flexion" + side)] = 0.4 * np.sin(rate * time + phase)
        q[:, BODY.index("knee_angle" + side)] = 0.4 + 0.3 * np.cos(rate * time + phase)
    q[:, BODY.index("arm_add_r")] = -0.5
    return BODY.motion(q, 30)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("training")
    (folder / "data").mkdir()
    for name, rate in (("a", 5.0), ("b", 6.0), ("c", 5.5)):
        ocp.write(marching(rate), folder / f"data/{name}.bvh")
    (folder / "data/broken.bvh").write_text("HIERARCHY\nROOT")
    (folder / "tiny.toml").write_text(RECIPE)
    return folder


@pytest.fixture(scope="module")
def clips(folder):
    return list(load_clips(folder / "data", list_recordings(folder / "data"), ocp.read, lambda message: None))


@pytest.fixture(scope="module")
def trained(folder):
    return ocp.train(folder / "tiny.toml", data=folder / "data", out=folder / "run", progress=False)


def test_states_restore_the_motion_and_ignore_its_place():
    motion = marching(5, turning=2.0)  # more than a whole turn
    anchor = Anchor.at_end_of(motion)
    states = to_states(motion, anchor)
    np.testing.assert_allclose(
        to_motion(states, motion.skeleton, anchor, 0).positions, motion.positions, atol=1e-9
    )
    assert np.abs(np.diff(states, axis=0)).max() < 0.1
    turn, rotations = Rotation.from_euler("z", 1.9).as_matrix(), motion.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    moved = replace(motion, root_positions=motion.root_positions @ turn.T + (5, -3, 0), rotations=rotations)
    np.testing.assert_allclose(to_states(moved, Anchor.at_end_of(moved)), states, atol=1e-9)


def test_mirrored_windows_are_mirror_images(clips):
    def positions(data):
        batch = Windows(clips[:1], 12, 10, data).sample(16, np.random.default_rng(1))
        return losses.TorchPoses(batch.future, batch.offsets).positions.numpy()

    plain, mixed = positions(Data(heading=0.0)), positions(Data(heading=0.0, mirror=True))
    right, left = (BODY.skeleton.index(f"{side}_wrist") for side in ("right", "left"))
    flipped = np.abs(plain - mixed).max(axis=(0, 1, 3)) > 1e-3
    assert 0 < flipped.sum() < 16
    np.testing.assert_allclose(
        mixed[left][:, flipped], plain[right][:, flipped] * [[[1]], [[-1]], [[1]]], atol=1e-5
    )


def test_training_learns_and_a_stopped_run_resumes_to_the_same_weights(folder, clips, tmp_path):
    recipe, said = load_recipe(folder / "tiny.toml"), []

    def stop(message):
        if message.startswith("Step"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        training.fit(recipe, clips, tmp_path / "stopped.npz", stop)
    resumed = training.fit(recipe, clips, tmp_path / "stopped.npz", said.append)
    straight = training.fit(recipe, clips, tmp_path / "straight.npz", said.append)
    assert said[0] == "Resuming after step 20."
    assert all(
        torch.equal(*pair)
        for pair in zip(resumed.model.parameters(), straight.model.parameters(), strict=True)
    )
    held_out = Windows([clip for clip in clips if clip.entry.split == "val"], 12, 10, recipe.data).spread(
        1200
    )
    assert resumed.validation_error < 0.8 * training._validation_error(recipe.build(), held_out)

    longer = replace(recipe, training=recipe.training.model_copy(update={"steps": 70}))
    with pytest.raises(ocp.InputError, match="another recipe"):
        training.fit(longer, clips, tmp_path / "stopped.npz", said.append)
    (tmp_path / "stopped.npz").write_bytes(b"PK")
    with pytest.raises(ocp.InputError, match="damaged"):
        training.fit(recipe, clips, tmp_path / "stopped.npz", said.append)


def test_a_run_goes_on_from_anothers_best_weights(folder, clips, trained, tmp_path):
    def continued(text):
        (folder / "more.toml").write_text(
            text.replace("steps = 60", 'steps = 1, start_from = "run/checkpoint.npz"')
        )
        return training.fit(load_recipe(folder / "more.toml"), clips, tmp_path / "more.npz", print)

    with pytest.raises(ocp.InputError, match=r"start_from.*another architecture"):
        continued(RECIPE.replace("width = 16", "width = 8"))
    more = continued(RECIPE.replace("0.02", "1e-9").replace("base_position", "velocity_outlier"))
    assert more.validation_error == pytest.approx(
        Network.load(trained).description["validation_error"], rel=1e-4
    )


def test_the_default_recipe_learns_from_positions_and_long_walks(clips, tmp_path):
    shipped = load_recipe("vred")
    short = {"steps": 30, "batch": 8, "long_every": 3, "long_future": 40, "warm_up": 3, "averaging": 0.0}
    recipe = replace(
        shipped,
        network=shipped.network.model_copy(update={"width": 16}),
        training=shipped.training.model_copy(update=short),
    )
    assert training._distant_windows(recipe, clips)
    result = training.fit(recipe, clips, tmp_path / "run.npz", print)
    held_out = training._held_out(recipe, clips, 30).spread(1200)
    assert result.validation_error < 0.9 * training._validation_error(recipe.build(), held_out)
    assert result.spread is not None


def test_the_papers_network_keeps_no_velocity_of_its_own():
    recipe = load_recipe("vred-paper")
    model = replace(recipe, network=recipe.network.model_copy(update={"width": 8})).build()
    torch.nn.init.zeros_(model.output.weight)
    torch.nn.init.zeros_(model.output.bias)
    history = torch.arange(30.0)[None, :, None].repeat(1, 1, 66)
    assert torch.equal(model(history, torch.zeros(1, 3, 66)), history[:, -1:].repeat(1, 3, 1))


def test_a_diverging_loss_stops(folder, clips, tmp_path):
    recipe = load_recipe(folder / "tiny.toml")
    wild = replace(recipe, training=recipe.training.model_copy(update={"learning_rate": 1e12}))
    with pytest.raises(ocp.NoSolutionError, match="diverged"):
        training.fit(wild, clips, tmp_path / "run.npz", print)


def test_a_late_divergence_keeps_the_last_good_checkpoint(folder, clips, tmp_path, monkeypatch):
    recipe, path, said = load_recipe(folder / "tiny.toml"), tmp_path / "run.npz", []
    with monkeypatch.context() as patch:
        patch.setattr(Training, "rate_at", lambda _, step: 1e-3 if step < 39 else 1e30)
        with pytest.raises(ocp.NoSolutionError, match=r"diverged.*run\.npz keeps the last good state"):
            training.fit(recipe, clips, path, print)
    assert np.isfinite(training.fit(recipe, clips, path, said.append).validation_error)
    assert said[0] == "Resuming after step 20."


def test_noam_rises_linearly_and_falls_with_the_square_root():
    settings = Training(schedule="noam", learning_rate=512**-0.5 * 4000**-0.5, warm_up=4000)
    for step in (1, 100, 4000, 90_000):
        assert settings.rate_at(step - 1) == pytest.approx(512**-0.5 * min(step**-0.5, step * 4000**-1.5))


def test_steps_replace_the_recipes(folder, tmp_path, monkeypatch):
    def stop(recipe, *_):
        raise ocp.OcpError(f"{recipe.training.steps} steps")

    monkeypatch.setattr(training, "fit", stop)
    with pytest.raises(ocp.OcpError, match=r"^7 steps"):
        ocp.train(folder / "tiny.toml", data=folder / "data", out=tmp_path, steps=7, progress=False)


def test_nothing_is_left_behind_when_no_recording_can_be_read(folder, tmp_path, capsys):
    (tmp_path / "broken.bvh").write_text("HIERARCHY")
    with pytest.raises(ocp.InputError):
        ocp.train(folder / "tiny.toml", data=tmp_path, out=tmp_path / "run", progress=False)
    assert "broken.bvh" in capsys.readouterr().err
    assert not (tmp_path / "run").exists()


@pytest.fixture
def model(folder, clips, trained):
    """The torch model behind `trained`, from its checkpoint."""
    return training.fit(load_recipe(folder / "tiny.toml"), clips, folder / "run/checkpoint.npz", print).model


def test_the_callbacks_jacobian_matches_torch(clips, trained, model):
    observed, delta = cut(clips[0].motion, 0, 12), np.random.default_rng(0).normal(0, 0.01, (3, 66))
    callback = ocp.NetworkCallback(trained, observed, 3)
    past = torch.tensor(to_states(observed, Anchor.at_end_of(observed))[None], dtype=torch.float32)
    controls = torch.tensor(delta[None], dtype=torch.float32)
    expected = torch.autograd.functional.jacobian(lambda delta: model(past, delta), controls, vectorize=True)
    assert pytest.approx(model(past, controls).detach().numpy()[0], abs=1e-5) == callback(delta.T).full().T
    assert np.allclose(
        callback.jacobian()(delta.T, 0).full(), expected.reshape(3 * 66, -1).numpy(), atol=1e-4
    )


def test_the_exported_network_matches_torch_and_finite_differences(clips, trained, model):
    model = model.double()
    network, rng = Network.load(trained), np.random.default_rng(0)
    history = to_states(clips[0].motion, Anchor.at_end_of(clips[0].motion))[-12:]
    delta, seeds, direction = (rng.normal(size=shape) for shape in ((40, 66), (3, 40, 66), (40, 66)))

    def by_torch(controls):
        return model(torch.tensor(history[None]), torch.tensor(controls[None]))[0].detach().numpy()

    rollout = network.rollout(network.encode(history), 1e-3 * delta)
    np.testing.assert_allclose(rollout.states, by_torch(1e-3 * delta), atol=1e-4)
    slope = (by_torch(1e-3 * delta + 1e-7 * direction) - by_torch(1e-3 * delta - 1e-7 * direction)) / 2e-7
    np.testing.assert_allclose(
        (rollout.pullback(seeds) * direction).sum(axis=(1, 2)), (seeds * slope).sum(axis=(1, 2)), rtol=2e-3
    )
    assert (network.description["rate"], network.description["format_version"]) == (30, 2)
    knee = BODY.skeleton.index("right_knee")
    assert network.rates.upper[0, knee, 1] == pytest.approx(
        0.3 * 6, rel=0.02
    )  # the faster training subject's
    assert str(trained.parents[1]).encode() not in trained.read_bytes()


def test_foreign_and_damaged_files_are_refused(trained, tmp_path):
    whole, foreign, newer = trained.read_bytes(), onnx.load(trained), onnx.load(trained)
    del foreign.metadata_props[:]
    onnx.helper.set_model_props(newer, {METADATA_KEY: json.dumps({"format_version": 3})})
    at = whole.index(max((item.raw_data for item in foreign.graph.initializer), key=len))
    for content, cause in [
        (b"not a network", "not an ONNX file"),
        (whole[: len(whole) // 2], "damaged"),
        (foreign.SerializeToString(), "not a human-ocp network"),
        (newer.SerializeToString(), "format version 3"),
        (whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :], "checksum"),
    ]:
        (tmp_path / "net.onnx").write_bytes(content)
        with pytest.raises(ocp.InputError, match=cause):
            Network.load(tmp_path / "net.onnx")
    with pytest.raises(ocp.InputError, match="Did you mean 'vred'"):
        Network.load("vrd")


def test_an_unreadable_recording_is_named(folder):
    said = []
    assert (
        len(list(load_clips(folder / "data", list_recordings(folder / "data"), ocp.read, said.append))) == 3
    )
    assert [message[:19] for message in said] == ["Left out broken.bvh"]


def test_bad_folders_and_recipes_name_their_cause(tmp_path):
    with pytest.raises(ocp.InputError, match="holds no skeleton recordings"):
        ocp.train("vred", data=tmp_path, out=tmp_path / "run")
    (tmp_path / "index.csv").write_text("file;subject;split\na.bvh;1;train\nb.bvh;1;test\n")
    with pytest.raises(ocp.InputError, match="subject 1 is in both train and test"):
        ocp.train("vred", data=tmp_path, out=tmp_path / "run")
    for old, new, cause in [
        ("width", "widht", "line 3.*Did you mean 'width'"),
        ("quaternion", "quat", "Unknown loss"),
    ]:
        (tmp_path / "bad.toml").write_text(RECIPE.replace(old, new))
        with pytest.raises(ocp.InputError, match=cause):
            load_recipe(tmp_path / "bad.toml")


def test_the_papers_recipe_builds_its_network_without_base_position():
    model = load_recipe("vred-paper").build().eval()
    assert [layer.weight.shape for layer in model.cells.from_hidden] == [(3000, 1000)] * 3
    history, shift = torch.randn(1, 12, 66) / 10, torch.zeros(66).index_fill(0, torch.arange(3), 4.0)
    with torch.no_grad():
        here, there = (model(history + offset, torch.zeros(1, 3, 66)) for offset in (0, shift))
    torch.testing.assert_close(there - shift, here, atol=1e-5, rtol=0)


def test_an_infinite_weight_decay_is_refused(tmp_path):
    (tmp_path / "bad.toml").write_text(RECIPE.replace("steps = 60", "weight_decay = inf"))
    with pytest.raises(ocp.InputError, match="weight_decay"):
        load_recipe(tmp_path / "bad.toml")
