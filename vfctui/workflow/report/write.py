"""Writing the report of a recording, or of a study."""

from pathlib import Path
from typing import TYPE_CHECKING

from vfctui.engine.model.progress import Progress, no_progress
from vfctui.errors import OutputError, UsageError, about_file
from vfctui.formats.atomic import write_atomically
from vfctui.workflow.report.page import bullets, charts, page, section, table, tag

if TYPE_CHECKING:
    from vfctui.workflow.document import Document
    from vfctui.workflow.report.recording import Contents
    from vfctui.workflow.study.result import StudyResult


def check_report_path(path: str | Path) -> None:
    """The name also keeps a slip of the hand from putting a report in place of a recording."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{path}: a report is HTML, so its name must end in .html")


def write_report(
    document: "Document",
    path: str | Path,
    contents: "Contents | None" = None,
    progress: Progress = no_progress,
) -> tuple[str, ...]:
    """Gives the warnings and notices that the report holds. An older report is replaced."""
    from vfctui.workflow.report.recording import Contents, recording_page

    check_report_path(path)
    with about_file(path, OutputError):
        if document.path and Path(path).exists() and Path(path).samefile(document.path):
            raise OutputError("is the recording itself")
    text, results = recording_page(document, contents or Contents(), progress)
    write_atomically(path, text)
    return (*(f"not acceptable: {reason}" for reason in results.warnings), *results.notices)


def write_study_report(result: "StudyResult", path: str | Path) -> None:
    check_report_path(path)
    body = [
        section("Notices", *bullets(result.notices)),
        section("Results", *map(table, result.tables)),
        section("Charts", *charts(result.figures, 2)),
        section("Methods", *([tag("p", result.methods)] if result.methods else [])),
    ]
    write_atomically(path, page("Heart rate variability study", result.title, body))
