"""What Review shows, kept in step with the open document."""

import time
from contextlib import suppress
from functools import partial

from textual.app import ComposeResult

from vfctui.engine.model.progress import Progress
from vfctui.errors import VfctuiError
from vfctui.storage.sidecar import Sidecar
from vfctui.tui.screen import BaseScreen
from vfctui.tui.screens.review.panes import Panes
from vfctui.tui.screens.review.place import Place
from vfctui.tui.screens.review.tuning import Tuning
from vfctui.workflow.document import Document
from vfctui.workflow.review.corrections import Clipping, Correction, Selection
from vfctui.workflow.review.editor import Editor
from vfctui.workflow.review.overview import Overview, carry_over, overview_of
from vfctui.workflow.segments import seconds_into

# Up to this many beats the indices are ready within a key press; beyond, they catch up.
_INSTANT_BEATS = 1500
_LULL_S = 0.3  # catching up waits this long, so that it does not slow a run of edits


class ReviewState(BaseScreen):
    # These exist once a recording is open; until then ``check_action`` holds every key back.
    editor: Editor
    overview: Overview
    tuning: Tuning

    def __init__(self) -> None:
        super().__init__()
        self.place = Place()
        self.by_rows = self.is_open = False
        self.drawings = 0
        self._save_error_shown = ""
        self._clipping: Clipping | None = None
        self._untold: tuple[str, float | None] | None = None  # a message, and RMSSD before it

    def compose_body(self) -> ComposeResult:
        yield Panes()

    @property
    def document(self) -> Document:
        return self.editor.document

    @property
    def selection(self) -> Selection:
        return Selection(self.document, self.place.cursor_s, self.place.anchor_s, self.by_rows)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.is_open

    def show_workspace(self) -> None:
        editor = self.workspace.editor
        if editor is None:
            self.query_one(Panes).show_nothing()
        elif not self.is_open or editor is not self.editor:
            self._begin(editor)
        elif editor.document is not self.overview.document:
            self._follow(self.overview)
        elif self.workspace.save_error != self._save_error_shown:
            self.draw()

    def on_resize(self) -> None:
        self.draw()

    def draw(self) -> None:
        if self.is_open and self.overview.document is self.document:
            self.drawings += 1
            self._save_error_shown = self.workspace.save_error
            state = (self.overview, self.selection, self.place, self.tuning)
            try:
                self.query_one(Panes).show(*state, self.workspace.save_error)
            except VfctuiError as error:  # the file went away
                self.app.notify(error.message, severity="error")

    def _begin(self, editor: Editor) -> None:
        document = editor.document
        same_file = self.is_open and document.path == self.document.path
        self.editor, self.is_open, self.tuning = editor, True, Tuning.of(document)
        self._untold = None
        if not same_file:
            self.by_rows = document.recording.signal is None
            self.place = Place(0.0, zoom=self.place.zoom)
            with suppress(VfctuiError):  # the analysis reports a start that cannot be found
                start_s = seconds_into(document, document.settings.segment.start_s)
                self.place = Place(start_s, zoom=self.place.zoom)
            self.place.step(document.beats.times_s, 1)
        self.refresh_bindings()
        self._follow(None)

    def _follow(self, old: Overview | None) -> None:
        """Draw a new state of the document at once, and bring its indices up to date."""
        document, tuned = self.document, self.tuning.document
        detected_again = document.recording is not tuned.recording or (
            document.settings.detector != tuned.settings.detector
        )
        if detected_again:
            self.tuning = Tuning.of(document)
        self.place.go(min(self.place.cursor_s, document.duration_s))
        if document.beats and (self.by_rows or detected_again):
            self.place.go(self.selection.beat_s)
        if len(document.beats) <= _INSTANT_BEATS:
            self._use_overview(overview_of(document))
        else:
            self.overview = carry_over(old, document)
            self.draw()
            work = partial(self._catch_up, document, _LULL_S if old else 0.0)
            self.app.tasks.run("overview", "", work, self._use_overview)

    def _catch_up(self, document: Document, lull_s: float, progress: Progress) -> Overview:
        time.sleep(lull_s)
        progress(0.0)  # ends here if another edit has come
        with self.app.tasks.giving_way():
            return overview_of(document)

    def _use_overview(self, result: Overview) -> None:
        if result.document is self.document:
            self.overview = result
            self.draw()
            self._tell_effect()

    def correct(self, correction: Correction) -> None:
        sidecar = self.editor.with_edit(correction.name, correction.splice, self.place.cursor_s)
        self.place.go(correction.cursor_s)
        self.place.anchor_s = None
        self.commit(sidecar, f"Done: {correction.name}")

    def commit(self, sidecar: Sidecar, message: str) -> None:
        """Apply a change, and say what it did to RMSSD once that is known."""
        before = self.overview.rmssd_ms

        def done() -> None:
            self._untold = (message, before)
            self.app.notify(message)
            self._tell_effect()

        self.workspace.commit(sidecar, done)

    def _tell_effect(self) -> None:
        if self._untold and self.overview.settled and self.overview.document is self.document:
            (message, before), after, self._untold = self._untold, self.overview.rmssd_ms, None
            if before is not None and after is not None and f"{before:.1f}" != f"{after:.1f}":
                self.app.notify(f"{message}; RMSSD {before:.1f} → {after:.1f} ms")

    def go_to(self, time_s: float, snap: bool = True) -> None:
        """To a time; with ``snap``, to the nearest beat if one is close, and to mid-screen."""
        self.place.go(min(max(time_s, 0.0), self.document.duration_s), centre=snap)
        if snap and self.document.beats:
            reach_s = self.query_one(Panes).page_s(self.place) / 4
            if self.by_rows or abs(self.selection.beat_s - self.place.cursor_s) < reach_s:
                self.place.go(self.selection.beat_s, centre=True)
