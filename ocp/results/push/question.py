"""What was asked about a push."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ocp.files.disk import AnyPath
from ocp.motion import Motion
from ocp.push.inverse import Answer


@dataclass(frozen=True, eq=False)
class Question:
    """What was asked: "simulate", "explain" or "largest". The last two have an `answer`."""

    kind: str
    scene: AnyPath | None
    model: AnyPath | None
    settings: Mapping[str, Any] = field(default_factory=dict)
    answer: Answer | None = None
    recorded: tuple[Motion, ...] = ()
