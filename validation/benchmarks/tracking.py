"""Tracking time per second of recording, and how time and memory grow at ten times the length.

    python validation/benchmarks/tracking.py

The recording is a synthesized stride, repeated. Each length is tracked in a fresh process.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from whole_process import peak_megabytes

import ocp

STRIDES = (5, 50)
BUDGET = 5.0  # s per second of recording


def measure(path: str) -> None:
    recording = ocp.read(path)
    started = time.perf_counter()
    ocp.track(recording, mass=73, progress=False)
    megabytes = peak_megabytes()
    print(recording.time[-1], time.perf_counter() - started, megabytes)


def main() -> int:
    body = ocp.Body()
    gait = ocp.synthesize(ocp.tasks.gait(body), progress=False)
    stride, rows = gait.q[-1] - gait.q[0], []
    with tempfile.TemporaryDirectory() as scratch:
        for count in STRIDES:
            path = Path(scratch) / f"{count}.bvh"
            q = np.concatenate([gait.q[:-1] + lap * stride for lap in range(count)])
            ocp.write(body.motion(q[::2], gait.fps / 2), path)
            output = subprocess.run(
                [sys.executable, __file__, str(path)], capture_output=True, text=True, check=True
            )
            rows.append([float(word) for word in output.stdout.split()])
            length, seconds, megabytes = rows[-1]
            print(f"{length:5.1f} s of recording: {seconds / length:.2f} s per second, {megabytes:.0f} MB")
    growth = np.divide(rows[1], rows[0])
    print("{:.1f} times the length takes {:.1f} times the time and {:.1f} times the memory.".format(*growth))
    return any(seconds > BUDGET * length for length, seconds, _ in rows) or bool(
        growth[1:].max() > 1.25 * growth[0]
    )


if __name__ == "__main__":
    sys.exit(measure(sys.argv[1]) if len(sys.argv) > 1 else main())
