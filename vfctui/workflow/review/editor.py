"""Changing a document, one undoable step at a time."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from vfctui.engine.edits import EditError
from vfctui.engine.filters.approved import after_edit
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.events import Event
from vfctui.engine.model.history import Choices, Splice, Step
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.recording import Recording
from vfctui.engine.settings import OPTIONS, Settings, check
from vfctui.storage.fingerprint import require_same
from vfctui.storage.saving import Saver
from vfctui.storage.sidecar import Sidecar
from vfctui.workflow.demo import open_demo
from vfctui.workflow.document import (
    Document,
    assemble,
    beat_finder,
    beat_settings,
    open_document,
    read_with,
    settings_of,
    take_snapshot,
)
from vfctui.workflow.options import Options
from vfctui.workflow.review.approval import approval_of

_PROTOCOL = "protocol"  # stands for --protocol among the flags that a step supersedes


class _SlowError(Exception):
    """The change needs the file read, or its beats detected, again."""


class Editor:
    """An open document.

    A change comes in two moves: a ``with_…`` method proposes a new sidecar, and ``apply`` makes
    it the document's. Between them a front end can ask the user, or go to the background.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self._options = document.options
        self._saver = None
        if document.path and document.fingerprint:
            self._saver = Saver(document.path, document.fingerprint, document.sidecar)
        # A choice made here outranks the flag that the app was started with, until it is undone.
        self._superseded: dict[Step, frozenset[str]] = {}
        self._found: dict[str, Beats] = {}
        if document.sidecar.history.snapshot is None:
            self._found[_key(document.recording, document.settings)] = document.beats

    def with_edit(self, name: str, splice: Splice, at_s: float | None = None) -> Sidecar:
        """The first edit also stores the beats, so that they outlast changes to the detector."""
        document, before = self.document, self.document.sidecar.choices
        if document.stored:
            approval = document.approval and after_edit(document.approval, document.beats, splice)
            return self._then(Step(name, at_s, splice=splice, approval=approval))
        # Any mark was for other beats than these.
        choices = (before, replace(before, reviewed=False)) if before.reviewed else None
        return self._then(Step(name, at_s, take_snapshot(document), splice, choices=choices))

    def with_settings(self, changes: Mapping[str, object], name: str = "") -> Sidecar:
        """A value of None takes the key out of the sidecar."""
        old = self.document.sidecar
        stored = {key: value for key, value in old.settings.items() if key not in changes}
        for key, value in changes.items():
            if value is not None:
                stored[key] = OPTIONS[key].show(check(key, value))
        new = self.document.options.without(changes).settings(stored)
        snapshot, now = old.history.snapshot, self.document.settings
        releases = snapshot is not None and any(
            key in snapshot.made_with and new.get(key) != now.get(key) for key in changes
        )
        after = replace(old.choices, settings=stored, reviewed=old.reviewed and not releases)
        name = name or f"change {', '.join(changes)}"
        step = Step(name, releases=releases, choices=(old.choices, after))
        return self._then(step, frozenset(changes))

    def with_segments(self, name: str, segments: tuple[Segment, ...]) -> Sidecar:
        names = [segment.name for segment in segments]
        if "" in names or len(set(names)) < len(names):
            raise EditError("each segment needs a name of its own")
        before = self.document.sidecar.choices
        ordered = tuple(sorted(segments, key=lambda segment: segment.start_s))
        step = Step(name, choices=(before, replace(before, segments=ordered)))
        flags = frozenset({_PROTOCOL, "segment.start_s", "segment.duration_s", "segment.end_s"})
        return self._then(step, flags)

    def with_events(self, name: str, events: Collection[Event]) -> Sidecar:
        """``events`` are all that the document is to have, whoever made them."""
        document = self.document
        for event in set(events).difference(document.events):
            if not event.name.strip():
                raise EditError("an event needs a name")
            if not 0 <= event.time_s <= document.duration_s:
                raise EditError("an event lies inside the recording")
        before = document.sidecar.choices
        edits = before.events.leading_to(
            events, (*document.recording.events, *document.sidecar.marks)
        )
        changed = set(events).difference(document.events) or set(document.events).difference(events)
        at_s = min(changed).time_s if changed else None
        return self._then(Step(name, at_s, choices=(before, replace(before, events=edits))))

    def with_reviewed(self, reviewed: bool) -> Sidecar:
        """A reviewed recording keeps the beats that the reviewer saw, and what became of each."""
        before = self.document.sidecar.choices
        snapshot = take_snapshot(self.document) if reviewed and not self.document.stored else None
        name = "mark as reviewed" if reviewed else "mark as not reviewed"
        after = replace(before, reviewed=reviewed)
        approval = approval_of(self.document) if reviewed else None
        return self._then(Step(name, snapshot=snapshot, choices=(before, after), approval=approval))

    def with_agreement(self, time_s: float) -> Sidecar:
        """A beat that a person has looked at is no stop. No number changes."""
        before = self.document.sidecar.choices
        snapshot = None if self.document.stored else take_snapshot(self.document)
        agreed_s = (*before.agreed_s, time_s)
        after = replace(before, agreed_s=agreed_s, reviewed=self.document.reviewed)
        return self._then(Step("agree", time_s, snapshot, choices=(before, after)))

    def with_subject(self, subject: Subject) -> Sidecar:
        return replace(self.document.sidecar, subject=subject)

    def with_undo(self) -> tuple[Sidecar, Step]:
        history = self.document.sidecar.history
        if not history.position:
            raise EditError("there is nothing to undo")
        return self._moved(history.steps[history.position - 1], forward=False)

    def with_redo(self) -> tuple[Sidecar, Step]:
        history = self.document.sidecar.history
        if history.position == len(history.steps):
            raise EditError("there is nothing to redo")
        return self._moved(history.steps[history.position], forward=True)

    def use_options(self, options: Options) -> None:
        """Replace the command line and config file, from the next ``apply`` on."""
        self._options = options

    def edits_set_aside(self, sidecar: Sidecar) -> int:
        """How many edits by hand a new step would replace with the detector's beats."""
        old, new = self.document.sidecar.history, sidecar.history
        is_new_step = new.steps is not old.steps
        return len(old.splices) if is_new_step and new.snapshot is not old.snapshot else 0

    def apply(self, sidecar: Sidecar, progress: Progress = no_progress) -> None:
        self.document = self.build(sidecar, progress)

    def build(self, sidecar: Sidecar, progress: Progress | None) -> Document:
        """The document with this sidecar, leaving the present one as it is."""
        old, flags = self.document, self._flags_superseded(sidecar)
        options = self._options.without(flags)
        options = replace(options, protocol=None) if _PROTOCOL in flags else options
        recording, settings = old.recording, settings_of(options, sidecar)
        if replace(settings.input, started_at=None) != replace(old.settings.input, started_at=None):
            if old.path is None or old.fingerprint is None:
                raise EditError("there is no file to read in another way")
            if progress is None:
                raise _SlowError
            require_same(old.path, old.fingerprint)
            recording = read_with(old.path, sidecar, settings)

        def find(recording: Recording, settings: Settings) -> Beats:
            key = _key(recording, settings)
            if key not in self._found:
                if progress is None and recording.signal:
                    raise _SlowError
                self._found[key] = beat_finder(progress or no_progress)(recording, settings)
            return self._found[key]

        return assemble(old.path, recording, options, sidecar, find, old.fingerprint)

    def apply_if_quick(self, sidecar: Sidecar) -> bool:
        """Apply a change unless it needs reading or detection."""
        try:
            self.document = self.build(sidecar, None)
        except _SlowError:
            return False
        return True

    @property
    def is_saved(self) -> bool:
        return self._saver is None or self._saver.is_saved(self.document.sidecar)

    def save(self, overrule: bool = False) -> str:
        """See ``Saver.save``. A document with no file has nowhere to save."""
        return self._saver.save(self.document.sidecar, overrule) if self._saver else ""

    def is_stale(self) -> bool:
        """Whether it should be opened again to show changes that were made elsewhere."""
        return self._saver is not None and self.is_saved and self._saver.changed_elsewhere()

    def _then(self, step: Step, supersedes: frozenset[str] = frozenset()) -> Sidecar:
        self._superseded[step] = supersedes
        sidecar = self.document.sidecar
        sidecar = sidecar.with_choices(step.choices[1]) if step.choices else sidecar
        return replace(sidecar, history=sidecar.history.then(step))

    def _moved(self, step: Step, forward: bool) -> tuple[Sidecar, Step]:
        sidecar = self.document.sidecar
        history = replace(
            sidecar.history, position=sidecar.history.position + (1 if forward else -1)
        )
        if step.choices:
            sidecar = _with_difference(sidecar, *(step.choices if forward else step.choices[::-1]))
        return replace(sidecar, history=history), step

    def _flags_superseded(self, sidecar: Sidecar) -> set[str]:
        return {key for step in sidecar.history.done for key in self._superseded.get(step, ())}


