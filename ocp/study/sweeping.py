"""Runs a study: solves the cases that its folder lacks, and writes the table."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from ocp.api.progress import warn
from ocp.errors import InputError, check_whole
from ocp.files.disk import AnyPath, as_path
from ocp.interrupts import interruptible
from ocp.nlp.mapped import usable_cores
from ocp.study.cluster import connected, solve_on_cluster
from ocp.study.folder import StudyFolder
from ocp.study.processes import solve_locally
from ocp.study.record import Job, Record
from ocp.study.result import Row, StudyResult, table_row, table_rows, write_overview
from ocp.study.study_file import Study, load_study

_SECONDS_BETWEEN_OVERVIEWS = 30.0


@interruptible
def sweep(
    study: Study | AnyPath,
    out: AnyPath | None = None,
    *,
    scheduler: str | None = None,
    jobs: int | None = None,
    progress: bool | Callable[[Row], None] = True,
) -> StudyResult:
    """Solve each case of a study file that the folder `out` lacks, and write its table and report there.

    Cases run in `jobs` local processes, one a core by default, or on the Dask cluster whose `scheduler`
    has this address. `progress` shows on stderr, unless it is False or a function, which gets the row of
    each case that this run solves or fails to.

    A case that fails is a row with its reason. A mistake in the file raises an `InputError` before
    anything is solved. However the run ends, the finished cases are kept.
    """
    jobs = None if jobs is None else check_whole("jobs", jobs, 1)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler must be an address, such as tcp://HOST:8786, not {scheduler!r}.")
    study = study if isinstance(study, Study) else load_study(study)
    out = Path("results", study.path.stem) if out is None else out
    folder = StudyFolder(out)
    folder.check()
    display = _Display(study, progress)
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler, study.release))
        stack.enter_context(folder.claimed())
        records = _known(study, folder)
        reused = sum(case.name in records and not case.refusal for case in study.cases)
        # By name, since two variants may come to the same task.
        tasks = {case.name: case.task for case in study.cases if case.name not in records}
        missing = [Job(name, task, study.max_iterations) for name, task in tasks.items()]
        display.start(records, reused, len(missing))
        if client is None:
            solving = solve_locally(missing, jobs or usable_cores(), folder.scratch)
        else:
            solving = solve_on_cluster(client, missing, study.release, jobs, display.say)

        # At once too, so that a kill never leaves the table of another grid.
        write_overview(folder, study, records)
        written = time.monotonic()
        if missing:
            stack.callback(write_overview, folder, study, records)
        for done, (job, files) in enumerate(stack.enter_context(closing(solving)), 1):
            records[job.name] = folder.store(job.name, files)
            display.finish(records[job.name], f"[{done}/{len(missing)}]")
            if time.monotonic() - written > _SECONDS_BETWEEN_OVERVIEWS:
                write_overview(folder, study, records)
                written = time.monotonic()
    return StudyResult(as_path(out), table_rows(study, records), reused)


def _known(study: Study, folder: StudyFolder) -> dict[str, Record]:
    records = {}
    for case in study.cases:
        if case.refusal:
            records[case.name] = Record(case=case.name, status="out of range", reason=case.refusal.reason)
        elif record := folder.finished(case.name):
            records[case.name] = record
    return records


class _Display:
    def __init__(self, study: Study, progress: bool | Callable[[Row], None]) -> None:
        self._study, self._progress = study, progress

    def say(self, text: str) -> None:
        if self._progress and not callable(self._progress):
            warn(text)

    def start(self, records: dict[str, Record], reused: int, missing: int) -> None:
        study = self._study
        self.say(f"{study.title}: {len(study.cases)} cases, {reused} done before, {missing} to solve.")
        for number, case in enumerate(study.cases, 1):
            if case.refusal:
                self.say(self._line(table_row(study, number, case, records[case.name])))

    def finish(self, record: Record, count: str) -> None:
        for number, case in enumerate(self._study.cases, 1):
            if case.name == record.case:
                row = table_row(self._study, number, case, record)
                self.say(f"{count} {self._line(row)}")
                if callable(self._progress):
                    self._progress(row)

    def _line(self, row: Row) -> str:
        settings = ", ".join(f"{name} = {row[name]}" for name in self._study.varied if row[name] is not None)
        ending = f"solved in {row['seconds']:.1f} s" if row["status"] == "solved" else row["status"]
        reason = row["reason"] or ""
        reason = reason if len(reason) <= 200 else f"{reason[:200]}..."
        return f"Case {row['case']} ({settings}): {ending}. {reason}".rstrip()
