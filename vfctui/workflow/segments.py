"""Which stretch of a recording an analysis covers."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from vfctui.engine.indices.stationarity import cleanest_window
from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.events import Start, may_name_event
from vfctui.engine.model.notes import REFLEX_TESTS, Segment, Span
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.series import Filtered, Series, Status
from vfctui.engine.model.strain import STRAIN_LIMITS_S
from vfctui.engine.settings.indices import SpectrumSettings
from vfctui.engine.spectra.estimate import has_windows
from vfctui.errors import InputError, UsageError
from vfctui.text import (
    HOUR_S,
    fold,
    format_clock,
    format_moment,
    listing,
    parse_clock,
    time_of_day_s,
)
from vfctui.workflow.document import Document

STANDARD_S = 300.0  # the Task Force's short-term recording
# Stretches further apart do not compare: SDNN and the slow bands grow with the length.
LENGTH_RATIO = 1.25
MIN_WINDOW_S = 10.0
MAX_WINDOWS = 100_000
HOURLY = (HOUR_S, math.inf)  # as a window and a step: no fixed step, but the hours of the clock
# What LF needs. With less than this after a preset's start, the segment begins at zero instead.
_SHORTEST_REST_S = 120.0
_SLACK_S = 1.0  # a list of intervals that is "five minutes" ends up to a beat short
_CHOSEN_AT_REVIEW = Notice(
    "selection", "This stretch was chosen as the cleanest when the recording was reviewed."
)


def stretch_of(document: Document, segment: Segment | None = None) -> tuple[Segment, list[Notice]]:
    """A segment, or else the stretch that the settings ask for, fitted to the recording."""
    if segment:
        return fit(segment, document.duration_s)
    asked, total_s = document.settings.segment, document.duration_s
    if asked.select == "cleanest":
        return cleanest_segment(document, asked.duration_s or STANDARD_S, stationary=True)
    start_s = asked_s = seconds_into(document, asked.start_s)
    length_s = asked.duration_s
    if asked.end_s is not None:
        end_s = seconds_into(document, asked.end_s, start_s)
        if end_s <= start_s:
            raise UsageError(f"the end, {format_clock(end_s)}, is not after the start")
        length_s = end_s - start_s
    if "segment.start_s" not in document.settings.chosen and asked.end_s is None:
        start_s = start_s if total_s - start_s >= _SHORTEST_REST_S else 0.0
    elif start_s >= total_s > 0:
        raise InputError(
            f"the start, {format_clock(start_s)}, is past the end at {format_clock(total_s)}"
        )
    wanted = Segment("", asked_s, length_s or total_s - asked_s)
    return fit(Segment("", start_s, length_s or total_s - start_s), total_s, wanted)


def seconds_into(document: Document, given: float | str, after_s: float | None = None) -> float:
    """Seconds into the recording, from a setting or from what a person typed."""
    return document.landmarks.seconds(given, after_s) if isinstance(given, str) else given


def beats_in(document: Document, segment: Segment) -> tuple[Beats, Filtered]:
    """Each part is filtered on its own, and a gap lies between it and the next."""
    spans = [document.beats.span(*part_s) for part_s in segment.parts_s]
    spans = [span for span in spans if span.stop > span.start] or spans[:1]
    if len(spans) == 1:
        return document.beats.take(spans[0]), document.filtered(spans[0])
    inside = np.zeros(len(document.beats), dtype=bool)
    for span in spans:
        inside[span] = True
    beats, parts = document.beats.take(inside), [document.filtered(span) for span in spans]
    beats.flags[np.cumsum([span.stop - span.start for span in spans[:-1]])] |= Flag.GAP
    nn = Series(
        np.concatenate([part.nn.times_s for part in parts]),
        np.concatenate([part.nn.rr_ms for part in parts]),
        np.concatenate([part.nn.follows for part in parts]),
    )
    status = np.concatenate([np.append(part.status, np.uint8(Status.UNUSABLE)) for part in parts])
    chances = np.concatenate([part.chances for part in parts])
    notices = tuple(notice for part in parts for notice in part.notices)
    replacements = np.concatenate([part.replacements for part in parts])
    return beats, Filtered(nn, status[:-1], chances, notices, replacements)


def join_notices(segment: Segment, settings: SpectrumSettings) -> list[Notice]:
    """A notice if these settings let one window of the spectrum hold beats of two parts."""
    is_cut = has_windows(settings, segment.end_s - segment.start_s)
    if all(is_cut and end_s - start_s >= settings.window_s for start_s, end_s in segment.breaks_s):
        return []
    said = (
        "this spectrum runs across the time between the segment's parts, as it does across a gap;"
        " Welch's method with windows of 300 s keeps them apart"
    )
    return [Notice("spectrum_gaps", said)]


def fit(
    segment: Segment, total_s: float, wanted: Segment | None = None
) -> tuple[Segment, list[Notice]]:
    """The part of a segment inside the recording, with a notice if that is not what was wanted."""
    wanted = wanted or segment
    breaks_s = tuple(one for one in segment.breaks_s if one[1] < total_s)
    last_s = min(segment.parts_s[len(breaks_s)][1], total_s)
    fitted = replace(segment, breaks_s=breaks_s)
    if last_s < segment.end_s:
        fitted = replace(fitted, duration_s=max(last_s - segment.start_s - fitted.between_s, 0.0))
    length_s = fitted.duration_s
    if fitted.start_s == wanted.start_s and length_s > wanted.duration_s - _SLACK_S:
        return fitted, []
    outcome = f"shortened to {describe(fitted)}" if length_s else "empty"
    return fitted, [
        Notice(
            "segment_changed",
            f"the recording ends at {format_clock(total_s)}, so the segment {describe(wanted)}"
            f" is {outcome}",
        )
    ]


def cleanest_segment(
    document: Document, duration_s: float = STANDARD_S, stationary: bool = False
) -> tuple[Segment, list[Notice]]:
    """The stretch of this length with the fewest edits."""
    if document.duration_s <= duration_s:
        return fit(Segment("", 0.0, duration_s), document.duration_s)
    filtered = document.filtered()
    start_s, notice = cleanest_window(
        document.beats,
        filtered,
        duration_s,
        stationary=stationary,
        speed=document.settings.heart.speed,
    )
    chosen_s = document.approval.cleanest_s if document.approval and document.approved else None
    if stationary and chosen_s and chosen_s[1] == duration_s and chosen_s[0] != start_s:
        start_s, notice = chosen_s[0], _CHOSEN_AT_REVIEW
    start_s = min(float(start_s), document.duration_s - duration_s)
    return Segment("", start_s, duration_s), [notice] if notice else []


def named_segments(document: Document) -> tuple[Segment, ...]:
    """The named segments, unless the command line asks for one stretch instead."""
    options = document.options
    one_stretch = any(key.startswith("segment.") for key in options.overrides)
    return () if one_stretch and not options.protocol else document.segments


def sliding_windows(
    within: Segment, window_s: float, step_s: float, start: Start | None = None
) -> list[Segment]:
    """Every whole window inside a part of a stretch, or its hours if the spacing is ``HOURLY``."""
    if (window_s, step_s) == HOURLY:
        return _hours(within, start)
    if window_s < MIN_WINDOW_S or step_s <= 0:
        raise UsageError(f"a window is at least {MIN_WINDOW_S:g} s, and its step is above zero")
    lengths_s = {start_s: end_s - start_s for start_s, end_s in within.parts_s}
    counts = {
        start_s: int(max(spare_s - max(_SLACK_S - step_s / 2, 0), 0) / step_s) + 1
        for start_s, length_s in lengths_s.items()
        if (spare_s := length_s + _SLACK_S - window_s) >= 0
    }
    if not counts:
        longest_s = max(lengths_s.values())
        raise InputError(
            f"a window of {window_s:g} s is longer than the {longest_s:.0f} s analysed"
        )
    if (count := sum(counts.values())) > MAX_WINDOWS:
        raise UsageError(f"that step gives {count:,} windows; the limit is {MAX_WINDOWS:,}")
    return [
        Segment("", start_s + n * step_s, window_s)
        for start_s, count in counts.items()
        for n in range(count)
    ]


def _hours(within: Segment, start: Start | None) -> list[Segment]:
    """Cut where the clock strikes, or without a start at each hour of the recording."""
    past_s, hours = time_of_day_s(start) % HOUR_S if start else 0.0, []
    for start_s, end_s in within.parts_s:
        strikes = range(int((start_s + past_s) // HOUR_S) + 1, math.ceil((end_s + past_s) / HOUR_S))
        edges_s = pairwise([start_s, *(n * HOUR_S - past_s for n in strikes), end_s])
        hours += [Segment("", a_s, b_s - a_s) for a_s, b_s in edges_s if b_s - a_s >= MIN_WINDOW_S]
    return hours or [within]


def describe(segment: Segment, clock: Start | None = None) -> str:
    """Its parts, as times of day if there is a ``clock``."""
    spans = (
        f"{format_moment(start_s, clock)}–{format_moment(end_s, clock).removeprefix('@')}"
        for start_s, end_s in segment.parts_s
    )
    return listing(spans, most=3)


def typed_test(segment: Segment, test: str, strain: str) -> Segment:
    """The segment as the reflex test that a form names, or as none."""
    named = next((one for one in REFLEX_TESTS if one == fold(test).replace(" ", "-")), None)
    if test and not named:
        raise UsageError(f"the test is one of {', '.join(REFLEX_TESTS)}, or empty")
    if named != "valsalva":
        if strain:
            raise UsageError("only the test valsalva has a strain")
        return replace(segment, test=named, strain_s=None)
    strain_s, (shortest_s, longest_s) = parse_clock(strain) if strain else None, STRAIN_LIMITS_S
    if strain_s is not None and not shortest_s <= strain_s <= longest_s:
        raise UsageError(f"a strain lasts from {shortest_s:g} to {longest_s:g} s")
    return replace(segment, test=named, pace_hz=None, strain_s=strain_s)


def typed_parts(document: Document, start: str, length: str, end: str, without: str) -> list[Span]:
    """The parts that a form describes. ``without`` is as in ``1h to 2h; @23:00 to @07:00``."""
    moment_s = document.landmarks.seconds
    start_s = moment_s(start)
    if end or length.startswith("@") or may_name_event(length) or document.landmarks.has(length):
        end_s = moment_s(end or length, start_s)
    else:
        end_s = start_s + parse_clock(length)
    edges_s = [start_s]
    for left_out in filter(str.strip, without.split(";")):
        ends = re.split(r" to |[-–](?=\s*[@\d])", left_out)
        if len(ends) != 2:
            raise UsageError(f"write what is left out like 1h to 2h, not {left_out.strip()!r}")
        for text in ends:
            edges_s.append(moment_s(text.strip(), edges_s[-1]))
    if without.strip() and not all(start_s < edge_s < end_s for edge_s in edges_s[1:]):
        raise UsageError("what is left out must lie between the segment's start and its end")
    edges_s.append(end_s)
    return list(zip(edges_s[::2], edges_s[1::2], strict=True))
