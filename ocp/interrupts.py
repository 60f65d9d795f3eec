"""Ctrl-C reaches a Python caller as a `KeyboardInterrupt`, wherever it comes.

CasADi, and an extension module that is loading, swallow an exception that is raised inside them, or turn it
into another. So there it is held back until they return.
"""

import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")
_SWALLOWING = ("casadi", "importlib")


def interruptible(function: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """For every public call that uses CasADi. A program's own signal handler is left in charge."""

    @functools.wraps(function)
    def guarded(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Returned:
        if _handler() is not signal.default_int_handler:
            return function(*arguments, **keywords)
        watch = _Watch(sys._getframe())
        try:
            signal.signal(signal.SIGINT, watch)
            return function(*arguments, **keywords)
        finally:
            watch.entry = None
            signal.signal(signal.SIGINT, signal.default_int_handler)
            if watch.pressed and not isinstance(sys.exception(), KeyboardInterrupt):
                raise KeyboardInterrupt from None

    return guarded


@contextmanager
def diverting_interrupts(stop: Callable[[], None]) -> Iterator[None]:
    """For a long stay in CasADi, such as a solve: Ctrl-C calls `stop`, which has to end it."""
    before = _handler()
    if before is not signal.default_int_handler and not isinstance(before, _Watch):
        yield
        return
    if isinstance(before, _Watch) and before.pressed:
        raise KeyboardInterrupt
    try:
        signal.signal(signal.SIGINT, lambda *_: stop())
        yield
    finally:
        signal.signal(signal.SIGINT, before)


class _Watch:
    """The signal handler for as long as the frame `entry` runs."""

    def __init__(self, entry: FrameType) -> None:
        self.entry: FrameType | None = entry
        self.pressed = False

    def __call__(self, _: int, frame: FrameType | None) -> None:
        is_repeated, self.pressed, caller = self.pressed, True, None
        if self.entry is None:
            return
        while frame is not None and frame is not self.entry:
            if frame.f_globals.get("__name__", "").partition(".")[0] in _SWALLOWING:
                caller = frame.f_back
            frame = frame.f_back
        if caller is None or is_repeated:
            raise KeyboardInterrupt

        def raise_once_back(frame: FrameType, event: str, _: object) -> None:
            if frame is caller or (event == "call" and frame.f_back is caller):
                raise KeyboardInterrupt  # which also takes this hook off

        sys.setprofile(raise_once_back)


def _handler() -> object:
    """Only the main thread gets signals."""
    return signal.getsignal(signal.SIGINT) if threading.current_thread() is threading.main_thread() else None
