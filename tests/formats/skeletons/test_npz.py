import numpy as np
import pytest

import ocp
from ocp.formats.skeletons import npz


def read(tmp_path, **changes):
    arrays = {"time": [0, 0.02], "joint_names": ["a"], "positions": np.ones((2, 1, 3)), "format_version": 1}
    np.savez(tmp_path / "a.npz", **arrays | changes)
    return ocp.read(tmp_path / "a.npz")


@pytest.mark.parametrize("version", [0, -1, 0.5])
def test_a_version_that_never_was_is_refused(tmp_path, version):
    with pytest.raises(ocp.InputError, match=r"a\.npz.*no release wrote"):
        read(tmp_path, format_version=version)


def test_an_older_version_opens(tmp_path, monkeypatch):
    monkeypatch.setattr(npz, "FORMAT_VERSION", 2)
    assert read(tmp_path).names == ("a",)


@pytest.mark.parametrize("fps", [0, 1e-300, 1e300])
def test_the_times_stand_in_for_an_absurd_rate(tmp_path, fps):
    assert read(tmp_path, fps=fps).fps == 50
    with pytest.raises(ocp.InputError, match="--fps"):
        read(tmp_path, fps=fps, time=[0, 1e-12])
