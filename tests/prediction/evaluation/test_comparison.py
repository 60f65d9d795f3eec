"""Compares made-up networks on a statue that glides or spins, where every figure can be worked out."""

import json
import shutil
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from typer.testing import CliRunner

import ocp
from ocp.cli.app import app
from ocp.prediction.data.corpus import Clip, Entry
from ocp.prediction.evaluation.comparison import compare
from ocp.prediction.evaluation.comparison_tables import comparison_markdown
from ocp.prediction.evaluation.markup import escaped
from ocp.prediction.model.metrics import angle_error
from ocp.prediction.model.network import shipped_networks
from ocp.prediction.model.state import relative_size

SKELETON = ocp.Body().skeleton
MS = np.array([80, 160, 320, 400, 1000])


@dataclass(eq=False)
class Coasting:
    """Goes on at `share` of the last velocity."""

    name: str
    share: float
    history: int = 12
    file_bytes: int = 2_500_000
    weights: int = 1234
    spread: object = None

    def encode(self, states, bones):
        return states

    def rollout(self, states, delta):
        steps = np.arange(1, len(delta) + 1)[:, None]
        return SimpleNamespace(states=states[-1] + self.share * steps * (states[-1] - states[-2]))


def statue(speed=0.0, spin=0.0, frames=60, subject="a", category="glide"):
    time = np.arange(frames)[:, None] / 30
    rotations = np.tile(np.eye(3), (frames, 21, 1, 1))
    rotations[:, 0] = Rotation.from_euler("z", np.pi + spin * (time - 1.1)).as_matrix()
    motion = ocp.Motion(SKELETON, 30, (0, 0, 1) + time * (speed, 0, 0), rotations)
    return Clip(Entry("", subject, category, "val"), motion)


def test_figures_of_a_glide_at_one_metre_a_second():
    result = compare([Coasting("slow", 0.75), Coasting("backwards", -1)], [statue(speed=1)])
    zero, constant, _, slow, backwards = result["methods"].values()
    assert zero["world_mm"] == pytest.approx(MS)
    assert zero["root_relative_mm"] + constant["world_mm"] == pytest.approx([0] * 10, abs=1e-6)
    assert slow["world_mm"] == pytest.approx(MS / 4)
    assert (slow["world_ratio"], slow["root_relative_ratio"]) == (pytest.approx([0.25] * 5), [None] * 5)
    assert slow["beats_zero_velocity"] == {"world": True, "root_relative": False}
    assert not backwards["beats_zero_velocity"]["world"]
    recordings = {"jump_mm": 1000 / 30, "velocity_jump_m_s": 0, "foot_skate_m_s": 1}
    assert result["recordings"] == pytest.approx(recordings, abs=1e-9)
    assert [slow[key] for key in recordings] == pytest.approx([25, 0.25, 0.75])
    assert (slow["file_mb"], slow["weights"]) == (2.5, 1234)
    assert json.loads(json.dumps(result, allow_nan=False)) == result


def test_figures_of_a_spin_through_half_a_turn():
    clip = statue(spin=1)
    half = compare([Coasting("half", 0.5)], [clip])["methods"]["half"]
    assert half["angle_rad"] == pytest.approx([0.05, 0.1, 0.15, 0.2])
    assert half["angle_summed_rad"] == pytest.approx([n * (n + 1) / 2 * 0.5 / 60 for n in (6, 12, 18, 24)])
    radius = np.linalg.norm(clip.motion.positions[0, :, :2], axis=1).mean()
    assert half["root_relative_mm"][-1] == pytest.approx(1000 * radius * 2 * np.sin(0.25))


def test_angle_error_is_the_norm_over_joints_even_at_the_seam_and_in_gimbal_lock():
    one = Rotation.from_euler("xyz", [[0, 0, np.pi - 0.15], [0, np.pi / 2 - 0.2, 0]]).as_matrix()
    other = Rotation.from_euler("xyz", [[0, 0, 0.15 - np.pi], [0, np.pi / 2 + 0.2, 0]]).as_matrix()
    assert angle_error(one, other) == pytest.approx(0.5)


