"""Shows warnings and the progress of long work on stderr."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from ocp.errors import InputError
from ocp.nlp.ipopt import Listener, Progress

SECONDS_BETWEEN_LINES = 5.0


def warn(message: str) -> None:
    # A name from a file must not steer the terminal.
    print("".join(sign if sign.isprintable() else " " for sign in message), file=sys.stderr, flush=True)


def saying(progress: object) -> Callable[[str], None]:
    """What a `progress` argument that only switches lines of text on or off asks for."""
    if callable(progress):
        raise InputError("progress must be True or False here, not a function.")
    return warn if progress else lambda _: None


@contextmanager
def listening(progress: bool | Listener, title: str) -> Iterator[Listener | None]:
    """The listener that a `progress` argument asks for: the user's own, ours, or none."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else None
    else:
        with showing_progress(title) as listener:
            yield listener


@contextmanager
def showing_progress(title: str) -> Iterator[Listener]:
    """One line that is redrawn on a terminal; in a log or a notebook, a plain line every few seconds."""
    started = last_line = time.monotonic()

    def describe(step: Progress) -> str:
        if step.step:
            return f"{title}: {step.step}; {time.monotonic() - started:.0f} s so far"
        return (
            f"{title}: iteration {step.iteration}, cost {step.cost:.4g}, "
            f"violation {step.violation:.1e}, {time.monotonic() - started:.0f} s"
        )

    def log(step: Progress) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            print(describe(step), file=sys.stderr, flush=True)

    console = Console(stderr=True)
    if not console.is_interactive:
        yield log
        if last_line > started:  # or the last word would be an early iterate's violation
            warn(f"{title}: solved in {time.monotonic() - started:.0f} s")
        return
    building = Text(f"{title}: building the problem")
    with Live(building, console=console, auto_refresh=False, transient=True, redirect_stdout=False) as line:
        console.show_cursor()  # or a killed process would leave it hidden
        yield lambda step: line.update(Text(describe(step)), refresh=True)
