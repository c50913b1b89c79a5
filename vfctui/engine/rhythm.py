"""Whether a rhythm is too irregular to be the sinus node's."""

import numpy as np

from vfctui.engine.model.beats import Beats


def irregular_rhythm(beats: Beats) -> str:
    """The reason, if the rhythm looks like atrial fibrillation; else an empty string."""
    rr_ms = beats.rr_ms
    if len(rr_ms) < 30 or np.median(np.abs(np.diff(rr_ms))) < 0.12 * np.median(rr_ms):
        return ""
    return "the rhythm is irregular, as in atrial fibrillation"
