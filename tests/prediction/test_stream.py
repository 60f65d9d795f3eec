"""A stream of a skeleton's frames gives what a full retargeting would."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.motion.cutting import cut
from ocp.prediction import stream


@pytest.mark.parametrize("fps", [24, 30, 100])
def test_a_calibrated_rig_follows_as_retargeting_would(march, fps, monkeypatch):
    walk, live, calls = march(fps, 4), ocp.Predictor(), []
    monkeypatch.setattr(stream, "retarget", lambda *given: calls.append(1) or ocp.retarget(*given))
    for first in range(0, len(walk.time), 6):
        live.observe(cut(walk, first, first + 6))
        if live.ready:
            streamed = live.history()
    full = live.history(walk)
    assert len(calls) == 2
    assert streamed.time == pytest.approx(full.time)
    assert np.linalg.norm(streamed.positions - full.positions, axis=2).max() < 0.01
    assert abs(streamed.rotations - full.rotations).max() < 0.1


def test_a_long_stream_keeps_its_clock_and_its_own_copy(march):
    motion, live = ocp.retarget(march(30)), ocp.Predictor()
    frame = cut(replace(motion, root_positions=motion.root_positions.copy()), 0, 1)
    for index in range(700):
        frame.root_positions[0, 0] = index / 30
        live.observe(frame)
    assert live.history().root_positions[:, 0] == pytest.approx(np.arange(670, 700) / 30)
    assert live.history(at=20).root_positions[-1, 0] == pytest.approx(20)
    with pytest.raises(ocp.InputError, match="Too little history"):
        live.history(at=5)
