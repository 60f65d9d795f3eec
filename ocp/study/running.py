"""Runs a study's jobs, in local processes or on a cluster, and keeps each as it finishes."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager

from ocp.errors import InputError, check_whole
from ocp.nlp.mapped import usable_cores
from ocp.study.cluster import connected, solve_on_cluster
from ocp.study.folder import StudyFolder
from ocp.study.processes import solve_locally
from ocp.study.record import Job, Record

_SECONDS_BETWEEN_OVERVIEWS = 30.0


def check_workers(jobs: int | None, scheduler: str | None) -> None:
    if jobs is not None:
        check_whole("jobs", jobs, 1)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler must be an address, such as tcp://HOST:8786, not {scheduler!r}.")


@contextmanager
def running(
    folder: StudyFolder, release: str, scheduler: str | None, jobs: int | None, say: Callable[[str], None]
) -> Iterator[Callable[[Sequence[Job]], Iterator[Record]]]:
    """Holds the folder, and gives a function that runs jobs and stores them. Its workers end with this."""
    folder.check()
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler, release))
        stack.enter_context(folder.claimed())

        def solve(missing: Sequence[Job]) -> Iterator[Record]:
            if client is None:
                solving = solve_locally(missing, jobs or usable_cores(), folder.scratch)
            else:
                solving = solve_on_cluster(client, missing, release, jobs, say)
            for job, files in stack.enter_context(closing(solving)):
                yield folder.store(job.name, files)

        yield solve


@contextmanager
def keeping_current(write: Callable[[], None], changes: bool = True) -> Iterator[Callable[[], None]]:
    """Gives a function that writes the table again if it is old. With `changes`, it is also written last."""
    write()  # at once, so that a kill never leaves the table of another study
    written = time.monotonic()

    def refresh() -> None:
        nonlocal written
        if time.monotonic() - written > _SECONDS_BETWEEN_OVERVIEWS:
            write()
            written = time.monotonic()

    try:
        yield refresh
    finally:
        if changes:
            write()
