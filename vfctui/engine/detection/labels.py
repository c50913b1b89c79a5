"""What each beat is, from its shape and its timing."""

import numpy as np

from vfctui.engine.detection.trace import Records
from vfctui.engine.filters.auto_timing import mistimed_beats
from vfctui.engine.model.arrays import Floats, Mask, overlaps, true_runs
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.running import running_quantile

_USUAL_BEATS = 41
_USUAL_SHARE = 0.7
_EARLY = 0.92
_ODD, _ODD_TIMES = 0.1, 6.0
_EARLY_ODD, _EARLY_ODD_TIMES = 0.03, 4.0
_CONDUCTED_RUN = 4
_SINUS_PACE = 0.85
_CLEAN = 2.0
_UNSURE = 0.5
_OWN_TIME = 0.7


def other_shapes(times_s: Floats, found: Records) -> Mask:
    """The beats whose complex did not come down the usual path."""
    if len(times_s) < 3:
        return np.zeros(len(times_s), dtype=bool)
    rr_s = np.diff(times_s)
    early = np.r_[False, rr_s[:-1] < _EARLY * rr_s[1:], False]
    unlike = 1 - found["likeness"]
    at = np.flatnonzero(~early)
    usual = running_quantile(unlike[at], _USUAL_BEATS, _USUAL_SHARE)
    usual = np.interp(
        np.arange(len(unlike)),
        at,
        np.minimum(usual, _CAP * running_quantile(unlike[at], _USUAL_BEATS, 0.3)),
    )
    odd = unlike > np.clip(_ODD_TIMES * usual, _ODD, _MOST)
    odd |= early & (unlike > np.clip(_EARLY_ODD_TIMES * usual, _EARLY_ODD, _MOST))
    usual_s = running_quantile(rr_s, _USUAL_BEATS)
    runs = true_runs(odd)
    for first, last in runs[runs[:, 1] - runs[:, 0] >= _CONDUCTED_RUN]:
        around = usual_s[
            [max(first - _USUAL_BEATS // 2, 0), min(last + _USUAL_BEATS // 2, len(rr_s) - 1)]
        ]
        if np.median(rr_s[first : last - 1]) > _SINUS_PACE * around.min():
            odd[first:last] = False
    return odd


_CAP = 5
_MOST = 0.6


def label(times_s: Floats, found: Records, odd: Mask, unusable_s: Floats) -> Beats:
    real = ~overlaps(times_s[:-1], times_s[1:], unusable_s)
    mistimed = mistimed_beats(np.diff(times_s) * 1000, real, odd, shapes_seen=True)
    artefact = odd & (found["over_noise"] < _CLEAN) & (found["odds"] < 2)
    codes = np.select([artefact, odd | mistimed], [Label.ARTEFACT, Label.ECTOPIC], Label.NORMAL)
    flags = (
        Flag.VENTRICULAR * (odd & ~artefact)
        + Flag.UNSURE * (found["odds"] < _UNSURE)
        + Flag.DISPUTED * found["disputed"]
    )
    return Beats.at(times_s, codes, flags, unusable_s, labelled=True)
