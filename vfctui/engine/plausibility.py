"""Whether a living heart can have given a series. A file may always fool its reader."""

import numpy as np

from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.notices import Notice, Notices

_FEWEST, _FEWEST_EQUAL = 20, 8  # intervals; fewer can lie close together by chance
_LEAST_RANGE = 0.005  # of the median, from the 5th to the 95th percentile: 4 ms at 75 a minute
_MOST_WHOLE = 0.9  # of the intervals
_SAMPLED = 20_000
_FEW_BEATS, _LONG_FILE_BYTES, _SHORTEST_SIGNAL_S = 10, 4000, 4.0

_WAY_THROUGH = (
    " If the heart is paced or transplanted, set heart.steady to true, or mark the recording as"
    " reviewed."
)
_WHOLE_SECONDS = Notice(
    "implausible_series",
    "The intervals are whole seconds, so they may come from rounded time stamps. Choose the column"
    " of intervals with --channel." + _WAY_THROUGH,
)
_NO_VARIABILITY = Notice(
    "implausible_series",
    "The intervals hardly vary, so they may come from a machine or a clock, and not from a heart."
    " Check the channel, and choose another with --channel." + _WAY_THROUGH,
)


def steadiness_notices(beats: Beats) -> Notices:
    rr_ms = beats.rr_ms[~beats.flagged(Flag.GAP)[1:]]
    rr_ms = rr_ms[:: 1 + len(rr_ms) // _SAMPLED]
    if len(rr_ms) < _FEWEST_EQUAL:
        return ()
    if np.mean(np.abs(rr_ms - np.round(rr_ms, -3)) < 1e-3) > _MOST_WHOLE:
        return (_WHOLE_SECONDS,)
    low_ms, median_ms, high_ms = np.sort(rr_ms)[
        (len(rr_ms) * np.array([0.05, 0.5, 0.95])).astype(int)
    ]
    least_ms = _LEAST_RANGE * median_ms if len(rr_ms) >= _FEWEST else 1e-3
    return (_NO_VARIABILITY,) if high_ms - low_ms < least_ms else ()


def few_beats_notices(beats: Beats, file_bytes: int, signal_s: float) -> Notices:
    """``signal_s`` is the length of the signal that was read; 0 for a list of intervals."""
    if len(beats) >= _FEW_BEATS or file_bytes < _LONG_FILE_BYTES or signal_s >= _SHORTEST_SIGNAL_S:
        return ()
    text = (
        f"A file of {file_bytes / 1000:,.0f} kB gave fewer than {_FEW_BEATS} beats, so it may have"
        " been read wrongly. Check --channel, --fs and --unit. If that is really all, mark the"
        " recording as reviewed."
    )
    return (Notice("implausible_series", text),)
