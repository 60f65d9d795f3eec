import csv
import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

import ocp
from ocp.cli.app import run
from ocp.study import cluster


@pytest.fixture
def start():
    """Starts Python modules, and ends them after the test."""
    with ExitStack() as stack:

        def start(*arguments, **options):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", *arguments], **options))
            stack.callback(process.kill)
            return process

        yield start


def study(masses, top=""):
    vary = f"body.mass = {masses}\nmesh = [{{ spacing = 0.25, refinements = 0 }}]"
    Path("study.toml").write_text(f'{top}\ntask = "stand.toml"\n[vary]\n{vary}\n')
    return "study.toml"


def until(condition):
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def solvers(process):
    with suppress(psutil.NoSuchProcess):
        children = psutil.Process(process.pid).children()
        return [child for child in children if "ocp.study.worker" in child.cmdline()]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def table():
    with Path("out/table.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_kills_and_ctrl_c_lose_no_finished_case(start):
    arguments = ("ocp", "sweep", study([50, 60, 900]), "--jobs", "1", "--out", "out")
    command = start(*arguments)
    (worker,) = until(lambda: solvers(command))
    worker.suspend()  # so that no case finishes meanwhile
    try:
        with pytest.raises(ocp.InputError, match="Another sweep"):
            ocp.sweep("study.toml", "out")
        command.kill()
        command.wait()
    finally:
        worker.resume()
    until(lambda: has_ended(worker))

    command = start(
        *arguments,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    until(lambda: solvers(command))[0].kill()
    next(line for line in command.stderr if "solved in" in line)
    (worker,) = until(lambda: solvers(command))
    worker.suspend()  # so that the other case cannot finish first
    command.send_signal(signal.SIGINT)
    assert command.wait() == 130
    assert has_ended(worker)
    assert sorted(row["status"] for row in table()) == ["out of range", "pending", "solved"]
    (kept,) = Path("out/cases").iterdir()

    done = []
    extended = ocp.sweep(study([50, 55, 60]), "out", jobs=1, progress=done.append)
    assert (extended.reused, len(done)) == (1, 2)
    assert f"cases/{kept.name}" not in [row["folder"] for row in done]
    assert [extended.result(row).body.mass for row in extended.rows] == [50, 55, 60]
    assert extended.rows[0]["peak_force_bw"] == pytest.approx(1, abs=0.05)

    # Solved second a moment ago, and now alone in a new process.
    before = extended.result(done[1])
    Path("out", done[1]["folder"], "motion.npz").write_bytes(b"damaged")
    mended = ocp.sweep("study.toml", "out", progress=False)
    assert mended.reused == 2
    np.testing.assert_array_equal(mended.result(done[1]).q, before.q)


def test_a_failure_is_a_row_and_text_stays_text():
    path = study([50], 'max_iterations = 1\nvariants = [{ name = "=1+1<img src=x>" }]')
    assert run(["sweep", path, "--out", "out"]) == 1
    (row,) = table()
    assert (row["status"], row["variant"], row["cost"]) == ("no solution", "'=1+1<img src=x>", "")
    assert "iteration limit" in row["reason"]
    assert not Path("out/cases").exists()
    assert "1+1&lt;img src=x&gt;" in Path("out/report.html").read_text(encoding="utf-8")
    assert ocp.sweep(path, "out").reused == 1


def test_another_folder_is_refused(earlier):
    with pytest.raises(ocp.InputError, match="not an earlier study"):
        ocp.sweep(study([50]), earlier)


def test_without_dask_or_a_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ocp.InputError, match="No Dask scheduler answers"):
            ocp.sweep(study([50]), "out", scheduler=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(ocp.InputError, match=r"human-ocp\[cluster\]"):
            ocp.sweep(study([50]), "out", scheduler=address)
    assert not Path("out").exists()


def test_a_cluster_survives_a_killed_worker_and_refuses_another_version(start, tmp_path, monkeypatch):
    from distributed import Client

    def address():
        with suppress(OSError, ValueError):
            return json.loads(Path("scheduler.json").read_text())["address"]

    remote = tmp_path / "remote"
    remote.mkdir()
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    head = start(
        "distributed.cli.dask_scheduler", *local, "--port", "0", "--scheduler-file", "scheduler.json"
    )
    scheduler = until(address)
    options = (*local, "--no-nanny", "--nthreads", "1", "--local-directory", ".")
    workers = [start("distributed.cli.dask_worker", scheduler, *options, cwd=remote) for _ in range(2)]
    with Client(scheduler, timeout=120) as client:
        client.wait_for_workers(2, timeout=180)

    command = start("ocp", "sweep", study([50, 60]), "--scheduler", scheduler, "--out", "out")
    victim, (solver,) = until(
        lambda: next(((one, found) for one in workers if (found := solvers(one))), None)
    )
    victim.kill()
    assert command.wait(300) == 0
    until(lambda: has_ended(solver))
    assert [ocp.load_result(Path("out", row["folder"])).body.mass for row in table()] == [50, 60]

    with monkeypatch.context() as patch:
        patch.setattr(ocp, "__version__", "9.9")
        with pytest.raises(ocp.InputError, match=r"The worker at .* this is human-ocp 9\.9"):
            ocp.sweep("study.toml", "other", scheduler=scheduler)

    # Suspended, this solver can end only because its case is cancelled.
    arguments = ("ocp", "sweep", study([70]), "--scheduler", scheduler, "--out", "out")
    (survivor,) = set(workers) - {victim}
    command = start(*arguments)
    (solver,) = until(lambda: solvers(survivor))
    solver.suspend()
    try:
        command.kill()
        until(lambda: has_ended(solver))
    finally:
        with suppress(psutil.NoSuchProcess):
            solver.kill()

    command = start(*arguments, stderr=subprocess.PIPE, text=True)
    until(lambda: solvers(survivor))
    survivor.kill()
    head.kill()
    assert "Lost the scheduler" in command.communicate(timeout=180)[1]
    assert command.returncode == 2
