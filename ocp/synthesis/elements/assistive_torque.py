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
    """A massless `ocp.devices.Motor` at one `coordinate`.

    `torque` and `most` (N·m), and `times`, `during` and `fade` (s), are the motor's.
    """
    return Motor(coordinate, torque, most=most, times=times, during=during, fade=fade)
