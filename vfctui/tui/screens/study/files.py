"""The files of the Study screen: its table, a flagged recording, the report and the reference."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from vfctui.engine.model.progress import Progress
from vfctui.errors import InputError
from vfctui.tui.answers import typed_path
from vfctui.tui.dialogs import Choice, ChoiceDialog, Field, FormDialog
from vfctui.tui.save import Write, ask_to_save, write_in_background
from vfctui.tui.screens.study.work import Outcome, analyse, has_changed
from vfctui.tui.workspace import WorkspaceApp
from vfctui.workflow.study.request import StudyRequest

if TYPE_CHECKING:
    from vfctui.workflow.batch.refresh import Refreshed
    from vfctui.workflow.study.result import Flagged

SAVE_REFERENCE = "Save the controls as a reference, and use it"


def find_tables(app: WorkspaceApp, found: Callable[[list[Path]], object]) -> None:
    folder = app.workspace.folder

    def work(_: Progress) -> list[Path]:
        from vfctui.workflow.study.table import list_tables

        return list_tables(folder)

    app.tasks.run("study tables", "Looking for tables", work, found)


def ask_for_table(app: WorkspaceApp, chosen: Callable[[Path], object], tables: list[Path]) -> None:
    def by_name() -> None:
        parse = partial(typed_path, app.workspace.folder)
        app.ask(FormDialog("Table", [Field("File", hint="CSV or .xlsx")], parse), chosen)

    if tables:
        found = [(partial(chosen, path), path.name, "") for path in tables]
        app.offer("Table", [*found, (by_name, "Another file…", "")])
    else:
        by_name()


def refresh(app: WorkspaceApp, table: Path, then: Callable[[], object]) -> None:
    """Keys typed meanwhile wait for it, as it runs among the screen's own tasks."""

    def work(progress: Progress) -> Refreshed:
        from vfctui.workflow.batch.refresh import refresh_table

        return refresh_table(table, progress=progress)

    def done(refreshed: Refreshed) -> None:
        if more := [*refreshed.tally.errors, *refreshed.tally.notices]:
            app.tell("The table was updated", "\n".join([refreshed.describe(), *more]))
        else:
            app.notify(refreshed.describe())
        then()

    app.tasks.run("study", f"Updating {table.name}", work, done)


def flagged_dialog(flagged: Sequence[Flagged], last: Flagged | None) -> ChoiceDialog[Flagged]:
    """It starts from the ``last`` one opened."""
    from vfctui.present.study.screen import outside_text

    width = max(len(one.subject) + len(one.group) for one in flagged)
    choices = []
    for one in flagged:
        group = one.group.rjust(width - len(one.subject))
        choices.append(Choice(one, f"{one.subject}  {group}  {outside_text(one.outside)}"))
    return ChoiceDialog("Open a flagged subject's recording", choices, current=last)


def open_flagged(app: WorkspaceApp, one: Flagged) -> None:
    if not one.recordings:
        raise InputError(
            f"no recording of {one.subject} was found: the table needs a column named file, "
            "with paths from its own folder or from the one where vfctui was started"
        )
    if len(one.recordings) == 1:
        app.workspace.open(one.recordings[0])
    else:
        files = [Choice(path, str(path)) for path in one.recordings]
        app.ask(ChoiceDialog(f"Recordings of {one.subject}", files), app.workspace.open)


def write_report(app: WorkspaceApp, shown: Outcome) -> None:
    """It is of the table and the recordings as they are now, which another program may change."""
    from vfctui.present.report.page import SUFFIXES
    from vfctui.present.report.study import write_study_report
    from vfctui.storage.output import Output

    def prepare(path: Path) -> Write:
        return partial(write, Output(path, [request.table], SUFFIXES))

    def write(output: Output, progress: Progress) -> Sequence[str]:
        now = (
            analyse(request, False, progress) if has_changed(shown, None, True, progress) else shown
        )
        if now.study is None:
            raise now.error or InputError("there is no result to report")
        return write_study_report(now.study, output)

    request = shown.request
    usual = request.table.with_name(f"{request.table.stem}-{request.analysis}.html")
    ask_to_save(app, "Write the report", usual, prepare)


def save_and_use_reference(app: WorkspaceApp, request: StudyRequest) -> None:
    from vfctui.storage.output import Output
    from vfctui.workflow.study.save_reference import save_reference

    def prepare(path: Path) -> Write:
        Output(path, [request.table], (".json",))
        return lambda _: save_reference(replace(request, analysis="screen"), path)[:-1]

    def use(path: Path) -> None:
        app.workspace.use_for_all({"study.reference": str(path.absolute())})
        app.notify(f"Saved {path.name}; Indices shows Z-scores until you quit")

    def start(path: Path, write: Write) -> None:
        write_in_background(app, path, write, partial(use, path))

    usual = request.table.with_name(f"{request.table.stem}-reference.json")
    ask_to_save(app, SAVE_REFERENCE, usual, prepare, start=start)
