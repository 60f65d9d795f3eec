"""What every architecture must do. A new module in `architectures` is tested here with no change."""

import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import ocp
from ocp.prediction.model.error_model import ErrorModel
from ocp.prediction.model.network import Network

torch = pytest.importorskip("torch", reason="training needs the train extra")

from ocp.learning import architectures
from ocp.learning.continuation import cosines
from ocp.learning.forecaster import Trained, turned
from ocp.learning.training.export import export
from ocp.learning.training.recipe import load_recipe
from ocp.learning.training.residuals import error_model
from ocp.learning.training.windows import Batch

NAMES = [module.name for module in pkgutil.iter_modules(architectures.__path__)]
NAMES += ["dct_mlp+positions", "position_vred+both_ways"]
BONES = torch.tensor(ocp.Body().skeleton.offsets, dtype=torch.float32).repeat(3, 1, 1)
SMALL = {"layers": 1, "width": 8, "frames": 4, "waves": 3, "heads": 2, "relative_heading": True}


def small(name):
    torch.manual_seed(0)
    name, *switches = name.split("+")
    module, chosen = architectures.architecture(name), SMALL | dict.fromkeys(switches, True)
    settings = module.Settings(**{key: chosen[key] for key in chosen if key in module.Settings.model_fields})
    return module.Model(settings, 12).eval(), 0.02 * torch.randn(3, 12, 66).cumsum(dim=1)


@pytest.mark.parametrize("name", NAMES)
@torch.no_grad()
def test_a_moved_and_turned_past_gives_a_moved_and_turned_future(name):
    model, history = small(name)

    def moved(states):
        return turned(states, torch.full_like(states[..., :1], 0.8)) + torch.tensor(
            [2, -1, 0, 0, 0, 0.8] + [0] * 60
        )

    delta = 0.01 * torch.randn(3, 10, 66)
    torch.testing.assert_close(
        model(moved(history), delta, BONES), moved(model(history, delta, BONES)), atol=1e-4, rtol=0
    )


@pytest.mark.parametrize("name", NAMES)
def test_the_error_model_finds_the_controls_behind_a_future(name, monkeypatch):
    model, history = small(name)
    delta = 0.01 * torch.randn(3, 10, 66)
    batch = Batch(history, model(history, delta, BONES).detach(), torch.ones(3, 10), BONES, None)
    monkeypatch.setattr(ErrorModel, "fit", lambda histories, controls: controls)
    np.testing.assert_allclose(error_model(model, batch), delta, atol=1e-5)


@pytest.mark.parametrize(
    "name", [name for name in NAMES if name not in ("vred", "position_vred")]
)  # test_loop exports vred
def test_the_export_matches_finite_differences_over_several_steps(name, tmp_path):
    model, history = small(name)
    shipped, rng = Network.load("vred"), np.random.default_rng(0)
    export(Trained(model, 12, shipped.errors, shipped.rates, 1.0), tmp_path / "small.onnx")
    network, past = Network.load(tmp_path / "small.onnx"), history[:1].double()
    seeds, direction = rng.normal(size=(3, 10, 66)), rng.normal(size=(10, 66))
    seeds[1, 3:] = 0
    with torch.no_grad():
        ahead, behind = (
            model.double()(past, torch.tensor(step * direction[None]), BONES[:1].double())[0]
            for step in (1e-7, -1e-7)
        )
    rollout = network.rollout(network.encode(past[0].numpy(), BONES[0].numpy()), np.zeros((10, 66)))
    np.testing.assert_allclose(rollout.states, ahead, atol=1e-4)
    expected = (seeds * (ahead - behind).numpy() / 2e-7).sum(axis=(1, 2))
    np.testing.assert_allclose((rollout.pullback(seeds) * direction).sum(axis=(1, 2)), expected, rtol=2e-3)


def test_the_manuals_architecture_needs_one_file_and_a_recipe(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs/how-to/training.md").read_text(encoding="utf-8")
    (tmp_path / "linear.py").write_text(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)[-1])
    (tmp_path / "linear.toml").write_text('architecture = "linear"\nlosses = { mse = 1 }')
    monkeypatch.setattr(architectures, "__path__", [str(tmp_path)])
    model = load_recipe(tmp_path / "linear.toml").build()
    assert model(torch.zeros(2, 30, 66), torch.zeros(2, 40, 66)).shape == (2, 40, 66)


def test_the_backward_encoder_reads_the_oldest_frame_last():
    model, history = small("bidirectional")
    read = []
    model.backwards.read = lambda frames, read_on=model.backwards.read: read.append(frames) or read_on(frames)
    older = history.clone()
    older[:, 0] += 0.1
    assert not torch.equal(model.encode(history), model.encode(older))
    assert (read[0] != read[1]).any(dim=(0, 2)).tolist() == [False] * 10 + [True]


def test_cosines_are_scipys_dct():
    from scipy.fft import dct

    np.testing.assert_allclose(cosines(5, 12), dct(np.eye(12), axis=0, norm="ortho")[:5], atol=1e-6)
