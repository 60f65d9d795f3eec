"""Ctrl-C ends the command with status 130, wherever it comes.

A KeyboardInterrupt cannot be relied on for that: CasADi and extension modules that are loading swallow
it, or turn it into another error. So the process just exits, unless it is writing files.
"""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

INTERRUPTED = 130


def exit_on_interrupt() -> None:
    # A shell starts its background jobs with the signal ignored, and they should stay so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit)


@contextmanager
def cleaning_up_on_interrupt() -> Iterator[None]:
    """Let the block unwind, and so remove its temporary files, before Ctrl-C ends the process."""
    if signal.getsignal(signal.SIGINT) is not _exit:
        yield
        return
    interrupted = False

    def unwind(*_: object) -> NoReturn:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    try:
        signal.signal(signal.SIGINT, unwind)
        yield
    finally:
        signal.signal(signal.SIGINT, _exit)
        if interrupted:
            _exit()


def _exit(*_: object) -> NoReturn:
    try:
        # Not print, which may be the very call that was interrupted.
        os.write(2, b"\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
    finally:
        os._exit(INTERRUPTED)
