"""Array aliases, and the rounding that keeps float error away from thresholds."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bytes = NDArray[np.uint8]
Mask = NDArray[np.bool_]

_MS_DECIMALS = 6


def round_ms(values_ms: ArrayLike) -> Floats:
    """Round to 1e-6 ms, so that float error never crosses a bin edge or a threshold."""
    return np.asarray(values_ms, dtype=np.float64).round(_MS_DECIMALS)


def merge_spans(spans: ArrayLike, join_within: float = 0.0) -> Floats:
    """Sort ``(start, end)`` rows and join those that overlap or lie ``join_within`` apart."""
    rows = np.asarray(spans, dtype=np.float64).reshape(-1, 2)
    if len(rows) == 0:
        return rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    reach = np.maximum.accumulate(rows[:, 1])
    opens = np.r_[True, rows[1:, 0] > reach[:-1] + join_within]
    return np.column_stack([rows[opens, 0], reach[np.r_[opens[1:], True]]])


def overlaps(starts: Floats, ends: Floats, spans: Floats) -> Mask:
    """Whether each ``start``–``end`` stretch overlaps one of the merged ``spans``."""
    begun = np.searchsorted(spans[:, 0], ends, side="left")
    ended = np.searchsorted(spans[:, 1], starts, side="right")
    return begun > ended


def among(times_s: Floats, ordered_s: Floats) -> Mask:
    """``np.isin``, without sorting what is already in order."""
    return np.searchsorted(ordered_s, times_s, "right") > np.searchsorted(ordered_s, times_s)


def true_runs(mask: Mask) -> Ints:
    """The ``(start, stop)`` indices of each run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[False, mask, False]))
    return edges.reshape(-1, 2).astype(np.int64)
