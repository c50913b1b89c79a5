"""Naming the parts of a recording."""

from dataclasses import replace
from functools import partial

from vfctui.engine.model.notes import REFLEX_TESTS, Segment
from vfctui.engine.model.notices import Notice
from vfctui.errors import UsageError
from vfctui.storage.folders import named_files
from vfctui.storage.protocol import read_protocol, read_tables
from vfctui.storage.sidecar import Sidecar
from vfctui.text import format_clock, format_moment
from vfctui.tui.answers import typed_path
from vfctui.tui.dialogs import Field, FormDialog
from vfctui.tui.screens.review.state import ReviewState
from vfctui.tui.shell import Action
from vfctui.workflow.segments import (
    STANDARD_S,
    cleanest_segment,
    describe,
    seconds_into,
    typed_parts,
    typed_test,
)


def segments_menu(screen: ReviewState) -> None:
    segments = screen.document.segments
    name, message = "analyse the whole recording", "Analysing the whole recording"
    whole = partial(_analyse, screen, 0.0, "all", name, message)
    actions: list[Action] = [
        (partial(_edit, screen, None), "New segment: the range, or from the cursor", "n"),
        (partial(_cleanest, screen), "Analyse the cleanest five minutes", "c"),
        (whole, "Analyse the whole recording", "w"),
        (partial(_protocol, screen), "Segments from a protocol", "p"),
    ]
    if segments:
        actions.append((partial(_store, screen, ()), "Remove all segments", "r"))
    for one in segments:
        actions.append(
            (
                partial(_edit, screen, one),
                f"Edit {one.name}  {describe(one, screen.document.clock)}",
                "",
            )
        )
    screen.app.offer("Segments", actions)


def _edit(screen: ReviewState, old: Segment | None) -> None:
    at = screen.selection
    start_s, end_s = (at.cursor_s, at.cursor_s + STANDARD_S) if at.anchor_s is None else at.range_s
    shown = old or Segment("", start_s, min(end_s, screen.document.duration_s) - start_s)
    others = tuple(segment for segment in screen.document.segments if segment is not old)

    document, clock = screen.document, screen.document.clock

    def parse(
        name: str, start: str, length: str, end: str, without: str, test: str, strain: str
    ) -> Sidecar:
        if old and not name:
            return screen.editor.with_segments(f"remove {old.name}", others)
        parts_s = typed_parts(document, start, length, end, without)
        segment = typed_test(replace(shown, name=name), test, strain).over(parts_s)
        if segment.duration_s < 1 or segment.start_s >= screen.document.duration_s:
            raise UsageError("a segment starts inside the recording, and lasts a second or more")
        return screen.editor.with_segments(f"name the segment {name}", (*others, segment))

    def save(sidecar: Sidecar) -> None:
        screen.place.anchor_s = None
        screen.commit(sidecar, "Segments changed; Indices has them side by side")

    breaks = (" to ".join(format_moment(s, clock, 3) for s in one) for one in shown.breaks_s)
    fields = [
        Field("Name", shown.name, "empty removes it" if old else "such as rest"),
        Field("Start", format_moment(shown.start_s, clock, 3)),
        Field("Length", "" if shown.breaks_s else format_clock(shown.duration_s, 3)),
        Field(
            "End",
            format_moment(shown.end_s, clock, 3) if shown.breaks_s else "",
            "in place of the length",
        ),
        Field("Without", "; ".join(breaks), "such as @23:00 to @07:00; 20h to 21h"),
        Field("Test", shown.test or "", ", ".join(REFLEX_TESTS)),
        Field(
            "Strain",
            f"{shown.strain_s:g}" if shown.strain_s else "",
            "in seconds, if no event marks the release",
        ),
    ]
    text = "An event's name may stand for a time." if document.events else ""
    screen.app.ask(FormDialog("Segment", fields, parse, text), save)


def _protocol(screen: ReviewState) -> None:
    document = screen.document
    known, now = named_files("protocols"), format_moment(screen.place.cursor_s, document.clock, 0)

    def parse(name: str, start: str) -> tuple[Segment, ...]:
        path = name if name in known else typed_path(screen.workspace.folder, name)
        if start == now and any(table.get("daily") for table in read_tables(str(path))):
            start = "0"  # where the cursor happens to be must not cut the first day short
        return read_protocol(
            str(path), seconds_into(document, start), document.landmarks, document.duration_s
        )

    fields = [Field("Protocol", "five-stage"), Field("Starts at", now)]
    text = f"A TOML file, or one of: {', '.join(known)}."
    screen.app.ask(FormDialog("Protocol", fields, parse, text), partial(_store, screen))


def _store(screen: ReviewState, segments: tuple[Segment, ...]) -> None:
    name = "apply a protocol" if segments else "remove the segments"
    screen.commit(screen.editor.with_segments(name, segments), f"Done: {name}")


def _cleanest(screen: ReviewState) -> None:
    document = screen.document

    def found(result: tuple[Segment, list[Notice]]) -> None:
        segment, notices = result
        if screen.document is document:
            screen.go_to(segment.start_s)
            message = "; ".join([f"Analysing {describe(segment)}", *notices])
            _analyse(screen, segment.start_s, STANDARD_S, "pick the cleanest five minutes", message)

    screen.app.tasks.run("cleanest", "Searching", lambda _: cleanest_segment(document), found)


def _analyse(
    screen: ReviewState, start_s: float, duration_s: float | str, name: str, message: str
) -> None:
    values = {"start_s": start_s, "end_s": "none", "duration_s": duration_s, "select": "fixed"}
    changes = {f"segment.{key}": value for key, value in values.items()}
    screen.commit(screen.editor.with_settings(changes, name), message)
