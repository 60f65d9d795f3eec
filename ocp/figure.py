"""One line of an audit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """The worst `value` over the motion, in `unit`, and the `time` at which it occurs (None for an RMS).

    `limit` is the most that a physically complete motion may show; None where nothing is promised.
    """

    name: str
    description: str
    value: float
    unit: str
    limit: float | None
    time: float | None

    @property
    def passed(self) -> bool:
        return self.limit is None or self.value <= self.limit
