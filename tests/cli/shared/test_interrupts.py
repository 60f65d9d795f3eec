"""Ctrl-C on a real process, which waits for it at a chosen point so that no test depends on timing."""

import signal
import subprocess
import sys

import pytest

PROGRAM = """
import signal, sys, time
from ocp.cli import main

def wait(*_, **__):
    print("waiting", flush=True)
    time.sleep(60)

def wait_and_swallow(*_):
    try:
        wait()
    except BaseException as error:
        raise ImportError("as an extension module would") from error

def wait_at_numpy(event, details):
    if event == "import" and details[0] == "numpy":
        wait_and_swallow()

signal.signal(signal.SIGINT, signal.default_int_handler)  # even if the tests run as a background job
{pause}
main()
"""
PAUSES = {
    "importing": "sys.addaudithook(wait_at_numpy)",
    "solving": "import ocp.nlp.ipopt; ocp.nlp.ipopt.Progress = wait",
    "saving": "import ocp.results.motion.result; ocp.results.motion.result.frame_strip = wait_and_swallow",
}


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("stage", PAUSES)
def test_ctrl_c_exits_130_and_changes_nothing(stage, earlier, snapshot):
    before = snapshot()
    program = PROGRAM.format(pause=PAUSES[stage])
    command = [sys.executable, "-c", program, "synthesize", "stand.toml", "--out", earlier]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "waiting\n"
        process.send_signal(signal.SIGINT)
        _, err = process.communicate()
    assert process.returncode == 130
    assert [line for line in err.splitlines() if ": iteration " not in line] == ["Interrupted."]
    assert snapshot() == before
