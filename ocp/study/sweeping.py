"""Runs a study: solves the cases that its folder lacks, and writes the table."""

from collections.abc import Callable
from pathlib import Path

from ocp.api.progress import warn
from ocp.errors import InputError
from ocp.files.disk import AnyPath, as_path
from ocp.interrupts import interruptible
from ocp.study.folder import StudyFolder
from ocp.study.record import Job, Record
from ocp.study.result import Row, StudyResult, table_row, table_rows, write_overview
from ocp.study.running import check_workers, keeping_current, running
from ocp.study.study_file import Study, load_study
from ocp.trajectory.trajectory import Trajectory


@interruptible
def sweep(
    study: Study | AnyPath,
    out: AnyPath | None = None,
    *,
    person: Trajectory | AnyPath | None = None,
    scheduler: str | None = None,
    jobs: int | None = None,
    progress: bool | Callable[[Row], None] = True,
) -> StudyResult:
    """Solve each case of a study file that the folder `out` lacks, and write its table and report there.

    A case that fails is a row with its reason. A mistake in the file raises an `InputError` before anything
    is solved. However the run ends, the finished cases are kept.

    Args:
        study: a `Study` or its file.
        out: the study's folder; results/NAME by default.
        person: a tracked result or its folder, in place of the base task's body.
        scheduler: the address of a Dask scheduler; local processes by default.
        jobs: how many cases run at a time; one a core by default.
        progress: whether to show progress, or a function that gets the row of each case that this run solves
            or fails to.
    """
    check_workers(jobs, scheduler)
    if isinstance(study, Study) and person is not None:
        raise InputError("A loaded study has its bodies already. Give person to load_study.")
    study = study if isinstance(study, Study) else load_study(study, person=person)
    out = Path("results", study.path.stem) if out is None else out
    folder, display = StudyFolder(out), _Display(study, progress)
    with running(folder, study.release, scheduler, jobs, display.say) as solve:
        records = _known(study, folder)
        reused = sum(case.name in records and not case.refusal for case in study.cases)
        # By name, since two variants may come to the same task.
        cases = {case.name: case for case in study.cases if case.name not in records}
        missing = [Job(name, case.task, study.max_iterations, case.files) for name, case in cases.items()]
        display.start(records, reused, len(missing))
        with keeping_current(lambda: write_overview(folder, study, records), bool(missing)) as refresh:
            for done, record in enumerate(solve(missing), 1):
                records[record.case] = record
                display.finish(record, f"[{done}/{len(missing)}]")
                refresh()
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
