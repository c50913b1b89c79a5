"""The beats that a reviewer should look at."""

import numpy as np

from vfctui.engine.beat_model.classify import DOUBTFUL
from vfctui.engine.model.arrays import Bytes, Floats, Mask, among
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.series import Filtered, Status

_LONG = 0.2  # of both neighbours: past the change that Malik and Machado accept
_SHORT = -0.08  # the sinus node seldom speeds up this much for one beat alone
# So that deep breathing does not count, a lone interval also stands out by so many times this
# quantile of the successive differences.
_LONG_BEYOND, _SHORT_BEYOND = (1.5, 0.95), (4.0, 0.5)
_OWN_DIFFERENCES = 7  # which a few lone intervals make, and a short series must leave out of it
_SPELL, _REBOUND = 3, 0.95  # intervals on each side, and the ratio of those before to those after
_AROUND = 20
_HEAVY = 12.0  # times the others' mean square: four times an ordinary beat's part
_LEAST_MS = 1.0
_SAMPLED = 5000  # differences enough for a quantile


def lone_pauses(beats: Beats, rr_ms: Floats, status: Bytes) -> Mask:
    """Kept intervals far longer than both neighbours, that no person has vouched for.

    Cardiologists count those between normal beats, and so does the ``auto`` filter. But a few
    dominate RMSSD, and one may be a fault.
    """
    confirmed = beats.flagged(Flag.CONFIRMED)
    return _lone(rr_ms, status, _LONG, *_LONG_BEYOND) & ~confirmed[:-1] & ~confirmed[1:]


def rebounds(rr_ms: Floats, pauses: Mask) -> Mask:
    """Those of these pauses that end a spell of fast beats, as when a sleeper stirs."""
    found = pauses.copy()
    for at in np.flatnonzero(pauses):
        before_ms, after_ms = rr_ms[max(at - _SPELL, 0) : at], rr_ms[at + 1 : at + 1 + _SPELL]
        usual_ms = np.median(rr_ms[max(at - _AROUND, 0) : at + _AROUND])
        found[at] = before_ms.max() <= _REBOUND * min(after_ms.mean(), usual_ms)
    return found


def _lone(rr_ms: Floats, status: Bytes, share: float, times: float, quantile: float) -> Mask:
    """Kept intervals this share longer than both neighbours, or shorter if it is negative."""
    kept, side = status == Status.KEPT, np.sign(share)
    pairs, lone = kept[:-1] & kept[1:], np.zeros(len(status), dtype=bool)
    beside_ms = side * np.maximum(side * rr_ms[:-2], side * rr_ms[2:])
    beyond_ms = side * (rr_ms[1:-1] - beside_ms)
    lone[1:-1] = pairs[:-1] & pairs[1:] & (beyond_ms > abs(share) * beside_ms)
    if lone.any():
        lone[1:-1] &= beyond_ms > times * _usual_change_ms(rr_ms, pairs, quantile)
    return lone


def _usual_change_ms(rr_ms: Floats, pairs: Mask, quantile: float) -> float:
    at = np.flatnonzero(pairs)
    at = at[:: 1 + len(at) // _SAMPLED]
    quantile = min(quantile, max(1 - _OWN_DIFFERENCES / len(at), 0.5))
    return float(np.quantile(np.abs(rr_ms[at + 1] - rr_ms[at]), quantile))


def suspects(beats: Beats, filtered: Filtered) -> Mask:
    """The beats that may not be normal: by their label, by the model, or for coming early."""
    by_label = beats.flagged(Flag.UNSURE) | (beats.codes != Label.NORMAL)
    early = np.r_[False, _lone(beats.rr_ms, filtered.status, _SHORT, *_SHORT_BEYOND)][: len(beats)]
    return np.asarray(by_label | early | (filtered.chances > DOUBTFUL))


def unseen(beats: Beats, seen_s: Floats) -> Mask:
    """The beats that no person has labelled, and that are not at one of these times."""
    return ~beats.flagged(Flag.CONFIRMED) & ~among(beats.times_s, np.sort(seen_s))


def heaviest(beats: Beats, filtered: Filtered, open_: Mask, most: int) -> tuple[Floats, float]:
    """The times of up to ``most`` of these beats that are kept and add much to RMSSD; and how many
    times larger it is with them than without."""
    nn = filtered.nn
    ends = np.flatnonzero(among(nn.times_s, beats.times_s[open_]))
    counted = np.r_[nn.follows, False, False]
    squares = np.r_[0.0, np.diff(nn.rr_ms) ** 2, 0, 0][: len(counted)] * counted
    # A beat ends one interval and starts the next, so it has a part in three differences.
    parts, chosen, whole = ends[:, None] + np.arange(3), [], _mean_square(squares, counted)
    for _ in range(most if len(ends) else 0):
        loads, rest = (squares * counted)[parts].sum(axis=1), counted.copy()
        rest[parts[loads.argmax()]] = False
        if loads.max() <= _HEAVY * _mean_square(squares, rest):
            break
        chosen.append(ends[loads.argmax()])
        counted = rest
    return nn.times_s[chosen], float(np.sqrt(whole / _mean_square(squares, counted)))


def _mean_square(squares: Floats, counted: Mask) -> float:
    return max(float(squares[counted].sum()) / max(int(counted.sum()), 1), _LEAST_MS**2)


def changed_beats(beats: Beats, status: Bytes) -> Mask:
    """Those that the filter acted on. One odd beat spoils two intervals, but counts once."""
    changed = (status == Status.CORRECTED) | (status == Status.REMOVED)
    ends, starts = np.r_[False, changed][: len(beats)], np.r_[changed, False][: len(beats)]
    odd = (beats.codes != Label.NORMAL) & (ends | starts)
    beside_odd, follows_changed = np.r_[False, odd][:-1], np.r_[False, ends][:-1]
    return np.asarray(odd | (ends & ~beside_odd & (starts | ~follows_changed)))
