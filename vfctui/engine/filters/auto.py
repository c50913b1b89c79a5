"""The filter that needs no setting. It removes intervals and never invents one."""

import numpy as np

from vfctui.engine.beat_model.timing import FEWEST, Sinus, touching
from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.settings.filtering import FilterSettings

_BEATS_BEFORE, _BEATS_AFTER = 2, 3
_MISSED_LIMITS = (0.06, 0.15)  # how far short of twice the interval a missed beat may leave
_PAUSE, _PAUSE_SCATTERS = 0.15, 4  # over the next interval, as a logarithm and in scatters


def auto_filter(beats: Beats, possible: Mask, mistimed: Mask, settings: FilterSettings) -> Mask:
    """Which of the ``possible`` intervals join two successive sinus beats."""
    normal = beats.codes == Label.NORMAL
    vouched_for = beats.flagged(Flag.CONFIRMED) & normal
    mistimed = mistimed & ~vouched_for
    abnormal = ~normal | mistimed
    if settings.drop_around_ectopic:
        abnormal |= _around((beats.codes == Label.ECTOPIC) | mistimed) & ~vouched_for
    kept = possible & ~touching(abnormal)
    opening = ~np.r_[False, possible][:-1] & ~vouched_for[:-1] & (not beats.labelled)
    return kept & ~_too_long(beats.rr_ms, kept, opening)


def _too_long(rr_ms: Floats, trusted: Mask, opening: Mask) -> Mask:
    """The intervals long enough to hold two of the ``trusted`` ones around them. One that is
    ``opening`` needs less, since it may be the pause of an early beat that we did not see."""
    if np.count_nonzero(trusted) < FEWEST:
        return np.zeros(len(rr_ms), dtype=bool)
    sizes, every = np.log(np.maximum(rr_ms, 1.0)), np.arange(len(rr_ms))
    sinus = Sinus.of(sizes, trusted)
    expected = np.minimum(sinus.usual, (sinus.beside(every, -1) + sinus.beside(every, 1)) / 2)
    missed = sizes - expected > np.log(2) - np.clip(2 * sinus.scatter, *_MISSED_LIMITS)
    least = np.maximum(_PAUSE, _PAUSE_SCATTERS * sinus.scatter)
    return np.asarray(missed | (opening & (sizes - sinus.beside(every, 1) > least)))


def _around(ectopic: Mask) -> Mask:
    spread = np.convolve(ectopic, np.ones(_BEATS_BEFORE + 1 + _BEATS_AFTER))
    return np.asarray(spread[_BEATS_BEFORE:-_BEATS_AFTER] > 0)
