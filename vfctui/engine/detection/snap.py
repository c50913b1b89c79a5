"""Where a beat that a person adds belongs."""

import numpy as np

from vfctui.engine.model.beats import Beats
from vfctui.engine.model.signal import Signal


def snap_to_beat(signal: Signal, beats: Beats, time_s: float) -> float:
    """The time of the complex near ``time_s``."""
    start = max(0, round((time_s - 0.15) * signal.fs_hz))
    values = signal.read(start, round((time_s + 0.15) * signal.fs_hz))
    if not np.isfinite(values).any():
        return time_s
    return (start + int(np.nanargmax(np.abs(values - np.nanmedian(values))))) / signal.fs_hz
