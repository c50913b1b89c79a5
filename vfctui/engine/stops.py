"""The beats at which a person's answer could change the result, and by how much."""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.beat_model.classify import DOUBTFUL
from vfctui.engine.doubts import changed_beats, lone_pauses, suspects, unseen
from vfctui.engine.model.arrays import Bytes, Floats, Mask, overlaps
from vfctui.engine.model.beats import Beats, Flag, Label, beat_name
from vfctui.engine.model.series import STATUS_NAMES, Filtered, Status
from vfctui.engine.running import count_within

_LEAST_PERCENT = 0.5  # of RMSSD, for a beat in doubt
_HEAVY_PERCENT = 4.0  # for one that nothing speaks against but its weight
_SHARED = 2  # beats this near share a successive difference
_MISSED = 1.7  # times the median: an interval so long was rightly left out


@dataclass(frozen=True)
class Stop:
    """``change_percent`` is what RMSSD would do if a beat that is ``counted`` were left out, or
    the other way about."""

    time_s: float
    label: str
    reason: str
    counted: bool
    change_percent: float


def stops_in(beats: Beats, filtered: Filtered, seen_s: Floats) -> list[Stop]:
    """The weightiest first. A person has already looked at the beats at ``seen_s``."""
    if len(filtered.nn.differences_ms) < 2:
        return []
    rr_ms, status = beats.rr_ms, filtered.status
    kept = np.pad(status == Status.KEPT, 1)
    changed = changed_beats(beats, status)
    counted = (kept[:-1] | kept[1:]) & ~changed
    pause = np.r_[False, lone_pauses(beats, rr_ms, status)]
    suspect = suspects(beats, filtered) | beats.flagged(Flag.DISPUTED)
    in_doubt = np.where(counted, suspect | pause, changed & ~_certain(beats, filtered))
    changes = _changes_percent(beats, filtered, counted)
    open_ = unseen(beats, seen_s)
    beside_seen = count_within(~open_, _SHARED) > 0
    heavy = counted & (changes < -_HEAVY_PERCENT) & ~beside_seen
    worth = in_doubt & (np.where(counted, -changes, np.abs(changes)) > _LEAST_PERCENT) | heavy
    at = np.flatnonzero(worth & open_ & ~overlaps(beats.times_s, beats.times_s, beats.unusable_s))
    # Of the counted beats around one swing, that in doubt stands for all, or else the heaviest.
    taken, stops = np.zeros(len(beats), dtype=bool), []
    for i in at[np.lexsort((-np.abs(changes[at]), ~in_doubt[at]))].tolist():
        if counted[i] and taken[max(i - _SHARED, 0) : i + _SHARED + 1].any():
            continue
        taken[i] = counted[i]
        reason = _reason(beats, status, i, counted[i], suspect[i], pause[i])
        time_s, change = float(beats.times_s[i]), float(changes[i])
        stops.append(Stop(time_s, beat_name(beats, i), reason, bool(counted[i]), change))
    return weightiest_first(stops)


def weightiest_first(stops: list[Stop]) -> list[Stop]:
    return sorted(stops, key=lambda stop: -abs(stop.change_percent))


def _certain(beats: Beats, filtered: Filtered) -> Mask:
    """Which beats were rightly filtered, beyond doubt."""
    by_shape = (beats.codes != Label.NORMAL) & ~beats.flagged(Flag.UNSURE | Flag.DISPUTED)
    missed = np.r_[False, beats.rr_ms > _MISSED * np.median(beats.rr_ms)]
    sure = by_shape | missed | (filtered.chances > 1 - DOUBTFUL)
    # A filter that goes by intervals also changes those beside such a beat.
    beside = np.r_[False, sure[:-1]] | np.r_[sure[1:], False]
    return np.asarray(sure | (beside & (beats.codes == Label.NORMAL)))


def _changes_percent(beats: Beats, filtered: Filtered, counted: Mask) -> Floats:
    """For each beat, RMSSD with the other decision about its two intervals, against what it is."""
    count, normal = len(beats), np.pad(beats.codes == Label.NORMAL, 1)

    def around(values: Floats | Mask) -> Floats:
        """A row each for the two intervals before every beat, and the two after it."""
        padded = np.pad(values, 2)
        return np.array([padded[first : first + count] for first in range(4)])

    now = around(filtered.status == Status.KEPT).astype(bool)
    other, judged = now.copy(), around(filtered.status <= Status.REMOVED).astype(bool)
    other[1:3] = ~counted & (now[1:3] | (judged[1:3] & np.array([normal[:-2], normal[2:]])))
    pairs = (other[:-1] & other[1:]) * 1.0 - (now[:-1] & now[1:])
    squares = filtered.nn.differences_ms**2
    total = squares.sum() + np.sum(pairs * np.diff(around(beats.rr_ms), axis=0) ** 2, axis=0)
    mean = np.maximum(total, 0) / np.maximum(len(squares) + pairs.sum(axis=0), 1)
    return np.asarray(100 * (np.sqrt((mean + 1e-6) / (squares.mean() + 1e-6)) - 1))


def _reason(beats: Beats, status: Bytes, i: int, counted: bool, suspect: bool, pause: bool) -> str:
    if not counted:
        fate = next(one for one in status[max(i - 1, 0) :] if one != Status.KEPT)
        what = "mistimed" if beats.codes[i] == Label.NORMAL else beat_name(beats, i)
        return f"perhaps {what}, {STATUS_NAMES[fate]}"
    if beats.codes[i] != Label.NORMAL:
        return f"{beat_name(beats, i)}, but counted"
    if suspect:
        return "may not be normal, but counted"
    return "ends a lone long interval" if pause else "a large swing, counted"
