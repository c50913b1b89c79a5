"""A batch from start to finish: find the files, analyse what is not done, write the table."""

import sys
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from vfctui.engine.cores import core_count
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.errors import InputError
from vfctui.formats.csv_writer import csv_line
from vfctui.storage.folders import named_files
from vfctui.text import plural
from vfctui.workflow.analysis import ROW_COLUMNS
from vfctui.workflow.batch.inputs import NOTHING_FOUND, find_inputs, table_output
from vfctui.workflow.batch.job import Job, Outcome, Row, failure, run_job, worker_died
from vfctui.workflow.batch.journal import Journal, open_journal
from vfctui.workflow.batch.named_rows import NamedRows
from vfctui.workflow.batch.subjects import Subjects
from vfctui.workflow.options import Options
from vfctui.workflow.processes import in_processes
from vfctui.workflow.row_options import asked_text, relative_path
from vfctui.workflow.stamps import digest, program_stamp, recording_stamp, settings_stamp

_ERRORS_NAMED = 10


@dataclass(frozen=True)
class Batch:
    """Without an ``output`` the table goes to standard output, and cannot be resumed.

    ``jobs`` is the number of processes, by default one a core; ``fresh`` redoes finished files.
    ``from_names``, or a ``name_pattern``, fills the rows' empty subject fields from their paths.
    """

    paths: Sequence[str | Path]
    output: Path | None
    options: Options = field(default_factory=Options)
    subjects: Path | None = None
    decimal_comma: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    fresh: bool = False
    from_names: bool = False
    name_pattern: str = ""


@dataclass
class Tally:
    """What a batch did. ``errors`` holds only the first few of the ``failed``."""

    files: int
    resumed: int
    rows: int = 0
    failed: int = 0
    not_acceptable: int = 0
    errors: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def count(self, row: Row) -> None:
        self.rows += 1
        self.not_acceptable += row.get("acceptable") is False
        if row["error"]:
            self.failed += 1
            if self.failed <= _ERRORS_NAMED:
                self.errors.append(f"{row['file']}: {row['error']}")

    def describe(self) -> str:
        counts = {
            "unchanged since the last run": self.resumed,
            "failed": self.failed,
            "not acceptable": self.not_acceptable,
        }
        parts = [f"{count:,} {what}" for what, count in counts.items() if count]
        return ", ".join([f"{plural(self.rows, 'row')} from {plural(self.files, 'file')}", *parts])


def run_batch(batch: Batch, progress: Progress = no_progress) -> Tally:
    """Write the table whole or not at all. A file that cannot be analysed gets an error row."""
    options, method = portable(batch.options), method_stamp(batch.options)
    subjects = Subjects(batch.subjects) if batch.subjects else None
    output = batch.output
    unwanted = [path for path in (output, batch.subjects) if path]
    inputs = find_inputs(batch.paths, unwanted, options.settings().input, progress)
    table = table_output(output, [batch.subjects, *inputs.files]) if output else None
    if len(inputs.faults) == len(inputs.files):
        nothing = {str(batch.paths[0]): NOTHING_FOUND}
        raise InputError(": ".join(next(iter((inputs.faults or nothing).items()))))
    names = None
    if batch.from_names or batch.name_pattern:
        files = [file for file in inputs.files if inputs.faults.get(file) != NOTHING_FOUND]
        names = NamedRows(files, batch.name_pattern)
    is_device = output is not None and output.exists() and not output.is_file()
    with open_journal(None if is_device else output, batch.fresh) as journal:
        jobs = []
        for file in inputs.files:
            progress(0)
            path = Path(file).absolute()
            stamp = inputs.faults.get(file) or recording_stamp(path)
            jobs.append(Job(digest(method, file, stamp), file, str(path), options))
        tally = Tally(len(jobs), resumed=sum(job.key in journal for job in jobs))
        journal.add(
            failure(job, inputs.faults[job.file]) for job in jobs if job.file in inputs.faults
        )
        work_through(jobs, journal, batch, progress)
        home = None if is_device else output
        asked = asked_text(batch.options, home)
        rows = (
            row | {"asked": asked, "relative_path": relative_path(job.file, home, job.file)}
            for job in jobs
            for row in journal.rows(job.key)
        )
        lines = _lines(
            map(names.filled, rows) if names else rows, subjects, tally, batch.decimal_comma
        )
        if table:
            table.write(lines)
        else:
            sys.stdout.writelines(lines)
        journal.keep_only({job.key for job in jobs})
    tally.notices = inputs.notices + (names.notices() if names else [])
    tally.notices += subjects.notices() if subjects else []
    tally.notices += table.notices if table else []
    return tally


def method_stamp(options: Options) -> tuple[str, str]:
    """With the recording's own stamp, it says whether the journal's rows still hold."""
    return program_stamp(), settings_stamp(options)


def work_through(jobs: Sequence[Job], journal: Journal, batch: Batch, progress: Progress) -> None:
    """Put into the journal the rows of each job that it lacks."""
    to_do = [job for job in jobs if job.key not in journal]
    done = len(jobs) - len(to_do)
    with closing(_outcomes(to_do, batch)) as arriving:
        for outcomes in arriving:
            journal.add(outcomes)
            done += len(outcomes)
            progress(done / len(jobs))


def portable(options: Options) -> Options:
    """Options that mean the same on any machine."""
    if options.protocol:
        path = named_files("protocols").get(options.protocol, Path(options.protocol))
        options = replace(options, protocol=str(path.absolute()))
    options.settings()  # reads the config file, which then travels with them
    return options


def _outcomes(jobs: list[Job], batch: Batch) -> Generator[list[Outcome], None, None]:
    if batch.scheduler and jobs:
        from vfctui.workflow.batch.cluster import on_cluster

        return on_cluster(jobs, batch.scheduler)
    return in_processes(run_job, jobs, min(batch.jobs or core_count(), len(jobs)), worker_died)


def _lines(
    rows: Iterable[Row], subjects: Subjects | None, tally: Tally, comma: bool
) -> Iterator[str]:
    after = ROW_COLUMNS.index("notes") + 1
    extra = subjects.extra_columns if subjects else ()
    columns = (*ROW_COLUMNS[:after], *extra, *ROW_COLUMNS[after:])
    yield csv_line(columns, comma)
    for row in map(subjects.merged, rows) if subjects else rows:
        tally.count(row)
        yield csv_line(map(row.get, columns), comma)
