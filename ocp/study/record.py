"""What passes between a sweep and whatever solves its cases."""

from typing import Literal, NamedTuple

from pydantic import BaseModel

RECORD = "case.json"
Status = Literal["solved", "no solution", "out of range", "error", "pending"]
# A case's folder by file name, so that no file system has to be shared. It always holds the record.
Files = dict[str, bytes]


class Job(NamedTuple):
    name: str
    task: str
    max_iterations: int | None


class Record(BaseModel):
    """How a case ended. `files` has the SHA-256 of each file of its result."""

    format_version: Literal[1] = 1
    case: str
    status: Status
    reason: str = ""
    audit_passed: bool | None = None
    outcomes: dict[str, float] = {}
    knee: list[float] = []
    files: dict[str, str] = {}

    def as_files(self) -> Files:
        return {RECORD: self.model_dump_json().encode() + b"\n"}
