"""The recording that is open, shared by every screen.

The numerics are imported in the worker that first needs them, so that the app paints at once.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from vfctui.engine.model.progress import Progress
from vfctui.errors import AmbiguousInputError, ConflictError, EditsLostError, VfctuiError
from vfctui.text import plural
from vfctui.tui.dialogs import WaitDialog
from vfctui.tui.shell import Shell
from vfctui.tui.unclear import question_dialog
from vfctui.workflow.library.entry import Entry
from vfctui.workflow.library.view import View
from vfctui.workflow.options import Options

if TYPE_CHECKING:
    from vfctui.storage.sidecar import Sidecar
    from vfctui.workflow.analysis import Analysis
    from vfctui.workflow.document import Document
    from vfctui.workflow.library.onward import Onward
    from vfctui.workflow.readings import Reading
    from vfctui.workflow.review.editor import Editor

NOTHING_OPEN = "No recording is open: choose one in the Library."


class Workspace:
    """``analysis`` and ``segment_analyses`` lag behind an edit until ``is_current`` again.

    ``analysis_error`` says why there is no analysis of the open document, if there is none.
    """

    def __init__(self, app: Shell, options: Options, folder: Path) -> None:
        self._app = app
        self.options = options
        self.folder = folder
        self.table: Path | None = None  # one that was opened or made, until Study takes it
        self.batch_output: Path | None = None  # the table that a batch of ours is writing
        self.library_view = View()
        self.known_entries: dict[Path, Entry] = {}  # of every folder that has been looked at
        self.editor: Editor | None = None
        self.last_asked: Path | None = None  # even if it failed, so that "next file" gets past it
        self.analysis: Analysis | None = None
        self.segment_analyses: tuple[Analysis, ...] = ()
        self.analysis_error = ""
        self.save_error = ""
        self._analysed: Document | None = None
        self._analysing: Document | None = None
        self._unsaved: list[Editor] = []

    @property
    def document(self) -> Document | None:
        return self.editor.document if self.editor else None

    @property
    def is_current(self) -> bool:
        return self._analysed is self.document

    @property
    def why_no_analysis(self) -> str:
        return (self.analysis_error or "Analysing…") if self.editor else NOTHING_OPEN

    def beside(self, ending: str) -> Path:
        """The usual name of a file that is made from the open recording."""
        path = self.document.path if self.document else None
        return path.with_name(path.stem + ending) if path else self.folder / f"demo{ending}"

    def open(
        self,
        path: Path | None,
        show: str | None = "review",
        answers: Mapping[str, object] = {},
        document: Document | None = None,
    ) -> None:
        """Open a recording, or the demo if there is no path, and switch to a screen.

        A table of results goes to Study instead. ``answers`` settle what the file left unclear, and
        are saved with it. A ``document`` that has just been read from the file is not read again.
        """
        old, self.last_asked = self.editor, path

        def work(progress: Progress) -> Editor | None:
            from vfctui.storage.listing import Lister
            from vfctui.workflow.library.listing import holds_results
            from vfctui.workflow.review.editor import Editor, open_editor

            if path and holds_results(Lister([], self.options.settings().input)(path)):
                return None
            import_module("vfctui.tui.screens.review.screen")
            if old and not self.save_error:
                old.save()  # it may be the same file
            return (
                Editor(document) if document else open_editor(path, self.options, answers, progress)
            )

        def opened(editor: Editor | None) -> None:
            if editor is None:
                self.table, self.last_asked = path, old.document.path if old else None
                self._app.show("study")
                return
            if self.editor and not self.editor.is_saved:
                self._unsaved.append(self.editor)
            self.editor, self.save_error = editor, ""
            self.analysis, self.segment_analyses, self.analysis_error = None, (), ""
            self._changed()
            if show:
                self._app.show(
                    show, then=partial(self._ask_about, editor.document, path, show, answers)
                )

        def failed(error: VfctuiError) -> None:
            self._app.typeahead.drop()
            if not self._app.tab:
                self._app.show("library", then=partial(failed, error))
            elif isinstance(error, AmbiguousInputError) and error.setting and path:
                self._ask(error, path, show, answers)
            else:
                self._app.fail(error)

        self._app.tasks.run(
            "open", f"Opening {path.name if path else 'the demo'}", work, opened, failed
        )

    def open_next_to_review(self, step: int = 1, start: Path | None = None) -> None:
        """Open the next recording that needs a person, in the Library's order and search.

        It goes round from ``start``, or else from the open recording, and says if there is none.
        A ``step`` of -1 goes backwards, and one of 0 tries ``start`` itself first.
        """
        old, start, known = self.editor, start or self.last_asked, dict(self.known_entries)
        folder, view, options = self.folder, self.library_view, self.options

        def work(progress: Progress) -> Onward:
            from vfctui.workflow.library.onward import next_needing_person

            if old and not self.save_error:
                old.save()  # or it would be judged without its last edit
            return next_needing_person(folder, view, known, start, options, progress, step)

        def found(onward: Onward) -> None:
            self.known_entries |= onward.seen
            if onward.path:
                self.open(onward.path, document=onward.document)
            else:
                self._app.typeahead.drop()  # they were meant for the next recording
                self._app.notify(onward.why_none(start, view))

        self._app.tasks.run("open", "Looking for the next recording", work, found)

    def reload_if_stale(self) -> None:
        """Show what another screen or process has saved to the open recording."""
        if self.editor and self.editor.is_stale():
            self.open(self.editor.document.path, show=None)

    def change_settings(self, changes: Mapping[str, object], name: str = "") -> None:
        """Set keys for the open recording as one undoable step; None gives a key its default."""
        if self.editor:
            try:
                self.commit(self.editor.with_settings(changes, name))
            except VfctuiError as error:
                self._app.fail(error)

    def use_for_all(self, changes: Mapping[str, object]) -> None:
        """Set keys for every recording until the app ends, as ``--set`` does. Nothing is saved."""
        kept = {key: value for key, value in changes.items() if value is not None}
        options = self.options.without(changes).overriding(kept)
        options.settings()
        self.options = options
        if self.editor:
            self.editor.use_options(options)
            self.commit(self.editor.document.sidecar)
        self._app.show_workspace()

    def commit(self, sidecar: Sidecar, then: Callable[[], object] = lambda: None) -> None:
        """Apply and save what the editor proposed, asking first if it sets edits aside."""
        apply = partial(self._apply, sidecar, then)
        if self.editor and (count := self.editor.edits_set_aside(sidecar)):
            text = f"This sets aside {plural(count, 'edit')} made by hand. Undo brings them back."
            self._app.confirm("Use newly detected beats?", text, "Go on", apply)
        else:
            apply()

    def keep_analysis_current(self) -> None:
        document = self.document
        if document is None or document in (self._analysed, self._analysing):
            return

        def work(progress: Progress) -> tuple[Analysis | None, tuple[Analysis, ...], str]:
            from vfctui.workflow.analysis import analyse
            from vfctui.workflow.segments import named_segments

            try:
                whole, parts = analyse(document), named_segments(document)
                return whole, tuple(analyse(document, part) for part in parts), ""
            except VfctuiError as error:
                return None, (), error.message

        def done(results: tuple[Analysis | None, tuple[Analysis, ...], str]) -> None:
            if document is self.document:
                self.analysis, self.segment_analyses, self.analysis_error = results
                self._analysed = document
                self._app.show_workspace()
            self._analysing = None

        self._analysing = document
        self._app.tasks.run("analysis", "Analysing", work, done)

    def save_all(self) -> tuple[list[str], list[str]]:
        """Save whatever is left. Says which edits went to a rescue file, and which nowhere."""
        rescued, lost = list[str](), list[str]()
        for editor in (*self._unsaved, *([self.editor] if self.editor else [])):
            try:
                editor.save()
            except VfctuiError as error:
                (lost if isinstance(error, EditsLostError) else rescued).append(error.message)
        return rescued, lost

    def _apply(self, sidecar: Sidecar, then: Callable[[], object]) -> None:
        editor = self.editor
        if editor is None:
            return
        self._app.tasks.cancel("open")  # or an edit made meanwhile would vanish from view
        self.last_asked = editor.document.path
        if editor.apply_if_quick(sidecar):
            self._changed()
            then()
            return
        wait = WaitDialog("Please wait", "Finding the beats again…")

        def done(document: Document) -> None:
            editor.document = document
            wait.answer(None)
            self._changed()
            then()

        def failed(error: VfctuiError) -> None:
            wait.answer(None)
            self._app.fail(error)

        self._app.push_screen(wait, lambda _: self._app.tasks.cancel(f"rebuild {id(wait)}"))
        work = partial(editor.build, sidecar)
        self._app.tasks.run(f"rebuild {id(wait)}", "Finding beats", work, done, failed)

    def _changed(self) -> None:
        try:
            self._app.show_workspace()
        finally:
            self._save()  # second, since its thread would slow the drawing

    def _save(self, overrule: bool = False) -> None:
        editor = self.editor
        if editor is None or editor.is_saved:
            return

        def saved(notice: str) -> None:
            self.save_error = ""
            self._app.show_workspace()
            if notice:
                self._app.notify(notice, severity="warning")

        self._app.tasks.run(
            f"save {id(editor)}", "", lambda _: editor.save(overrule), saved, self._not_saved
        )

    def _not_saved(self, error: VfctuiError) -> None:
        is_news, self.save_error = error.message != self.save_error, error.message
        self._app.show_workspace()
        if is_news and isinstance(error, ConflictError) and self.document:
            actions = [
                (partial(self.open, self.document.path), "Load the other version", "l"),
                (partial(self._save, True), "Save mine, and keep the other one aside", "m"),
            ]
            self._app.offer(error.title, actions, error.message)
        elif is_news:
            self._app.fail(error)

    def _ask_about(
        self, document: Document, path: Path | None, show: str, answers: Mapping[str, object]
    ) -> None:
        from vfctui.workflow.readings import question_about

        if path and (question := question_about(document)):
            self._ask(question, path, show, answers)

    def _ask(
        self,
        question: AmbiguousInputError,
        path: Path,
        show: str | None,
        answers: Mapping[str, object],
    ) -> None:
        options = self.options.overriding(answers)

        def work(progress: Progress) -> list[Reading]:
            from vfctui.workflow.readings import try_readings

            return try_readings(path, options, question, progress)

        def tried(readings: list[Reading]) -> None:
            self._app.typeahead.drop()
            dialog = question_dialog(question, readings, options)
            self._app.ask(dialog, lambda answer: self.open(path, show, {**answers, **answer}))

        self._app.tasks.run("open", f"Trying ways to read {path.name}", work, tried)


class WorkspaceApp(Shell):
    workspace: Workspace
