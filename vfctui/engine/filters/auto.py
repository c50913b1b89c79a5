"""The filter that needs no setting."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.model.arrays import Mask
from vfctui.engine.model.beats import Beats, Label
from vfctui.engine.model.series import Status, Verdict
from vfctui.engine.settings.filtering import FilterSettings


def auto_filter(beats: Beats, candidates: Mask, settings: FilterSettings) -> Verdict:
    """Remove the intervals that do not join two sinus beats."""
    rr_ms = beats.rr_ms[candidates]
    usual_ms = np.median(sliding_window_view(np.pad(rr_ms, 5, "reflect"), 11), axis=1)
    other = beats.codes != Label.NORMAL
    removed = (other[:-1] | other[1:])[candidates] | (np.abs(rr_ms / usual_ms - 1) > 0.25)
    return Verdict((removed * Status.REMOVED).astype(np.uint8))
