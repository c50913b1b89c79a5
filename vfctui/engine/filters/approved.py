"""The filter's decisions as a person approved them: kept, used again, and carried past an edit."""

from dataclasses import replace

import numpy as np

from vfctui.engine.filters.apply import apply_filter, status_before_filter
from vfctui.engine.model.approval import Approval, Decisions
from vfctui.engine.model.arrays import Bytes, Floats, Ints, Mask, among, true_runs
from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.history import Splice
from vfctui.engine.model.notes import Span
from vfctui.engine.model.series import Filtered, Status, Verdict
from vfctui.engine.running import count_within
from vfctui.engine.settings import OPTIONS, Settings, resolve

_DECIDING_KEYS = ("filter.", "heart.speed", "heart.intervals_ms")
_REACH = 3  # intervals on each side of an edit: as far as filter.drop_around_ectopic goes
_CONTEXT = 500  # beats on each side of an edit, from which the filter learns the rhythm
_INSTANT_S = 1e-6


def filter_as_approved(
    beats: Beats, which: slice, settings: Settings, approval: Approval | None
) -> Filtered:
    """These beats through the filter, which decides only if no approved decisions cover them."""
    start, stop, _ = which.indices(len(beats))
    spans = {
        one: _span(one, beats)
        for one in (approval.decisions if approval else ())
        if _made_with(one, settings)
    }
    same = [one for one, span in spans.items() if span == slice(start, stop)]
    around = [one for one, span in spans.items() if span.start <= start and stop <= span.stop]
    decided = None
    if around and stop > start:
        one = (same or around)[0]
        rows = one.replacements
        first_s, last_s = beats.times_s[[start, stop - 1]]
        inside = (rows[:, 0] > first_s - _INSTANT_S) & (rows[:, 1] < last_s + _INSTANT_S)
        status = _status(one, beats)[start : stop - 1]
        decided = Verdict(status, rows[inside], one.notices if same else ())
    return apply_filter(beats.take(which), settings.filter, settings.heart, decided)


def covers(approval: Approval, settings: Settings) -> bool:
    """Whether it decides every interval under these settings."""
    return any(one.span_s is None and _made_with(one, settings) for one in approval.decisions)


def decisions_in(
    beats: Beats, span_s: Span | None, settings: Settings, approval: Approval | None
) -> Decisions:
    """Those that the beats in a span, or all, are analysed with now."""
    which = beats.span(*span_s) if span_s else slice(0, len(beats))
    found = filter_as_approved(beats, which, settings, approval)
    keys = (key for key in OPTIONS if key.startswith(_DECIDING_KEYS) and settings.uses(key))
    return Decisions(
        {key: settings.get(key) for key in keys},
        span_s,
        which.start + np.flatnonzero(found.status == Status.REMOVED),
        which.start + np.flatnonzero(found.status == Status.CORRECTED),
        found.replacements,
        found.notices,
    )


def after_edit(approval: Approval, old: Beats, splice: Splice) -> Approval:
    """The filter judges the intervals that an edit makes or changes. The others stay as approved,
    except close to it where the edit itself changes the filter's answer."""
    new, inserted_s = splice.apply(old), splice.inserted.times_s
    replaced_s = old.times_s[splice.start : splice.stop]
    same_time = splice.start + np.searchsorted(replaced_s, inserted_s)
    origins = np.r_[
        : splice.start,
        np.where(among(inserted_s, replaced_s), same_time, -1),
        splice.stop : len(old),
    ]
    rows = np.where((origins[:-1] >= 0) & (np.diff(origins) == 1), origins[:-1], -1)
    rows[(_filter_input(old)[rows] != _filter_input(new)[:-1]).any(axis=1)] = -1
    decisions = tuple(_carried(one, old, new, rows) for one in approval.decisions)
    return replace(approval, decisions=decisions)


def _filter_input(beats: Beats) -> Bytes:
    """What the filter knows of each interval besides its times, and a last row for "none"."""
    marks = beats.flags & (Flag.CONFIRMED | Flag.BREAK)
    known = beats.codes[:-1], beats.codes[1:], marks[:-1], marks[1:], status_before_filter(beats)
    return np.pad(np.column_stack(known), ((0, 1), (0, 0)))


