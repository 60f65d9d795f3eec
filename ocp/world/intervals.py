"""Spans of time."""

from collections.abc import Sequence

from ocp.arrays import Bools, Floats
from ocp.errors import InputError, check_number

SAME_TIME = 1e-6  # seconds
Interval = tuple[float, float]


def check_interval(field: str, interval: Interval) -> None:
    if not isinstance(interval, Sequence) or len(interval) != 2:
        raise InputError(f"{field} must be a pair (start, end) in seconds, not {interval!r}.")
    start, end = (check_number(field, time) for time in interval)
    if start > end:
        raise InputError(f"{field} starts at {start:g} s, after its end at {end:g} s.")


def within(times: Floats, interval: Interval) -> Bools:
    return (times >= interval[0] - SAME_TIME) & (times <= interval[1] + SAME_TIME)
