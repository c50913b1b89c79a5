"""One recording's share of a batch, as it travels to a worker and back."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vfctui.engine.model.table import Cell
from vfctui.errors import VfctuiError
from vfctui.storage.crash import log_crash
from vfctui.storage.sidecar import load_sidecar
from vfctui.version import __version__
from vfctui.workflow.analysis import analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.row_stamp import Stamp

Row = dict[str, Cell]


@dataclass(frozen=True)
class Job:
    """``file`` is the name in the table, ``path`` is absolute, and ``key`` is for the journal."""

    key: str
    file: str
    path: str
    options: Options


@dataclass(frozen=True)
class Outcome:
    key: str
    rows: list[Row]

    @property
    def failed(self) -> bool:
        return bool(self.rows[0]["error"])


def run_job(job: Job) -> Outcome:
    """A row for each segment, or one with the error. It never raises."""
    stamp = None
    with suppress(VfctuiError, OSError):  # taken first, so that a change meanwhile shows as one
        stamp = Stamp.of(Path(job.path), job.options.protocol)
    outcome = _analysed(job)
    return Outcome(job.key, list(map(stamp.put_on, outcome.rows))) if stamp else outcome


def _analysed(job: Job) -> Outcome:
    try:
        analyses = analyse_segments(open_document(job.path, job.options))
        return Outcome(job.key, [each.to_row() | {"file": job.file} for each in analyses])
    except VfctuiError as error:
        return failure(job, error.without(job.path).replace(job.path, job.file))
    except MemoryError:
        return failure(job, "there is not enough memory to analyse it; try fewer --jobs")
    except Exception as error:
        return failure(job, log_crash(error))


def worker_died(job: Job, cause: str) -> Outcome:
    return failure(job, f"the worker died each time it was given this file ({cause})")


def failure(job: Job, error: str) -> Outcome:
    """An error row, which keeps the subject so that a study can see who is missing."""
    row: Row = {"file": job.file, "error": error, "version": __version__}
    with suppress(VfctuiError, OSError):
        subject = load_sidecar(Path(job.path)).subject
        row |= {"subject": subject.code, "age_years": subject.age_years}
        row |= {name: text for name, text in vars(subject).items() if name != "code"}
    return Outcome(job.key, [row])