def test_groups_and_the_longest_history():
    clips = [statue(1, frames=80), statue(3, frames=70, subject="b", category=""), statue(9, subject="c")]
    assert compare([Coasting("short", 1)], clips)["windows"] == 3 + 2 + 1
    result = compare([Coasting("short", 0.5), Coasting("long", 0.5, history=40)], clips)
    assert result["methods"]["short"]["world_mm"][-1] == pytest.approx((500 + 500 + 1500) / 3)
    assert {
        name: (group["windows"], round(group["methods"]["short"]["world_mm"][3]))
        for name, group in (result["by_subject"] | result["by_category"]).items()
    } == {"a": (2, 200), "b": (1, 600), "glide": (2, 200)}
    with pytest.raises(ocp.InputError, match="lasts the 3 s"):
        compare([Coasting("longer", 1, history=60)], clips)


def test_regions_are_scored_against_the_truth():
    """The error is half a metre a second, and the radius a constant 0.3 m."""
    radii = SimpleNamespace(
        frames_needed=lambda steps: steps, radii=lambda past, ahead, _: np.full((1, 30, 26), 0.3)
    )
    own = compare([Coasting("half", 0.5, spread=radii)], [statue(speed=1)])["methods"]["half"]
    assert own["region_holds"] == [1, 0]
    assert own["region_radius_mm"] == pytest.approx([300 * relative_size(SKELETON)] * 2)


def test_a_forecast_that_is_not_a_number_names_its_network():
    with pytest.raises(ocp.InputError, match="network wild forecasts"):
        compare([Coasting("tame", 1), Coasting("wild", np.nan)], [statue(1)])


def test_names_stay_distinct_and_stay_text():
    networks = [Coasting(name, 0.5) for name in ("a|b", "a|b", "zero velocity")]
    result = compare(networks, [statue(1, subject="<b>\n# x")])
    assert result["networks"] == ["a|b", "a|b (2)", "zero velocity (2)"]
    text = comparison_markdown(result)
    rows = [[cell.strip() for cell in line[2:-2].split(" | ")] for line in text.splitlines()]
    without_ridge = [row[:4] + row[5:] for row in rows]
    assert [r"\<b\>\\n\# x", "1", "400 / 1000", "0 / 0", *["200 / 500"] * 3] in without_ridge
    assert [r"a\|b (2)", *(f"{ms / 2:.1f} (0.50)" for ms in MS), "yes"] in rows
    assert escaped("walk_other _a_ [b](c)") == r"walk_other \_a\_ \[b\](c)"


@pytest.fixture
def workplace(tmp_path, monkeypatch, march):
    monkeypatch.chdir(tmp_path)
    ocp.write(march(30), "data/march.bvh")
    for folder in ("one", "two"):
        (tmp_path / folder).mkdir()
        shutil.copy(shipped_networks()["vred"], f"{folder}/net.onnx")
    return tmp_path


def test_the_command_compares_files_of_one_name_and_all_shipped_networks(workplace):
    chosen = ["--network", "one/net.onnx", "--network", "two/net.onnx", "--network", "all"]
    assert CliRunner().invoke(app, ["evaluate", "--data", "data", *chosen, "--out", "out"]).exit_code == 0
    summary = json.loads((workplace / "out/summary.json").read_text())
    assert set(summary) == {"format_version", "kind", "inputs", "comparison", "refinements"}
    assert not summary["refinements"]
    assert summary["inputs"]["networks"] == ["one/net.onnx", "two/net.onnx", *shipped_networks()]
    one, size = summary["comparison"]["methods"]["one/net.onnx"], (workplace / "one/net.onnx").stat().st_size
    assert one["world_mm"] == summary["comparison"]["methods"]["two/net.onnx"]["world_mm"]
    assert one["file_mb"] == size / 1e6
    assert size / 16 < one["weights"] < size / 4


def test_refine_overrides_the_default(workplace):
    assert "Table I" not in str(ocp.evaluate("data", refine=False, progress=False))
    both = ocp.evaluate("data", network=["vred", "one/net.onnx"], refine=True, progress=False)
    assert both.summary["refinements"]["net"]["table_1"]["all"]["windows"] == 2
    assert str(both).count("### Table I:") == 2


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (["vred", "vred"], "vred is given twice"),
        (["all", "vred"], "vred is given twice"),
        (["one/net.onnx", "two/../one/net.onnx"], "twice, the second time as two/"),
        (["vred", "gone.onnx"], "Cannot read gone.onnx"),
        (["vred", "vrd"], "Did you mean 'vred'"),
        ([], "at least one network"),
        (None, "not None"),
    ],
)
def test_a_bad_choice_of_networks_is_refused_before_the_data_is_opened(workplace, network, cause):
    with pytest.raises(ocp.InputError, match=cause):
        ocp.evaluate("no such folder", network=network)
