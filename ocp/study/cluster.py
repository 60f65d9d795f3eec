"""Solves cases on a Dask cluster. Tasks and recordings go out, and result folders come back, as bytes."""

import pickle
import tempfile
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ocp.errors import InputError
from ocp.study.processes import solve_locally
from ocp.study.record import Files, Job, Record

CONNECT_SECONDS = 15.0
_MOST_SUBMITTED, _MOST_BYTES_SUBMITTED = 2000, 2**30
_POLL_SECONDS, _SECONDS_BETWEEN_ROLL_CALLS = 0.1, 5.0


@contextmanager
def connected(address: str, release: str) -> Iterator[Any]:
    """A client of the scheduler, all of whose present workers have this `release`."""
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install it with: pip install 'human-ocp[cluster]'"
        ) from None
    try:
        if not address.startswith("inproc://"):
            get_address_host_port(address)  # the client would wait out its timeout on a malformed one
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({str(error) or type(error).__name__}). "
            "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        ) from None
    try:
        with _reaching(address):
            # A worker that fails to answer is checked with its first case, like one that joins later.
            answers = client.run(_portable(), release, None, on_error="ignore")
        for answer in answers.values():
            _accepted(answer)
        yield client
    finally:
        client.close()


def solve_on_cluster(
    client: Any, jobs: Sequence[Job], release: str, limit: int | None, say: Callable[[str], None]
) -> Generator[tuple[Job, Files], None, None]:
    """Each job with its files, as it finishes. Dask itself hands a dead worker's cases to the others."""
    waiting, solve, address = deque(jobs), _portable(), client.scheduler.address
    running: dict[Any, Job] = {}
    sizes: dict[str, int] = {}
    had_workers, roll_call = True, 0.0
    while waiting or running:
        with _reaching(address):
            while (
                waiting
                and len(running) < (limit or _MOST_SUBMITTED)
                and sum(sizes.values()) < _MOST_BYTES_SUBMITTED
            ):
                job = waiting.popleft()
                packed = job.packed()
                sizes[job.name] = len(pickle.dumps(packed))
                key = f"ocp-{uuid.uuid4().hex}"
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")  # a recording, sent only once
                    running[client.submit(solve, release, list(packed), key=key)] = job
            done = [future for future in running if future.done()]
            if not done and time.monotonic() > roll_call:
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    say(f"The scheduler at {address} has no workers. Waiting for one.")
                had_workers, roll_call = has_workers, time.monotonic() + _SECONDS_BETWEEN_ROLL_CALLS
        for future in done:
            job = running.pop(future)
            del sizes[job.name]
            with _reaching(address):
                files = _files(future, job)
            future.release()
            yield job, files
        if not done:
            time.sleep(_POLL_SECONDS)


def _files(future: Any, job: Job) -> Files:
    if future.status == "error":
        error = future.exception()
        return Record(case=job.name, status="error", reason=f"{type(error).__name__}: {error}").as_files()
    return _accepted(future.result())


def _accepted(answer: Files | str) -> Files:
    if isinstance(answer, str):
        raise InputError(answer)
    return answer


@contextmanager
def _reaching(address: str) -> Iterator[None]:
    from distributed.client import ClosedClientError

    try:
        yield
    except (OSError, CancelledError, ClosedClientError):
        raise InputError(
            f"Lost the scheduler at {address}. The finished cases are kept; run again for the rest."
        ) from None


def _portable() -> Callable[[str, list[Any] | None], Files | str]:
    """Dask sends a nested function by value, so it runs even where human-ocp is missing or older."""

    def solve(wanted: str, job: list[Any] | None, dask_worker: Any = None) -> Files | str:
        from distributed import get_worker

        worker = dask_worker or get_worker()
        try:
            from ocp.study.release import release

            found = f"human-ocp {release()}"
        except ImportError:
            found = "no human-ocp with studies"
        if found != f"human-ocp {wanted}":
            return (
                f"The worker at {worker.address} has {found}, and this is human-ocp {wanted}. "
                "Install the same one on every worker."
            )
        if job is None:
            return {}
        from ocp.study.cluster import solve_on_worker

        return solve_on_worker(worker, job)

    return solve


def solve_on_worker(worker: Any, job: list[Any]) -> Files:
    """In a process of its own: the solver is not thread-safe, and a thread could not be stopped."""
    task = worker.state.tasks[worker.get_current_task()]
    with tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch:
        with closing(
            solve_locally([Job(*job)], 1, Path(scratch), lambda: task.state != "cancelled")
        ) as solved:
            for _, files in solved:
                return files
        raise RuntimeError("The case was cancelled.")
