import json

import pytest

STAND = """
duration = 0.5
footsteps = [{ side = "right", during = [0, 0.5] }, { side = "left", during = [0, 0.5] }]
[body]
height = 1.6
mass = 50
[mesh]
spacing = 0.125
[[constraints]]
type = "standing"
at = 0
[[constraints]]
type = "standing"
at = 0.5
"""


@pytest.fixture(autouse=True)
def stand_file(tmp_path, monkeypatch):
    """Half a second of standing, as stand.toml in an otherwise empty working directory."""
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "stand.toml"
    path.write_text(STAND)
    return path


@pytest.fixture
def earlier(request, tmp_path):
    """A folder that counts as an earlier synthesis, or a result of the kind that a test gives it."""
    folder = tmp_path / "earlier"
    folder.mkdir()
    summary = {"format_version": 1, "kind": getattr(request, "param", "synthesis")}
    (folder / "summary.json").write_text(json.dumps(summary))
    (folder / ".ocp-files.json").write_text('{"format_version": 1, "files": ["report.html", "summary.json"]}')
    (folder / "report.html").write_text("the earlier report")
    return folder


@pytest.fixture
def snapshot(tmp_path):
    """Gives every path below the working directory, with its contents."""
    return lambda: {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
