"""The errors that users are meant to see, and the checks that raise them."""

import difflib
import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

_FURTHEST = 1e6  # m


class OcpError(Exception):
    """An error whose message says everything; the command line prints it without a traceback."""


class InputError(OcpError, ValueError):
    """A file, field or argument cannot be used."""


class NoSolutionError(OcpError):
    """The solver found no solution.

    Attributes:
        violations: what its last iterate broke, worst first.
    """

    def __init__(self, message: str, violations: Iterable[object] = ()) -> None:
        super().__init__(message)
        self.violations = list(violations)


def check_name(kind: str, name: object, known: Iterable[str]) -> str:
    """Return `name`, or raise an error that suggests the nearest known one and lists them all."""
    choices = list(known)
    if isinstance(name, str) and name in choices:
        return name
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def check_number(
    field: str, value: object, lower: float = -math.inf, upper: float = math.inf, unit: str = ""
) -> float:
    """Return `value` as a float if it is a finite number within the closed range."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{field} must be a finite number, not {value!r}.")
    number = float(value)
    if lower <= number <= upper:
        return number
    least, most = (f"{float(f'{bound:.3g}'):g}" for bound in (lower, upper))  # 1000, not 1e+03
    if math.isinf(upper):
        allowed = f"at least {least}"
    elif math.isinf(lower):
        allowed = f"at most {most}"
    else:
        allowed = f"between {least} and {most}"
    raise InputError(f"{field} must be {allowed}{f' {unit}' if unit else ''}, not {number:g}.")


def check_whole(field: str, value: object, lower: int, upper: float = math.inf) -> int:
    """Return `value` as an int if it is a whole number, NumPy's included, within the closed range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not lower <= int(value) <= upper:
        allowed = f"of at least {lower}" if math.isinf(upper) else f"from {lower} to {upper}"
        raise InputError(f"{field} must be a whole number {allowed}, not {value!r}.")
    return int(value)


def check_flag(field: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{field} must be true or false, not {value!r}.")
    return value


def check_point(field: str, value: Any, axes: str = "xyz") -> Any:
    """Return `value` as a tuple of floats if it is a place, with a finite number for each of `axes`."""
    try:
        numbers = [number for number, _ in zip(value, axes, strict=True)]
    except (TypeError, ValueError):
        raise InputError(f"{field} must be ({', '.join(axes)}) in metres, not {value!r}.") from None
    return tuple(check_number(field, number, -_FURTHEST, _FURTHEST, "m") for number in numbers)


def check_version(what: object, version: object, newest: int) -> int:
    """Return a stored `format_version` if this release reads it. `what` names the file."""
    if isinstance(version, bool) or not isinstance(version, Integral) or int(version) < 1:
        raise InputError(f"{what} has the format version {version!r}, which no release wrote.")
    if int(version) > newest:
        raise InputError(
            f"{what} has format version {version}, and this release reads up to {newest}. "
            "Upgrade human-ocp to read it."
        )
    return int(version)
