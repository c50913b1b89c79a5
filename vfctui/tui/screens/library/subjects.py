"""Entering subjects from the Library: one, many at once, down a column, or from the names."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from vfctui.engine.model.notes import Subject
from vfctui.engine.model.progress import Progress
from vfctui.errors import UsageError
from vfctui.text import plural, shorten
from vfctui.tui.dialogs import Choice, ChoiceDialog, Field, FormDialog
from vfctui.tui.screens.library.entries import FolderEntries
from vfctui.tui.screens.library.preview import PreviewDialog
from vfctui.tui.screens.library.sheet import name_in
from vfctui.tui.shell import KEYS_WAIT
from vfctui.tui.subject_form import DATES, FIELDS, HINTS, field_label, subject_form
from vfctui.tui.workspace import WorkspaceApp
from vfctui.workflow.batch.names import (
    PATTERN_EXAMPLE,
    compile_pattern,
    describe_fields,
    fields_from_names,
)
from vfctui.workflow.batch.table_dates import typed_dates
from vfctui.workflow.library.changes import (
    Change,
    change_of,
    fill_down,
    rows_to_enter,
    shared_subject,
)
from vfctui.workflow.library.entry import Entry

_FIELD_KEYS = dict(zip(FIELDS, "cgxbdson", strict=True))
_LONGEST_FORM, _WIDEST_LABEL = 120, 32  # a longer form takes seconds to appear


class SubjectEditor:
    def __init__(self, app: WorkspaceApp, entries: FolderEntries) -> None:
        self._app, self._entries = app, entries
        self._written: list[list[Change]] = []
        self._pattern = ""

    @property
    def can_undo(self) -> bool:
        return bool(self._written)

    def edit(self, entries: Sequence[Entry]) -> None:
        """One form for them all. Only the fields that are changed in it are written."""
        shared, differing = shared_subject(entries)

        def entered(subject: Subject) -> None:
            texts = {n: text for n, text in vars(subject).items() if text != getattr(shared, n)}
            changes = [change_of(entry, texts) for entry in entries]
            if any(name in differing for change in changes for name in change.replaced):
                self._preview("Subjects", changes)  # the form did not show what is there
            else:
                self._write(changes)

        heading = f"Subject of {len(entries):,} recordings" if entries[1:] else "Subject"
        self._app.ask(subject_form(shared, heading, differing), entered)

    def enter_column(self, entries: Sequence[Entry]) -> None:
        self._choose_field("Enter one field for each", partial(self._ask_column, entries))

    def fill_down(self, entries: Sequence[Entry], are_selected: bool) -> None:
        def chosen(name: str) -> None:
            self._preview("Fill down", fill_down(entries, name, are_selected))

        whence = "the first selected row" if are_selected else "here into the empty rows"
        self._choose_field(f"Fill down from {whence}", chosen)

    def fill_from_names(self, only: Sequence[Entry], pattern: str = "") -> None:
        """All the names under the folder are evidence, even if ``only`` some are filled."""
        workspace = self._app.workspace
        folder, options, known = workspace.folder, workspace.options, dict(workspace.known_entries)

        def work(progress: Progress) -> tuple[str, list[Change]]:
            from vfctui.workflow.library.listing import list_recordings

            entries = list_recordings(folder, known, options, True, progress)
            found = fields_from_names(entries, pattern)
            paths = [entry.path for entry in only if entry.path in entries] if only else entries
            text = f"The names give {describe_fields(found[path] for path in paths)}."
            return text, [change_of(entries[path], found[path]) for path in paths]

        def ask_pattern() -> None:
            field = Field("Pattern", self._pattern, PATTERN_EXAMPLE)
            text = (
                "Write a name without its extension, with {code}, {group}, {session} and"
                " {condition} where they stand, and * for any other text. Empty infers them."
            )
            self._app.ask(FormDialog("Fill from names", [field], _checked, text), use_pattern)

        def use_pattern(typed: str) -> None:
            self._pattern = typed
            self.fill_from_names(only, typed)

        def fill(changes: list[Change]) -> None:
            if any(change.path.parent != folder for change in changes):  # or none would show
                workspace.library_view = replace(workspace.library_view, deep=True)
            self._write(changes)

        def show(proposed: tuple[str, list[Change]]) -> None:
            self._app.ask(
                PreviewDialog("Fill from names", proposed[0], folder, proposed[1], ask_pattern),
                fill,
            )

        self._app.tasks.run(KEYS_WAIT, "Reading the names", work, show)

    def undo(self) -> None:
        self._write([change.undoing() for change in self._written.pop()], is_undo=True)

    def _choose_field(self, heading: str, chosen: Callable[[str], object]) -> None:
        choices = [Choice(name, field_label(name), key) for name, key in _FIELD_KEYS.items()]
        self._app.ask(ChoiceDialog(heading, choices), chosen)

    def _ask_column(self, entries: Sequence[Entry], name: str) -> None:
        rows = rows_to_enter(entries, name)
        if len(rows) > _LONGEST_FORM:
            raise UsageError(f"that is {len(rows):,} rows: search or select up to {_LONGEST_FORM}")

        def parse(*typed: str) -> list[Change]:
            texts = typed_dates(typed) if name in DATES else typed
            answers = zip(rows, texts, strict=True)
            return [change_of(entry, {name: text}) for row, text in answers for entry in row]

        fields = [Field(self._label(row), getattr(row[0].subject, name)) for row in rows]
        hint = f"{HINTS[name][0].upper()}{HINTS[name][1:]}. " if name in HINTS else ""
        text = f"{hint}↓ or tab goes to the next row."
        self._app.ask(FormDialog(field_label(name), fields, parse, text), self._write)

    def _label(self, row: Sequence[Entry]) -> str:
        subject = row[0].subject
        own = name_in(self._app.workspace.folder, row[0].path)
        return shorten(f"{subject.code} {subject.group}" if row[1:] else own, _WIDEST_LABEL, "end")

    def _preview(self, heading: str, changes: list[Change]) -> None:
        if changes := [change for change in changes if change.texts]:
            dialog = PreviewDialog(heading, "", self._app.workspace.folder, changes)
            self._app.ask(dialog, self._write)
        else:
            self._app.notify("There is nothing to fill.")

    def _write(self, changes: Sequence[Change], is_undo: bool = False) -> None:
        workspace, wanted = self._app.workspace, [change for change in changes if change.texts]
        options, known = workspace.options, dict(workspace.known_entries)

        def write(change: Change, progress: Progress) -> Entry:
            from vfctui.workflow.library.listing import write_change

            return write_change(change, known.get(change.path), options)

        def done(failures: dict[Path, str]) -> None:
            written = [change for change in wanted if change.path not in failures]
            if written and not is_undo:
                self._written.append(written)
            verb = "Restored" if is_undo else "Saved"
            self._app.notify(f"{verb} the subject of {plural(len(written), 'recording')}.")

        if wanted:
            self._entries.change("Saving", {one.path: partial(write, one) for one in wanted}, done)


def _checked(pattern: str) -> str:
    if pattern:
        compile_pattern(pattern)
    return pattern
