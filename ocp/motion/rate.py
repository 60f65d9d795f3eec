"""The frame rate that any recording must have. Files are held to a narrower range."""

from ocp.errors import InputError, check_number


def check_rate(fps: float) -> None:
    if check_number("fps", fps) <= 0:
        raise InputError(f"fps must be above 0, not {fps:g}.")
