"""Telling a swing of the heart rate from a beat that is out of step.

In a swing the intervals pass from one level to another, however fast. The intervals of an ectopic
or misplaced beat leave the range of those around them, and the next ones come back to it.
"""

from dataclasses import replace

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints, Mask, true_runs
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.series import Filtered, Series, Status
from vfctui.engine.running import count_within, running_quantile

_AROUND = 3  # intervals on each side
_OUT_OF_STEP = 0.33  # of the largest change at the beat
_SHORTEST_RUN = 3  # one ectopic beat takes two intervals
_SAME_LEVEL, _SLOWED = 0.15, 1.2
_LEVEL_BEATS = 9  # more than a breath holds on either side of its mean
_REBOUND = 1.5  # times the level of the intervals before


def in_step_ms(rr_ms: Floats, trusted: Mask, at: Ints) -> Floats:
    """The interval before each of these beats, and in a second row the one after, brought into
    the range of the nearest ``trusted`` intervals, or of any if none is trusted."""
    known, steps = np.flatnonzero(trusted | ~trusted.any()), np.arange(_AROUND)[:, None]
    places = np.vstack([known.searchsorted(at - 1) - 1 - steps, known.searchsorted(at + 1) + steps])
    # Past either end they are taken to go on as they went, so that a ramp stays in step.
    around_ms = np.pad(rr_ms[known], _AROUND, "reflect", reflect_type="odd")[places + _AROUND]
    own_ms = np.pad(rr_ms, 1, "edge")[[at, at + 1]]
    return np.asarray(np.clip(own_ms, around_ms.min(axis=0), around_ms.max(axis=0)))


def out_of_step(rr_ms: Floats, trusted: Mask, at: Ints) -> Mask:
    """Which of these beats owe a good part of their jump to leaving that range."""
    four_ms = np.pad(rr_ms, 2, "edge")[at + np.arange(4)[:, None]]
    beyond_ms = np.abs(four_ms[1:3] - in_step_ms(rr_ms, trusted, at)).sum(axis=0)
    return np.asarray(~(beyond_ms <= _OUT_OF_STEP * np.abs(np.diff(four_ms, axis=0)).max(axis=0)))


def in_rebound(beats: Beats, filtered: Filtered) -> Mask:
    """The beats around a great and lasting slowing, as after a strain, that nothing speaks against
    but their timing, and that are in step with it."""
    rr_ms, kept, found = beats.rr_ms, filtered.status == Status.KEPT, np.zeros(len(beats), bool)
    level_ms = running_quantile(rr_ms[kept], _LEVEL_BEATS)
    slowed = level_ms[_LEVEL_BEATS:] > _REBOUND * level_ms[:-_LEVEL_BEATS]
    if slowed.any():
        found[np.flatnonzero(kept)[_LEVEL_BEATS // 2 + np.flatnonzero(slowed)] + 1] = True
        found = (count_within(found, _AROUND) > 0) & np.pad(kept[:-1] & kept[1:], 1)
        found &= (beats.codes == Label.NORMAL) & ~beats.flagged(Flag.UNSURE | Flag.DISPUTED)
        found[found] = ~out_of_step(rr_ms, kept, np.flatnonzero(found))
    return found


def with_end_of_strain(beats: Beats, filtered: Filtered, from_s: float, to_s: float) -> Filtered:
    """With the last fast beats of a strain counted, if they start between these times.

    By timing alone they resemble an atrial run, since they end so suddenly. But they go on at the
    rate of the beats before them, and here such an end is expected.
    """
    rr_ms, status = beats.rr_ms, filtered.status.copy()
    for first, stop in true_runs(status == Status.REMOVED).tolist():
        inside = first >= _AROUND and stop < len(rr_ms) and from_s <= beats.times_s[first] <= to_s
        normal = (beats.codes[first : stop + 1] == Label.NORMAL).all()
        if inside and normal and stop - first >= _SHORTEST_RUN:
            fast_ms, run_ms = np.median(rr_ms[first - _AROUND : first]), rr_ms[first:stop]
            slow_ms = np.median(rr_ms[stop : stop + _AROUND])
            between = (run_ms > (1 - _SAME_LEVEL) * fast_ms) & (run_ms < slow_ms)
            if between.all() and slow_ms > _SLOWED * fast_ms:
                status[first:stop] = Status.KEPT
    return replace(filtered, nn=series_of(beats, rr_ms, status == Status.KEPT), status=status)


def series_of(beats: Beats, rr_ms: Floats, kept: Mask) -> Series:
    """The ``kept`` ones of the intervals between these beats."""
    return Series(beats.times_s[1:], rr_ms, ~beats.flagged(Flag.BREAK)[:-1]).take(kept)
