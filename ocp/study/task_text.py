"""Writes a task's values as TOML: what a worker is sent, and what tells one case from another."""

import json
import re
from collections.abc import Mapping
from typing import Any


def task_text(values: Mapping[str, Any]) -> str:
    return "".join(f"{entry}\n" for entry in _entries(values))


def value_text(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entries(value))} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(value_text, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    return str(value)


def canonical(value: Any) -> Any:
    """With sorted keys, and 2 for 2.0, since neither changes the task."""
    if isinstance(value, Mapping):
        return {key: canonical(value[key]) for key in sorted(value)}
    if isinstance(value, tuple):
        return tuple(map(canonical, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _entries(values: Mapping[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else value_text(key)} = {value_text(value)}"
        for key, value in values.items()
    ]
