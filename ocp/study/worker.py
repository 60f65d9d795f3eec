"""The program of a worker process: solves each job that arrives on the socket named by its argument."""

import os
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection


def main() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Only now, so that the parent is already watched while the solver loads.
    from ocp.study.solving import run_job, solve_case
    from ocp.study.trials.solving import track_trial

    with Connection(int(sys.argv[1])) as connection, suppress(EOFError, ConnectionError):
        while True:
            job = connection.recv()
            connection.send(run_job(job, track_trial if job.kind == "tracking" else solve_case))


def _end_with_parent() -> None:
    """Nothing is ever written to stdin. It closes when the parent ends, even by SIGKILL."""
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
