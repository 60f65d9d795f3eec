"""Every code block of the README and the manual runs in a fresh clone, with nothing downloaded."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [
    page.relative_to(ROOT)
    for page in sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md")])
    if "```" in page.read_text(encoding="utf-8")
]


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """The files that git tracks, with this environment standing in for the one that `make` would install."""
    if not (shutil.which("git") and shutil.which("make") and (ROOT / ".git").exists()):
        pytest.skip("needs make, git and a clone")
    folder = tmp_path_factory.mktemp("clone")
    for name in subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    (folder / ".venv/bin").mkdir(parents=True)
    (folder / ".venv/bin/ocp").symlink_to(Path(sys.executable).with_name("ocp"))
    for stamp in ("bin/pip", "bin/activate", ".installed", ".installed-dev"):
        (folder / ".venv" / stamp).touch()
    return folder


def follow(page, clone, folder):
    """Each page gets a working folder of its own, so none relies on what another left behind."""
    for entry in clone.iterdir():
        (folder / entry.name).symlink_to(entry)
    hidden = ("OCP_DATA", "VENV", "MAKEFLAGS")
    environment = {name: value for name, value in os.environ.items() if name not in hidden} | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(clone),
        "PIP_NO_INDEX": "1",
    }
    command = [sys.executable, Path(__file__).with_name("follow_page.py"), page]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_a_pages_blocks_run_in_order(page, clone, tmp_path):
    if "import opensim" in (ROOT / page).read_text(encoding="utf-8") and not importlib.util.find_spec(
        "opensim"
    ):
        pytest.skip("needs opensim")
    done = follow(page, clone, tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Audit failed" not in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("```python\nx = 1\n```\n\n```python\nassert x == 2\n```\n", "AssertionError"),
        ("```sh\nocp info missing.c3d\ntrue\n```\n", "missing.c3d"),
        ("Save `a.toml`:\n\n```toml\nx = 1\n```\n", "nothing reads a.toml"),
        ("```\nocp --help\n```\n", "cannot be run"),
    ],
)
def test_a_wrong_block_fails(text, complaint, clone, tmp_path):
    (tmp_path / "page.md").write_text(text)
    done = follow("page.md", clone, tmp_path)
    assert done.returncode != 0 and complaint in done.stderr
