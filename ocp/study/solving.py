"""Solves one case, from nothing but its own task file."""

import hashlib
import tempfile
import traceback
import warnings
from pathlib import Path

from ocp.api.synthesis import synthesize
from ocp.errors import InputError, NoSolutionError
from ocp.study.outcomes import knee_curve, outcomes
from ocp.study.record import Files, Job, Record
from ocp.synthesis.task_file import load_task

TASK = "task.toml"


def solve_case(job: Job) -> Files:
    try:
        with tempfile.TemporaryDirectory() as scratch:
            return _solve(job, Path(scratch))
    except Exception as error:  # one case must not end the study
        reason = "".join(traceback.format_exception_only(error)).strip()
        return Record(case=job.name, status="error", reason=reason).as_files()


def _solve(job: Job, scratch: Path) -> Files:
    (scratch / TASK).write_text(job.task, encoding="utf-8")
    task = load_task(scratch / TASK)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Audit failed")  # the row says it
            # Never from a neighbour's result, which would make this one depend on the grid.
            result = synthesize(task, max_iterations=job.max_iterations, progress=False)
    except NoSolutionError as error:
        return Record(case=job.name, status="no solution", reason=str(error)).as_files()
    except InputError as error:
        return Record(case=job.name, status="out of range", reason=str(error)).as_files()
    files = {path.name: path.read_bytes() for path in result.save(scratch / "result").iterdir()}
    files[TASK] = job.task.encode()
    passed = result.summary["audit"]["passed"]
    record = Record(
        case=job.name,
        status="solved",
        reason=result.verdict if passed is False else "",
        audit_passed=passed,
        outcomes=outcomes(result),
        knee=knee_curve(result),
        files={name: hashlib.sha256(content).hexdigest() for name, content in files.items()},
    )
    return files | record.as_files()
