"""The beats that a reviewer should look at."""

import numpy as np

from vfctui.engine.beat_model.classify import DOUBTFUL
from vfctui.engine.model.arrays import Bytes, Floats, Mask, among
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.series import Filtered, Status

_LONE = 0.2  # of both neighbours: past the change that Malik and Machado accept
_LONE_TIMES = 6.0  # the median successive difference, so that deep breathing does not count
_FEW = 2
_HEAVY = 12.0  # times the mean square: four times an ordinary beat's part
_LEAST_MS = 1.0
_SAMPLED = 5000  # differences enough for that median


def lone_pauses(beats: Beats, rr_ms: Floats, status: Bytes) -> Mask:
    """Kept intervals far longer than both neighbours, that no person has vouched for.

    Cardiologists count those between normal beats, and so does the ``auto`` filter. But a few
    dominate RMSSD, and one may be a fault.
    """
    kept = status == Status.KEPT
    pairs, lone = kept[:-1] & kept[1:], np.zeros(len(status), dtype=bool)
    if pairs.any():
        beside_ms = np.maximum(rr_ms[:-2], rr_ms[2:])
        least_ms = np.maximum(_LONE * beside_ms, _LONE_TIMES * _usual_change_ms(rr_ms, pairs))
        lone[1:-1] = pairs[:-1] & pairs[1:] & (rr_ms[1:-1] - beside_ms > least_ms)
    confirmed = beats.flagged(Flag.CONFIRMED)
    return lone & ~confirmed[:-1] & ~confirmed[1:]


def _usual_change_ms(rr_ms: Floats, pairs: Mask) -> float:
    at = np.flatnonzero(pairs)
    at = at[:: 1 + len(at) // _SAMPLED]
    return float(np.median(np.abs(rr_ms[at + 1] - rr_ms[at])))


def suspects(beats: Beats, filtered: Filtered) -> Mask:
    """The beats that may not be normal."""
    by_label = beats.flagged(Flag.UNSURE) | (beats.codes != Label.NORMAL)
    return np.asarray(by_label | (filtered.chances > DOUBTFUL))


def unseen(beats: Beats, seen_s: Floats) -> Mask:
    """The beats that no person has labelled, and that are not at one of these times."""
    return ~beats.flagged(Flag.CONFIRMED) & ~among(beats.times_s, np.sort(seen_s))


def weighty_doubts(beats: Beats, filtered: Filtered, seen_s: Floats) -> tuple[Floats, float]:
    """The times of the one or two kept beats in doubt that add most to RMSSD, if nobody has looked
    at them; and how many times larger it is with them than without."""
    nn, open_ = filtered.nn, suspects(beats, filtered) & unseen(beats, seen_s)
    ends = np.flatnonzero(among(nn.times_s, beats.times_s[open_]))
    counted = np.r_[nn.follows, False, False]
    squares = np.r_[0.0, np.diff(nn.rr_ms) ** 2, 0, 0][: len(counted)] * counted
    # A beat ends one interval and starts the next, so it has a part in three differences.
    parts, heaviest, whole = ends[:, None] + np.arange(3), [], squares.sum() / max(counted.sum(), 1)
    for _ in range(_FEW if len(ends) else 0):
        loads = (squares * counted)[parts].sum(axis=1)
        if loads.max() > _HEAVY * whole:
            heaviest.append(ends[loads.argmax()])
            counted[parts[loads.argmax()]] = False
    rest = squares[counted].mean() if squares[counted].any() else 0.0
    return nn.times_s[heaviest], float(np.sqrt(whole / max(rest, _LEAST_MS**2)))


def changed_beats(beats: Beats, status: Bytes) -> Mask:
    """Those that the filter acted on. One odd beat spoils two intervals, but counts once."""
    changed = (status == Status.CORRECTED) | (status == Status.REMOVED)
    ends, starts = np.r_[False, changed][: len(beats)], np.r_[changed, False][: len(beats)]
    odd = (beats.codes != Label.NORMAL) & (ends | starts)
    beside_odd, follows_changed = np.r_[False, odd][:-1], np.r_[False, ends][:-1]
    return np.asarray(odd | (ends & ~beside_odd & (starts | ~follows_changed)))
