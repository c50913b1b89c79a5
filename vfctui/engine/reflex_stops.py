"""The beats at which a person's answer could change the ratio of a reflex test."""

from collections.abc import Callable

import numpy as np

from vfctui.engine.beat_model.timing import touching
from vfctui.engine.doubts import unseen
from vfctui.engine.indices.reflex import ratios
from vfctui.engine.model.arrays import Floats, Mask, among, overlaps
from vfctui.engine.model.beats import Beats, Label
from vfctui.engine.model.results import Manoeuvre
from vfctui.engine.model.series import Filtered, Series, Status
from vfctui.engine.stops import BeatDoubts, RatioChange, Stop
from vfctui.engine.swings import in_step_ms, series_of

# A ratio of 1 is no response, so a change counts by its share of the rest; but at least this
# share of the whole, which two samples at 250 Hz can make.
_LEAST_OF_RESPONSE, _LEAST_OF_RATIO = 0.05, 0.01
_HEAVY = 0.1  # of the ratio, for a beat that nothing speaks against: a sinus peak may be sharp
_INSTANT_S = 1e-6


def ratio_stops(
    beats: Beats, filtered: Filtered, seen_s: Floats, measure: Callable[[Series], Manoeuvre]
) -> list[Stop]:
    """``measure`` carries out the test on a series. What the stops do to RMSSD is left at zero."""
    found = measure(filtered.nn)
    if len(found.nn) < 2:
        return []
    doubts, rr_ms, kept = (
        BeatDoubts.of(beats, filtered),
        beats.rr_ms,
        filtered.status == Status.KEPT,
    )
    key, now = next(iter(ratios(found))), _ratio(found)

    def ratio_of(intervals_ms: Floats, counted: Mask) -> float | None:
        return _ratio(measure(series_of(beats, intervals_ms, counted)))

    open_ = unseen(beats, seen_s) & ~overlaps(beats.times_s, beats.times_s, beats.unusable_s)
    open_ &= overlaps(beats.times_s, beats.times_s, np.array([response_s(found)]))
    changes: dict[int, RatioChange] = {}
    for i in _setting_ratio(beats, found, doubts, open_) if now else ():
        # Leaving out an extreme may leave no ratio at all, whatever the beat. So the beat is
        # weighed by the ratio that it would give if it were in step with its neighbours.
        stepped_ms, own = np.pad(rr_ms, 1), touching(np.arange(len(beats)) == i)
        stepped_ms[i : i + 2] = in_step_ms(rr_ms, doubts.trusted, np.array([i]))[:, 0]
        if _differs(now, ratio_of(stepped_ms[1:-1], kept), 0 if doubts.in_doubt[i] else _HEAVY):
            changes[i] = RatioChange(key, now, ratio_of(rr_ms, kept & ~own))
    left_out = open_ & doubts.in_doubt & ~doubts.counted
    # Several lost beats may each be enough to leave no ratio.
    together = not now and ratio_of(rr_ms, kept | _if_normal(beats, filtered, left_out))
    alone = {
        i: ratio_of(rr_ms, kept | _if_normal(beats, filtered, np.arange(len(beats)) == i))
        for i in np.flatnonzero(left_out).tolist()
    }
    for i, otherwise in alone.items():
        if _differs(now, otherwise) or (together and not any(alone.values())):
            changes[i] = RatioChange(key, now, otherwise)
    order = sorted(changes, key=lambda i: (not doubts.in_doubt[i], -changes[i].weight_percent))
    return [doubts.stop(i, 0.0, changes[i]) for i in doubts.one_for_each_swing(order)]


def response_s(found: Manoeuvre) -> tuple[float, float]:
    """The time that a test reads."""
    if not found.nn:
        return found.segment.start_s, found.segment.start_s
    first_s = min(found.segment.start_s, float(found.nn.starts_s[0]))
    return first_s - _INSTANT_S, float(found.nn.times_s[-1]) + _INSTANT_S


def _setting_ratio(beats: Beats, found: Manoeuvre, doubts: BeatDoubts, open_: Mask) -> list[int]:
    """The beats at either end of a longest or shortest interval."""
    picked_s = np.sort(found.nn.times_s[[*found.longest, *found.shortest]])
    ends = among(beats.times_s, picked_s)
    at = np.flatnonzero((ends | np.r_[ends[1:], False]) & open_ & doubts.counted)
    # One answer settles an interval, so only a doubt keeps the beat at its other end open.
    settled = ~open_[np.where(ends[at], at - 1, at + 1)]
    return [int(i) for i in at[doubts.in_doubt[at] | ~settled]]


def _if_normal(beats: Beats, filtered: Filtered, marked: Mask) -> Mask:
    """The intervals that would count if these beats were called normal."""
    normal = marked | (beats.codes == Label.NORMAL)
    judged = filtered.status <= Status.REMOVED
    return np.asarray(touching(marked) & normal[:-1] & normal[1:] & judged)


def _ratio(found: Manoeuvre) -> float | None:
    value = next(iter(ratios(found).values()))
    return None if isinstance(value, str) else float(value)


def _differs(now: float | None, otherwise: float | None, share: float = 0) -> bool:
    if now is None or otherwise is None:
        return now != otherwise
    least = max(_LEAST_OF_RESPONSE * (now - 1), max(_LEAST_OF_RATIO, share) * now)
    return abs(otherwise - now) > least
