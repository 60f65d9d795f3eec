from collections.abc import Sequence

from ocp.synthesis.devices.motor import Motor


def AssistiveTorque(
    coordinate: str,
    torque: float | Sequence[float] | None = None,
    *,
    most: float | None = None,
    times: Sequence[float] = (),
    during: tuple[float, float] | None = None,
    fade: float = 0.05,
) -> Motor:
    """A massless `ocp.devices.Motor` at one coordinate.

    Args:
        coordinate: one of `body.coordinate_names`, such as "knee_angle_r".
        torque: in N·m: a number, or one for each of `times`.
        most: in place of `torque`, the solver chooses it, up to this many N·m either way.
        times: in seconds.
        during: (start, end) in seconds, to act only then.
        fade: the seconds over which it fades in and out.
    """
    return Motor(coordinate, torque, most=most, times=times, during=during, fade=fade)
