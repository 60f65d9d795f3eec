"""Tasks described in TOML, or by the name of a motion."""

from ocp.synthesis.task_file.load import load_task

__all__ = ["load_task"]
