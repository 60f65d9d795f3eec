"""Runs every example script and every notebook, each in an empty folder."""

import ast
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
SAYS = {
    "07": "unit is 0.01 m, and its up axis y",
    "09": "report.html",
    "10": "At 2.4 s",
    "11": "Hold it at",
    "12": "collide",
    "13": "person_4 by",
    "14": "best explains",
    "15": "at most 0.1 m",
    "20": "cm from the truth",
    "21": "Arrived at",
}


def run_python(*arguments, folder):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Audit failed" not in done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_an_example_checks_its_result_and_says_something(script, tmp_path):
    assert any(isinstance(node, ast.Assert) for node in ast.parse(script.read_text(encoding="utf-8")).body)
    said = run_python(script, folder=tmp_path)
    assert said.strip() and SAYS.get(script.name[:2], "") in said


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_a_plot_and_playback(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "store it without outputs"
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    assert any("viewer" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert not list(tmp_path.iterdir())
