"""Library: the folder's recordings, with their subjects, figures and review state."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.widgets import Input, Static

from vfctui.engine.model.progress import Progress
from vfctui.errors import InputError, about_file
from vfctui.text import fold, plural, shorten
from vfctui.tui.answers import typed_path
from vfctui.tui.dialogs import Choice, ChoiceDialog, Field, FormDialog, plain
from vfctui.tui.keys import key_table
from vfctui.tui.screen import BaseScreen
from vfctui.tui.screens.library.batch import BatchRunner
from vfctui.tui.screens.library.entries import FolderEntries
from vfctui.tui.screens.library.sheet import COLUMNS, describe_entry, describe_folder, library_sheet
from vfctui.tui.screens.library.subjects import SubjectEditor
from vfctui.tui.widgets.bars import TextLine
from vfctui.tui.widgets.sheet import SheetView
from vfctui.workflow.library.entry import TAGS, Entry


class LibraryScreen(BaseScreen):
    DEFAULT_CSS = """
    LibraryScreen #search { display: none; margin: 0 1; }
    LibraryScreen #batch { display: none; }
    LibraryScreen #details { height: 4; padding: 0 1; border-top: solid $guide; }
    """
    AUTO_FOCUS = ""
    BINDINGS = key_table(
        "library",
        ("x", "stop_batch", "stop", "Stop the batch", "stop batch"),
        ("enter", "open", "open", "Open the recording, folder or table", "open"),
        ("n", "onward", "next_to_review", "Open the next that needs a person", "next"),
        ("f", "from_names", "from_names", "Fill the subjects from the names", "fill"),
        ("w", "subject", "subject", "Edit the subject", "subject"),
        ("b", "batch", "batch", "Analyse them all into one table", "batch"),
        ("s", "sort", "sort", "Sort by a column", "sort"),
        ("slash", "search", "search", "Search names and subjects", "search"),
        ("space", "select", "select", "Select this row, or not", "select"),
        ("shift+down", "extend(1)", "select_down", "Select downwards"),
        ("shift+up", "extend(-1)", "select_up", "Select upwards"),
        ("a", "select_all", "select_all", "Select all or none"),
        ("e", "column", "column", "Enter one field for each subject", "column"),
        ("d,ctrl+d", "fill_down", "fill_down", "Fill a field down", "fill down"),
        ("u", "undo", "undo", "Undo the last change of subjects"),
        ("R,r", "reviewed", "reviewed", "Mark as reviewed, or not", "reviewed"),
        ("t", "deep", "subfolders", "List the subfolders' files too, or not"),
        ("backspace", "parent", "parent", "Go to the folder above", "up"),
        ("g", "go", "go", "Go to a folder or file by name"),
        ("exclamation_mark", "notices", "notices", "Show the files that are left out"),
        ("escape", "clear", "clear", "Drop the selection, or end the search"),
        ("f5", "look", "refresh", "Read the folder again"),
        ("up", "move(-1, 'row')", "previous", "Previous row"),
        ("down", "move(1, 'row')", "next", "Next row"),
        ("pageup", "move(-1, 'page')", "page_up", "Previous page"),
        ("pagedown", "move(1, 'page')", "page_down", "Next page"),
        ("home", "move(-1, 'sheet')", "first", "First row"),
        ("end", "move(1, 'sheet')", "last", "Last row"),
        ("left", "move(-1, 'column')", "left", "Columns to the left"),
        ("right", "move(1, 'column')", "right", "Columns to the right"),
    )
    HELP = (
        "Quality gives the share of intervals edited; poor means not acceptable, and the lines"
        f" below the list say why. A search may also hold {', '.join(TAGS)}."
        " Stops are the places where Review would ask you. A Length such as 1:00–6:00 is the only"
        " stretch analysed. Keys act on the selected rows (*), and a batch on those or else on"
        " what a search finds."
    )

    def __init__(self) -> None:
        super().__init__()
        self._entries = FolderEntries(self.app, self._draw)
        self._batch = BatchRunner(self.app, self._batch_changed)
        hint = f"Name or subject, or {' '.join(TAGS)}"
        self._search, self._table = Input(placeholder=hint, id="search", compact=True), SheetView()
        self._search.cursor_blink = self._search.can_focus = False
        self._shown: list[Entry] = []
        self._wanted: Path | None = None  # the cursor goes here once it is listed
        self._opened: Path | None = None
        self._subjects = SubjectEditor(self.app, self._entries)
        self._selected: set[Path] = set()

    def compose_body(self) -> ComposeResult:
        yield TextLine(id="folder")
        yield self._search
        yield self._table
        yield Static(id="details")
        yield TextLine(id="batch")

    @property
    def entry(self) -> Entry | None:
        return self._shown[self._table.cursor] if self._shown else None

    def entered(self) -> None:
        document = self.workspace.document
        if document and document.path != self._opened:
            self._wanted = self._opened = document.path
        self.action_look()

    def left(self) -> None:
        self._entries.rest()

    def show_workspace(self) -> None:
        """The last edit in Review may be saved only after this screen has read the folder."""
        document = self.workspace.document
        if document and document.path and document.path in self._entries.entries:
            self.action_look()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("batch", "stop_batch"):
            return self._batch.is_running == (action == "stop_batch")
        return action != "undo" or self._subjects.can_undo

    def is_preparing(self, action: str) -> bool:
        """A key waits for the first rows, or for all of them if it acts on all."""
        if self._entries.is_listed or action in ("parent", "go", "search", "deep", "stop_batch"):
            return False
        return not self._entries.entries or action in ("select_all", "column", "fill_down")

    def action_look(self) -> None:
        self._entries.look(self.workspace.folder)

    def action_move(self, steps: int, unit: str) -> None:
        if unit != "column":
            self._wanted = None
        self._table.move(steps, unit)

    def action_open(self) -> None:
        if entry := self.entry:
            (self._enter if entry.kind == "folder" else self.workspace.open)(entry.path)

    def action_onward(self) -> None:
        if not self._recordings() and any(entry.kind == "folder" for entry in self._shown):
            self.action_deep()
        self.workspace.open_next_to_review(0, self.entry.path if self.entry else None)

    def action_sort(self) -> None:
        def chosen(column: str) -> None:
            self._change_view(
                sort_by=column, descending=column == view.sort_by and not view.descending
            )
            self._table.move_to(0)

        view = self.workspace.library_view
        choices = [Choice(name, column.title, key) for name, (key, column) in COLUMNS.items()]
        text = "The same column again reverses the order."
        self.app.ask(ChoiceDialog("Sort by", choices, text, view.sort_by), chosen)

    def action_deep(self) -> None:
        self._change_view(deep=not self.workspace.library_view.deep)
        self.action_look()

    def action_select(self) -> None:
        if self.entry and self.entry.is_recording:
            self._select(self._selected ^ {self.entry.path})
        self.action_move(1, "row")

    def action_extend(self, steps: int) -> None:
        start = self.entry
        self.action_move(steps, "row")
        ends = (entry.path for entry in (start, self.entry) if entry and entry.is_recording)
        self._select(self._selected.union(ends))

    def action_select_all(self) -> None:
        everything = {entry.path for entry in self._recordings()}
        self._select(set() if everything <= self._selected else everything)

    def action_from_names(self) -> None:
        if not (self._words() and not self._recordings()):
            found = self._recordings() if self._words() else []
            self._subjects.fill_from_names(self._selection() or found)

    def action_column(self) -> None:
        if entries := self._selection() or self._recordings() or self._chosen():
            self._subjects.enter_column(entries)

    def action_fill_down(self) -> None:
        if selection := self._selection():
            self._subjects.fill_down(selection, are_selected=True)
        elif self._chosen():
            below = [entry for entry in self._shown[self._table.cursor :] if entry.is_recording]
            self._subjects.fill_down(below, are_selected=False)

    def action_undo(self) -> None:
        self._subjects.undo()

    def action_notices(self) -> None:
        text = "\n".join(self._entries.notices).replace(f"{self.workspace.folder}{os.sep}", "")
        self.app.tell("Files left out", text or "There are none.")

    def action_parent(self) -> None:
        here = _absolute(self.workspace.folder)
        self._enter(here.parent, here)

    def action_go(self) -> None:
        def parse(text: str) -> Path:
            path = _absolute(typed_path(self.workspace.folder, text))
            with about_file(path):
                if not path.exists():
                    raise InputError("no such file or folder")
            return path

        def go(path: Path) -> None:
            self._enter(path if path.is_dir() else path.parent, path)
            if not path.is_dir():
                self.workspace.open(path)

        self.app.ask(FormDialog("Go to", [Field("Folder or file")], parse), go)

    def action_search(self) -> None:
        self._search.display = self._search.can_focus = True
        self.set_focus(self._search)

    def action_clear(self) -> None:
        if self._selected and not self.focused:
            self._select(set())
        else:
            self._search.value = ""
            self.on_input_submitted()

    def on_input_changed(self) -> None:
        self._draw()

    def on_input_submitted(self) -> None:
        self.set_focus(None)
        self._search.can_focus, self._search.display = False, bool(self._search.value.strip())

    def action_subject(self) -> None:
        if entries := self._chosen():
            self._subjects.edit(entries)

    def action_reviewed(self) -> None:
        entries, options = self._chosen(), self.workspace.options
        reviewed = not all(entry.approved for entry in entries)

        def mark(entry: Entry, progress: Progress) -> Entry:
            from vfctui.workflow.library.listing import read_entry
            from vfctui.workflow.review.editor import mark_reviewed

            mark_reviewed(entry.path, options, reviewed, progress)
            return read_entry(entry.path, None if entry.reviewed and reviewed else entry)

        acts = {one.path: partial(mark, one) for one in entries if one.approved != reviewed}
        start = partial(self._entries.change, "Marking", acts)
        unseen = sum(entry.needs_person or not entry.assessment for entry in entries)
        if reviewed and unseen and entries[1:]:
            text = f"{unseen:,} of them may still need a person. Reviewed says that you looked."
            self.app.confirm(f"Mark {plural(len(acts), 'recording')}?", text, "Mark them", start)
        elif acts:
            start()

    def action_batch(self) -> None:
        folder = self.workspace.folder
        found = [entry.path for entry in self._recordings()]
        if selected := [entry.path for entry in self._selection()]:
            self._batch.ask(folder, selected, f"the {plural(len(selected), 'recording')} selected")
        elif not self._words():
            self._batch.ask(folder, [folder], "this folder and its subfolders")
        elif not self._entries.is_listed:
            self.app.notify("The folder is still being read.", severity="warning")
        elif found:
            self._batch.ask(folder, found, f"the {plural(len(found), 'recording')} found")
        else:
            self.app.notify("The search finds no recording to analyse.", severity="warning")

    def action_stop_batch(self) -> None:
        self._batch.stop()

    def on_resize(self) -> None:
        self._draw()

    def on_sheet_view_moved(self) -> None:
        view, entry = self._table, self.entry
        near = self._shown[view.scroll_offset.y : view.scroll_offset.y + view.page_rows]
        self._entries.in_view = [each.path for each in ([entry, *near] if entry else ())]
        details = self.query_one("#details", Static)
        text = plain(describe_entry(entry) if entry else self._why_empty())
        if text != details.content:
            details.update(text, layout=False)

    def _recordings(self) -> list[Entry]:
        return [entry for entry in self._shown if entry.is_recording]

    def _selection(self) -> list[Entry]:
        """A row that a search hides is left alone."""
        return [entry for entry in self._shown if entry.path in self._selected]

    def _chosen(self) -> list[Entry]:
        """The selection, or else the recording at the cursor."""
        here = [self.entry] if self.entry and self.entry.is_recording else []
        if not (chosen := self._selection() or here):
            self.app.notify("Move to a recording first.", severity="warning")
        return chosen

    def _select(self, paths: set[Path]) -> None:
        self._selected = paths
        self._draw()

    def _change_view(self, **changes: Any) -> None:
        self.workspace.library_view = replace(self.workspace.library_view, **changes)
        self._draw()

    def _enter(self, folder: Path, wanted: Path | None = None) -> None:
        self.workspace.folder, self._wanted, self._shown = folder, wanted, []
        self._selected = set()
        self.action_clear()
        self.action_look()

    def _words(self) -> tuple[str, ...]:
        return tuple(fold(self._search.value).split())

    def _draw(self) -> None:
        if not self.query(SheetView):
            return  # a result has arrived as the app ends
        entries, words, current = list(self._entries.entries.values()), self._words(), self.entry
        order = self.workspace.library_view = replace(self.workspace.library_view, words=words)
        self._shown = order.shown(entries)
        paths = [entry.path for entry in self._shown]
        view, width = self._table, self.app.size.width
        # A row that leaves the search, once marked, gives its place to the next.
        cursor = view.cursor if current and not self.focused else 0
        if self._wanted and self._wanted in paths:
            cursor, self._wanted = paths.index(self._wanted), None
        elif current and current.path in paths:
            cursor = paths.index(current.path)
        view.show(
            library_sheet(self._shown, self.workspace.folder, order, self._selected, width), cursor
        )
        counts = describe_folder(entries, self._shown if words else None, len(self._selection()))
        counts += f", ! {count:,} left out" if (count := len(self._entries.notices)) else ""
        place = shorten(str(_absolute(self.workspace.folder)), width - len(counts) - 4, "end")
        self.query_one("#folder", TextLine).show((f" {place}  ", "bold"), counts)

    def _batch_changed(self) -> None:
        line = self.query_one("#batch", TextLine)
        line.display = bool(self._batch.status)
        line.show(f" {self._batch.status}")
        self.refresh_bindings()

    def _why_empty(self) -> str:
        if self._entries.error or not self._entries.is_listed:
            return self._entries.error or "Reading the folder…"
        if self._entries.entries:
            return "Nothing matches the search."
        return (
            f"No recordings here. Go to another folder, or press {self.app.key_of('acquire')} to"
            " record one; vfctui demo opens a simulated one."
        )


def _absolute(path: Path) -> Path:
    """With links kept, so that going up leads back the way one came."""
    return Path(os.path.normpath(path.absolute()))