def _carried(one: Decisions, old: Beats, new: Beats, rows: Ints) -> Decisions:
    """``rows`` give the old number of each new interval, or -1 if it is new or changed."""
    inside = _within(_span(one, new), new)[:-1]
    rows = np.where(inside & _within(_span(one, old), old)[rows], rows, -1)
    status, edited = _status(one, old)[rows], inside & (rows < 0)
    fresh, made, notices = edited, np.empty((0, 3)), one.notices
    if edited.any():
        settings = resolve(one.made_with)
        near = np.flatnonzero(inside & (count_within(edited, _CONTEXT) > 0))
        now, verdict = _decided_now(new, near, settings)
        before, _ = _decided_now(old, rows[near][rows[near] >= 0], settings)
        now, beside = now[:-1], inside & (count_within(edited, _REACH) > 0)
        fresh = edited | (beside & (now != before[rows]))
        # Replacements stand in for a run of corrected intervals, so a run has one judge.
        joined = fresh | (status == Status.CORRECTED) | (now == Status.CORRECTED)
        for start, stop in true_runs(joined & inside):
            fresh[start:stop] = fresh[start:stop].any()
        status = np.where(fresh, now, status)
        made = verdict.replacements[fresh[_rows_under(verdict.replacements, new)[0]]]
        notices = verdict.notices if len(near) == inside.sum() else ()
    kept = _moved(one.replacements, old, new, np.where(fresh, -1, rows))
    return replace(
        one,
        removed=np.flatnonzero(status == Status.REMOVED),
        corrected=np.flatnonzero(status == Status.CORRECTED),
        replacements=np.concatenate([kept, made]),
        notices=notices,
    )


def _decided_now(beats: Beats, rows: Ints, settings: Settings) -> tuple[Bytes, Filtered]:
    """The filter's own answer from the first of these intervals to the last, among all."""
    which = slice(rows[0], rows[-1] + 2) if len(rows) else slice(0, 0)
    found = apply_filter(beats.take(which), settings.filter, settings.heart)
    status = np.zeros(max(len(beats), 1), dtype=np.uint8)
    status[which.start : which.start + len(found.status)] = found.status
    return status, found


def _moved(replacements: Floats, old: Beats, new: Beats, rows: Ints) -> Floats:
    """Those whose intervals are among ``rows``, on the new clock."""
    places = np.full(len(old), -1)
    places[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
    first, last = _rows_under(replacements, old)
    kept = (places[first] >= 0) & (places[last] - places[first] == last - first)
    first, last, moved = first[kept], last[kept], replacements[kept]
    moved[:, 0] = moved[:, 0] - old.times_s[first] + new.times_s[places[first]]
    moved[:, 1] = moved[:, 1] - old.times_s[last + 1] + new.times_s[places[last] + 1]
    return np.asarray(moved)


def _rows_under(replacements: Floats, beats: Beats) -> Ints:
    """The first intervals that they stand in for, and the last."""
    ends_s = (replacements[:, :2] + [_INSTANT_S, -_INSTANT_S]).T
    return np.asarray(np.clip(np.searchsorted(beats.times_s, ends_s) - 1, 0, len(beats) - 2))


def _made_with(one: Decisions, settings: Settings) -> bool:
    return all(settings.get(key) == value for key, value in one.made_with.items())


def _span(one: Decisions, beats: Beats) -> slice:
    return beats.span(*one.span_s) if one.span_s else slice(0, len(beats))


def _within(span: slice, beats: Beats) -> Mask:
    """For each interval, and a last one that stands for "none"."""
    numbers = np.arange(max(len(beats), 1))
    return np.asarray((numbers >= span.start) & (numbers < span.stop - 1))


def _status(one: Decisions, beats: Beats) -> Bytes:
    """For each interval, and a last one that stands for "none"."""
    status = np.zeros(max(len(beats), 1), dtype=np.uint8)
    status[one.removed], status[one.corrected] = Status.REMOVED, Status.CORRECTED
    return status
