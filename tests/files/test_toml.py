import pytest

from ocp.errors import InputError
from ocp.files.toml import read_toml


@pytest.mark.parametrize("line", ["", "format_version = 1", "format_version = 2"])
def test_older_versions_open(tmp_path, line):
    (tmp_path / "a.toml").write_text(f"speed = 3\n{line}")
    assert read_toml(tmp_path / "a.toml", 2).values["speed"] == 3


@pytest.mark.parametrize(
    ("version", "cause"), [("3", "Upgrade"), ("0", "no release wrote"), ("true", "whole number, not true")]
)
def test_other_versions_are_refused_at_their_line(tmp_path, version, cause):
    (tmp_path / "a.toml").write_text(f"speed = 3\nformat_version = {version}")
    with pytest.raises(InputError, match=rf"a\.toml, line 2, format_version: .*{cause}"):
        read_toml(tmp_path / "a.toml", 2)
