"""What a reviewer needs after each edit: the fate of each interval, and the main indices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from vfctui.engine.doubts import changed_beats, unseen
from vfctui.engine.filters.apply import status_before_filter
from vfctui.engine.model.arrays import Bytes, Floats, Ints, among
from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.series import Status
from vfctui.engine.settings.filtering import FilterSettings
from vfctui.engine.stops import Stop, weightiest_first
from vfctui.errors import VfctuiError
from vfctui.workflow.analysis import Analysis, analyse
from vfctui.workflow.document import Document
from vfctui.workflow.segments import beats_in, named_segments, stretch_of
from vfctui.workflow.stops import stops_of

HEADLINE_KEYS = ("mean_hr", "sdnn", "rmssd", "lf_hf")


@dataclass(frozen=True, eq=False)
class Overview:
    """``status`` and ``rr_ms`` describe the interval after each beat.

    ``analysis`` holds the headline indices, or else ``error`` says why there are none. Until
    ``settled``, it, the stops and the filter's verdicts are those from before the last edit.
    """

    document: Document
    rr_ms: Floats
    status: Bytes
    stops: Sequence[Stop] = ()
    analysis: Analysis | None = None
    error: str = ""
    settled: bool = False

    @property
    def beats(self) -> Beats:
        return self.document.beats

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The named segments, or the analysed stretch if that is not everything."""
        if self.document.segments or self.analysis is None:
            return self.document.segments
        stretch = self.analysis.segment
        whole = stretch.duration_s >= self.analysis.document.duration_s
        return () if whole else (replace(stretch, name="analysed"),)

    @property
    def rmssd_ms(self) -> float | None:
        return self.analysis.indices["rmssd"].value if self.analysis else None

    @cached_property
    def stops_s(self) -> Floats:
        return np.array([stop.time_s for stop in self.stops])

    @cached_property
    def doubts(self) -> Ints:
        """The beats that are stops, in time order."""
        return np.searchsorted(self.beats.times_s, np.sort(self.stops_s)).astype(np.int64)

    @cached_property
    def changed_s(self) -> Floats:
        """The times of the beats that the filter or a person left out or corrected."""
        excluded = np.pad(self.status == Status.EXCLUDED, 1)[: len(self.beats)]
        by_hand = excluded & (self.beats.flagged(Flag.DROPPED) | (self.beats.codes > 0))
        return np.asarray(self.beats.times_s[changed_beats(self.beats, self.status) | by_hand])

    def rank_at(self, time_s: float) -> int | None:
        """The place in the queue, from 0, of the stop at this time."""
        return next(iter(np.flatnonzero(self.stops_s == time_s).tolist()), None)


def overview_of(document: Document) -> Overview:
    """Inside each analysed stretch, the verdicts shown are the ones that its indices rest on."""
    beats, analysis, error = document.beats, None, ""
    try:
        analysis = analyse(document, keys=HEADLINE_KEYS)
    except VfctuiError as failure:
        error = failure.without(document.recording.file)
    if analysis and len(analysis.beats) == len(beats):
        status = analysis.filtered.status.copy()
    else:
        status = document.filtered().status
    named = [stretch_of(document, segment)[0] for segment in named_segments(document)]
    parts = [(segment, *beats_in(document, segment)) for segment in named]
    if analysis and not named:
        parts = [(analysis.segment, analysis.beats, analysis.filtered)]
    stops = [stop for part in parts for stop in stops_of(document, *part)]
    for _, own, filtered in parts:
        rows = np.searchsorted(beats.times_s, own.times_s)
        adjacent = np.diff(rows) == 1  # unlike the last beat of one part and the first of the next
        status[rows[:-1][adjacent]] = filtered.status[adjacent]
    if analysis and named and not stops:
        stops = _spoiling(analysis)
    once = {stop.time_s: stop for stop in reversed(weightiest_first(stops))}  # segments may overlap
    queue = weightiest_first(list(once.values()))
    return Overview(document, beats.rr_ms, status, queue, analysis, error, settled=True)


def _spoiling(whole: Analysis) -> list[Stop]:
    """Its stops, for as long as it is not acceptable until a person has looked."""
    waits = any(reason.code == "unreviewed_beats" for reason in whole.quality.reasons)
    return [stop for stop in whole.stops if stop.counted] if waits else []


def carry_over(old: Overview | None, document: Document) -> Overview:
    """An overview to draw at once: intervals that the edit left alone keep the filter's verdict."""
    beats = document.beats
    rr_ms, status = beats.rr_ms, status_before_filter(beats)
    if old is None:
        return Overview(document, rr_ms, status)
    shared = min(len(rr_ms), len(old.rr_ms))
    for side in (1, -1):
        same = np.abs(rr_ms[::side][:shared] - old.rr_ms[::side][:shared]) < 1e-3
        count = shared if same.all() else int(same.argmin())
        now, before = status[::side][:count], old.status[::side][:count]
        judged = (now == Status.KEPT) & (before <= Status.REMOVED)
        now[judged] = before[judged]
    open_ = among(old.stops_s, beats.times_s[unseen(beats, document.seen_s)])
    stops = list(compress(old.stops, open_))
    return Overview(document, rr_ms, status, stops, old.analysis, old.error)


def try_filter(document: Document, settings: FilterSettings) -> tuple[Analysis, Analysis]:
    """The headline indices of the analysed stretch with no filter, and with this one."""

    def using(chosen: FilterSettings) -> Document:
        return replace(document, settings=replace(document.settings, filter=chosen))

    after = analyse(using(settings), keys=HEADLINE_KEYS)
    return analyse(using(FilterSettings("none")), after.segment, HEADLINE_KEYS), after
