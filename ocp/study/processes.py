"""Solves cases in worker processes on this machine.

The standard pools will not do: one dead worker breaks or hangs them, their workers outlive a killed parent,
and they run the user's script again.
"""

import os
import subprocess
import sys
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Pipe, wait
from pathlib import Path

from ocp.study.record import Files, Job, Record

ATTEMPTS = 3
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def solve_locally(
    jobs: Sequence[Job], processes: int, scratch: Path, wanted: Callable[[], bool] = lambda: True
) -> Generator[tuple[Job, Files], None, None]:
    """Each job with its files, as it finishes. The workers end when it is closed or no longer `wanted`."""
    waiting, deaths = deque(jobs), Counter[str]()
    workers: list[_Worker] = []
    try:
        while (waiting or workers) and wanted():
            while waiting and len(workers) < processes:
                workers.append(_Worker(scratch))
                workers[-1].give(waiting.popleft())
            ready = wait([worker.connection for worker in workers], timeout=0.5)
            for worker in [worker for worker in workers if worker.connection in ready]:
                job, files = worker.job, worker.take()
                if files is not None and waiting:
                    worker.give(waiting.popleft())
                else:
                    worker.end()
                    workers.remove(worker)
                if files is not None:
                    yield job, files
                    continue
                deaths[job.name] += 1
                if deaths[job.name] < ATTEMPTS:
                    waiting.append(job)
                else:
                    yield job, _died(job, worker.process.returncode)
    finally:
        for worker in workers:
            worker.end()


def _died(job: Job, status: int) -> Files:
    how = f"by signal {-status}" if status < 0 else f"with exit status {status}"
    reason = f"Its worker died {ATTEMPTS} times, last {how}. If memory ran out, use fewer jobs."
    return Record(case=job.name, status="error", reason=reason).as_files()


class _Worker:
    job: Job

    def __init__(self, scratch: Path) -> None:
        self.connection, theirs = Pipe()
        settings = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "TMPDIR": str(scratch)}
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "ocp.study.worker", str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | settings | dict.fromkeys(_THREAD_LIMITS, "1"),
                start_new_session=True,  # Ctrl-C is for the parent to act on
            )

    def give(self, job: Job) -> None:
        self.job = job
        with suppress(ConnectionError):  # `take` finds that it has died
            self.connection.send(job.packed())

    def take(self) -> Files | None:
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            # A Python that is exiting closes the socket first. Its own status says more than our kill's.
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(2)
            return None

    def end(self) -> None:
        with self.process, self.connection:
            self.process.kill()
