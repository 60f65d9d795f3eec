"""The readers of skeletons against values that other programs computed from real files."""

import json

import numpy as np
import pytest

from ocp.formats import amc, bvh
from ocp.formats.input_file import InputFile, ReadOptions


@pytest.fixture
def expected(data_dir):
    return json.loads((data_dir / "formats" / "expected.json").read_text())["files"]


@pytest.fixture
def sample(data_dir):
    def read(module, name):
        file = InputFile.open(data_dir / "formats" / name)
        assert module.recognises(file)
        return module.read(file, ReadOptions())

    return read


@pytest.mark.parametrize(("module", "part", "count"), [(bvh, ".bvh", 14), (amc, ".amc", 2)])
def test_positions(expected, sample, module, part, count):
    chosen = {name: facts for name, facts in expected.items() if part in name}
    assert len(chosen) == count
    for name, facts in chosen.items():
        motion = sample(module, name)
        assert motion.positions.shape == (facts["frames"], facts["joints"], 3), name
        assert motion.fps == pytest.approx(facts["fps"], abs=1e-3), name
        positions = motion.positions if "positions" in facts else motion.positions - motion.positions[:, :1]
        for joint, frames in (facts.get("positions") or facts["positions_relative_to_root"]).items():
            for frame, place in frames.items():
                found = positions[int(frame), motion.skeleton.index(joint)]
                np.testing.assert_allclose(found, place, atol=facts["tolerance"], err_msg=f"{name} {joint}")