def open_editor(
    path: Path | None, options: Options, answers: Mapping[str, object], progress: Progress
) -> Editor:
    """Open a file, or without one the demo. ``answers`` become settings of that file."""
    if path is None:
        return Editor(open_demo(options, progress))
    editor = Editor(open_document(path, options.overriding(answers), progress))
    if answers:
        editor.apply(editor.with_settings(answers), progress)
    return editor


def mark_reviewed(
    path: Path, options: Options, reviewed: bool, progress: Progress = no_progress
) -> None:
    """Mark a recording that is not open, storing its beats."""
    editor = Editor(open_document(path, options, progress))
    editor.apply(editor.with_reviewed(reviewed), progress)
    editor.save()


def _with_difference(sidecar: Sidecar, old: Choices, new: Choices) -> Sidecar:
    """Change only what differs, so that what the recorder or the Library stored since stays."""
    keys = {*old.settings, *new.settings}
    changed = {key for key in keys if old.settings.get(key) != new.settings.get(key)}
    settings = {key: value for key, value in sidecar.settings.items() if key not in changed}
    later = [one for one in sidecar.segments if one not in (*old.segments, *new.segments)]
    segments = tuple(sorted([*new.segments, *later], key=lambda one: one.start_s))
    return sidecar.with_choices(
        Choices(
            settings | {key: value for key, value in new.settings.items() if key in changed},
            sidecar.segments if old.segments == new.segments else segments,
            sidecar.reviewed if old.reviewed == new.reviewed else new.reviewed,
            sidecar.events if old.events == new.events else new.events,
            sidecar.agreed_s if old.agreed_s == new.agreed_s else new.agreed_s,
        )
    )


def _key(recording: Recording, settings: Settings) -> str:
    return repr(beat_settings(recording, settings))
