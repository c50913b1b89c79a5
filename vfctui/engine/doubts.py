"""The beats that a reviewer should look at."""

import numpy as np

from vfctui.engine.model.arrays import Bytes, Ints, overlaps
from vfctui.engine.model.beats import LABEL_NAMES, Beats, Flag, Label
from vfctui.engine.model.series import STATUS_NAMES, Status


def doubtful_beats(beats: Beats, status: Bytes) -> Ints:
    """The beats that the filter acted on or the detector doubts, less those a person settled.

    One odd beat spoils two intervals but is one stop. An unusable stretch has no stops.
    """
    if not beats:
        return np.empty(0, dtype=np.int64)
    changed = (status == Status.CORRECTED) | (status == Status.REMOVED)
    ends, starts = np.r_[False, changed], np.r_[changed, False]
    odd = (beats.codes != Label.NORMAL) & (ends | starts)
    beside_odd = np.r_[False, odd[:-1]]
    follows_changed = np.r_[False, ends[:-1]]
    stops = odd | (ends & ~beside_odd & (starts | ~follows_changed))
    stops |= beats.flagged(Flag.UNSURE | Flag.DISPUTED)
    stops &= ~beats.flagged(Flag.CONFIRMED)
    found = np.flatnonzero(stops)
    return found[~overlaps(beats.times_s[found], beats.times_s[found], beats.unusable_s)]


def doubt_reason(beats: Beats, status: Bytes, index: int) -> str:
    """Why a beat is doubtful."""
    reasons = []
    fates = [fate for fate in status[max(index - 1, 0) : index + 1] if fate != Status.KEPT]
    acted = [fate for fate in fates if fate in (Status.CORRECTED, Status.REMOVED)]
    if acted:
        what = "interval" if beats.codes[index] == Label.NORMAL else LABEL_NAMES[beats.codes[index]]
        reasons.append(f"{what} {STATUS_NAMES[acted[0]]} by the filter")
    if beats.flags[index] & Flag.UNSURE:
        reasons.append("detector unsure")
    if beats.flags[index] & Flag.DISPUTED:
        reasons.append("thresholds disagree")
    return ", ".join(reasons)
