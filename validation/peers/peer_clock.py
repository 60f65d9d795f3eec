"""Wall and CPU time of the stages of a timed process. It runs in the peers' interpreters too."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class Clock:
    def __init__(self) -> None:
        self.seconds: dict[str, dict[str, float]] = {"wall": {}, "cpu": {}}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        wall, cpu = time.perf_counter(), time.process_time()
        yield
        self.seconds["wall"][name] = time.perf_counter() - wall
        self.seconds["cpu"][name] = time.process_time() - cpu

    def report(self, **facts: Any) -> None:
        """Leave the times and `facts` in the working folder, for `peer_runs.run`."""
        Path("report.json").write_text(json.dumps(facts | {"seconds": self.seconds}), encoding="utf-8")
