"""`make test-lowest` tries every dependency at its lower bound."""

import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_the_make_target_pins_all_that_a_user_installs(tmp_path):
    (tmp_path / "lowest").mkdir()
    dry_run = ["make", "--dry-run", "test-lowest", f"VENV={tmp_path}"]
    steps = subprocess.check_output(dry_run, cwd=ROOT, text=True).splitlines()
    subprocess.run(next(step for step in steps if "pyproject.toml" in step), cwd=ROOT, shell=True, check=True)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [
        entry for name, extra in project["optional-dependencies"].items() if name != "dev" for entry in extra
    ]
    pinned = (tmp_path / "lowest/versions.txt").read_text().split()
    assert {entry.partition(",")[0].replace(">=", "==") for entry in project["dependencies"] + extras} <= set(
        pinned
    )
