"""Review's pictures and lines, drawn from where the reviewer is."""

from dataclasses import replace

import numpy as np
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical

from vfctui.text import one_cell
from vfctui.tui.screens.review.lines import cursor_line, effect_line, title_line, tuning_line
from vfctui.tui.screens.review.place import Place
from vfctui.tui.screens.review.tuning import Tuning
from vfctui.tui.widgets.bars import TextLine
from vfctui.tui.widgets.complexes import Complexes, Tile
from vfctui.tui.widgets.ecg_strip import EcgStrip, StripView
from vfctui.tui.widgets.headline import Headline
from vfctui.tui.widgets.interval_list import IntervalList
from vfctui.tui.widgets.raster import DOTS_WIDE
from vfctui.tui.widgets.tachogram import Tachogram, TachogramView
from vfctui.tui.widgets.timeline import Timeline
from vfctui.tui.workspace import NOTHING_OPEN
from vfctui.workflow.review.corrections import Selection
from vfctui.workflow.review.overview import Overview
from vfctui.workflow.review.shapes import beside_usual
from vfctui.workflow.review.strip import other_channels, preview_level, read_envelope

_WIDE, _TALL = 120, 36  # cells, from which there is room for more
_PAIR_WIDTH, _PAIR_MARGIN = 26, 4
_NEARBY_SCALE = 12  # the tachogram beside the list spans this many times a cell of the trace


class Panes(Vertical):
    DEFAULT_CSS = """
    Panes > #rows, Panes > #traces { height: 3fr; }
    Panes > #effect { display: none; }
    Panes #second { height: 2fr; }
    Panes #nearby { width: 1fr; }
    Panes > #whole { height: 1fr; min-height: 6; max-height: 14; }
    """

    def compose(self) -> ComposeResult:
        yield TextLine(id="title")
        strips = Vertical(EcgStrip(id="first"), EcgStrip(id="second"))
        pair = Complexes()
        pair.styles.width = _PAIR_WIDTH - _PAIR_MARGIN
        pair.styles.margin = (0, 0, 0, _PAIR_MARGIN)
        yield Horizontal(strips, pair, id="traces")
        yield Horizontal(IntervalList(), Tachogram(id="nearby"), id="rows")
        yield TextLine(id="cursor")
        yield TextLine(id="effect")
        yield Tachogram(id="whole")
        yield Headline()

    def page_s(self, place: Place) -> float:
        return place.cell_s() * self._strip_width()

    def _strip_width(self) -> int:
        return self.app.size.width - _PAIR_WIDTH * self.query_one(Complexes).display

    def show_nothing(self) -> None:
        self.query_one("#title", TextLine).show(NOTHING_OPEN)

    def show(
        self, overview: Overview, at: Selection, place: Place, tuning: Tuning, save_error: str
    ) -> None:
        self.query_one("#traces").display = not at.by_rows
        self.query_one("#rows").display = at.by_rows
        beats, total_s = overview.beats, overview.document.duration_s
        intervals = (beats.times_s[1:], overview.rr_ms, overview.status)
        marks = (overview.stops_s, beats.unusable_s, overview.segments)
        whole = TachogramView(0.0, total_s, *intervals, place.cursor_s, place.anchor_s, *marks)
        whole = replace(whole, events=overview.document.events, clock=overview.document.clock)
        if at.by_rows:
            self._show_rows(overview, at, place, whole)
        else:
            self._show_pair(overview, at)
            self._show_strips(overview, place, tuning)
        self.query_one("#whole", Tachogram).show(whole)
        self.query_one("#title", TextLine).show(*title_line(overview, save_error))
        signal = overview.document.recording.signal
        draft = tuning.draft
        line = tuning_line(draft, signal.unit) if draft and signal else cursor_line(overview, at)
        self.query_one("#cursor", TextLine).show(*line)
        self._show_effect(overview, at)
        self.query_one(Headline).show_analysis(overview.analysis, overview.error, overview.settled)

    def _show_effect(self, overview: Overview, at: Selection) -> None:
        """Its row stays while any stop is left, so that the trace keeps its size between them."""
        effect = self.query_one("#effect", TextLine)
        if effect.display != bool(overview.stops):
            effect.display = bool(overview.stops)
        effect.show(effect_line(overview, at, self.app.size.width))

    def _show_pair(self, overview: Overview, at: Selection) -> None:
        document, pair = overview.document, self.query_one(Complexes)
        pair.display = self.app.size.width >= _WIDE and document.recording.kind == "ecg"
        found = beside_usual(document, at.index) if pair.display and at.beats else None
        names = ("this beat", "the usual beat")
        pair.show([Tile(row[None], (name,)) for row, name in zip(found or (), names, strict=False)])

    def _show_strips(self, overview: Overview, place: Place, tuning: Tuning) -> None:
        document, width = overview.document, self._strip_width()
        start_s, end_s = place.view_s(self.page_s(place), document.duration_s)
        beats, status, doubts = overview.beats, overview.status, overview.doubts
        if tuning.draft and tuning.level is not None and document.recording.signal:
            beats = preview_level(document.recording.signal, tuning.draft, start_s, end_s)
            status, doubts = np.zeros(len(beats), dtype=np.uint8), doubts[:0]
        timeline = Timeline(start_s, end_s, width, clock=document.clock)
        cursors = (place.cursor_s, place.anchor_s)
        others, (across, down) = other_channels(document), self.app.size
        looked_at = others[place.lead - 1] if 0 < place.lead <= len(others) else None
        both = bool(others) and down >= _TALL
        leads = [None, looked_at or others[0]] if both else [looked_at]
        self.query_one("#second").display = both
        for strip, lead in zip(self.query(EcgStrip), leads, strict=False):
            sign, level = (1, None) if lead else (tuning.sign, tuning.level)
            envelope = read_envelope(document, start_s, end_s, width * DOTS_WIDE, sign, lead)
            view = StripView(timeline, envelope, beats, status, doubts, *cursors, level)
            shown = lead or document.recording.signal
            name = shown.label if shown and (both or lead) else ""
            unit = shown.unit if shown and (across >= _WIDE or down >= _TALL) else None
            strip.show(replace(view, events=document.events, caption=one_cell(name), unit=unit))

    def _show_rows(
        self, overview: Overview, at: Selection, place: Place, whole: TachogramView
    ) -> None:
        selected = range(0) if at.anchor_s is None else range(at.span.start, at.span.stop)
        self.query_one(IntervalList).show(overview, at.index if overview.beats else 0, selected)
        length_s = place.cell_s() * _NEARBY_SCALE * max(self.app.size.width - 44, 8)
        start_s, end_s = place.view_s(length_s, whole.end_s)
        self.query_one("#nearby", Tachogram).show(replace(whole, start_s=start_s, end_s=end_s))
