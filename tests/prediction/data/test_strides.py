from dataclasses import replace

import numpy as np
import pytest

from ocp.motion.cutting import pick
from ocp.prediction.data.corpus import Clip, Entry
from ocp.prediction.data.strides import steady_walks

ENTRY = Entry("walk.bvh", "one", "walk", "train")


def test_a_stride_is_repeated_at_its_speed_with_no_jolt(march):
    recorded = march(30)
    walks = [clip.motion for clip in steady_walks([Clip(ENTRY, recorded)], 150)]
    assert walks
    usual = np.abs(np.diff(recorded.positions, 2, axis=0)).max()
    for walk in walks:
        assert len(walk.time) > 150
        travel = (walk.root_positions[-1] - walk.root_positions[0]) / walk.time[-1]
        assert travel == pytest.approx([1, 0, 0], abs=1e-3)
        assert np.abs(np.diff(walk.positions, 2, axis=0)).max() < 2 * usual


def test_marching_on_the_spot_or_slowing_down_is_no_steady_walk(march):
    walk = march(30)
    on_the_spot = replace(walk, root_positions=walk.root_positions * (0, 1, 1))
    stopping = pick(walk, np.minimum(np.arange(len(walk.time)), 20), 0.0)
    assert not list(steady_walks([Clip(ENTRY, on_the_spot), Clip(ENTRY, stopping)], 150))
