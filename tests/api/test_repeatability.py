import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import threadpoolctl

import ocp
from ocp.nlp import mapped

PROGRAM = """
import sys, numpy, ocp
result = ocp.synthesize(ocp.load_task("gait"), progress=False)
numpy.savez(sys.argv[1], q=result.q, tau=result.tau, contact_forces=result.contact_forces)
"""


@pytest.mark.usefixtures("result")
def test_neither_earlier_solves_nor_threads_change_a_bit(tmp_path, monkeypatch):
    alone = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([sys.executable, "-c", PROGRAM, tmp_path / "fresh.npz"], env=alone, check=True)

    task = ocp.load_task("gait")
    # Besides the fixture's solve for another body, one whose derivatives are there to be used again.
    with pytest.raises(ocp.NoSolutionError):
        ocp.synthesize(ocp.load_task("gait", speed=1.1), max_iterations=2, progress=False)
    monkeypatch.setattr(mapped, "most_threads", lambda: 3)
    with threadpoolctl.threadpool_limits(2):
        result = ocp.synthesize(task, progress=False)
    with np.load(tmp_path / "fresh.npz") as fresh:
        for name in fresh.files:
            assert fresh[name].tobytes() == getattr(result, name).tobytes(), name


def test_the_parts_of_the_time_are_saved_and_may_be_absent(saved, tmp_path):
    file = shutil.copytree(saved, tmp_path / "older") / "summary.json"
    summary = json.loads(file.read_text(encoding="utf-8"))
    parts = [summary["seconds"].pop(part) for part in ("derivatives", "linear_solver")]
    assert 0 < min(parts) <= sum(parts) < summary["seconds"]["solve"]
    file.write_text(json.dumps(summary), encoding="utf-8")
    assert ocp.load_result(file.parent).summary["seconds"]["derivatives"] is None
