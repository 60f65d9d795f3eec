"""Solves one case, from nothing but its own task file and inputs."""

import hashlib
import tempfile
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path

from ocp.api.synthesis import synthesize
from ocp.errors import InputError, NoSolutionError
from ocp.results.motion.result import Result
from ocp.study.outcomes import knee_curve, outcomes
from ocp.study.record import Files, Job, Record
from ocp.synthesis.task_file import load_task

TASK = "task.toml"


def run_job(job: Job, work: Callable[[Job, Path], Files]) -> Files:
    """`work` gets an empty folder but for the job's inputs."""
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for name, content in job.inputs.items():
                assert isinstance(content, bytes)
                Path(scratch, name).parent.mkdir(exist_ok=True)
                Path(scratch, name).write_bytes(content)
            return work(job, Path(scratch))
    except Exception as error:  # one case must not end the study
        reason = "".join(traceback.format_exception_only(error)).strip()
        return Record(case=job.name, status="error", reason=reason).as_files()


def solve_case(job: Job, scratch: Path) -> Files:
    (scratch / TASK).write_text(job.task, encoding="utf-8")
    task = load_task(scratch / TASK)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Audit failed")  # the row says it
            # Its neighbours are the shipped precedents: another case would make it depend on the grid.
            result = synthesize(task, max_iterations=job.max_iterations, progress=False)
    except NoSolutionError as error:
        return Record(case=job.name, status="no solution", reason=str(error)).as_files()
    except InputError as error:
        return Record(case=job.name, status="out of range", reason=str(error)).as_files()
    passed = result.summary["audit"]["passed"]
    record = Record(
        case=job.name,
        status="solved",
        reason=result.verdict if passed is False else "",
        audit_passed=passed,
        outcomes=outcomes(result),
        knee=knee_curve(result),
    )
    return result_files(result, record, scratch, {TASK: job.task.encode()})


def result_files(result: Result, record: Record, scratch: Path, others: Files) -> Files:
    """A solved case's folder, with a record that vouches for each file."""
    files = {path.name: path.read_bytes() for path in result.save(scratch / "result").iterdir()} | others
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return files | record.model_copy(update={"files": digests}).as_files()
