"""Quantiles in a window that moves along a series."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.model.arrays import Floats

_BLOCK = 8192  # windows sorted at once, which bounds the memory


def rolling_quantiles(values: Floats, width: int, quantiles: Sequence[float]) -> Floats:
    """One row for each quantile, of the ``width`` values around each of a non-empty series.

    Near either end the window stops moving rather than shrink.
    """
    width = min(width, len(values))
    windows = sliding_window_view(values, width)
    ranks = np.asarray(quantiles) * (width - 1)
    below, above = np.floor(ranks).astype(int), np.ceil(ranks).astype(int)
    found = np.empty((len(windows), len(ranks)))
    for start in range(0, len(windows), _BLOCK):
        ordered = np.sort(windows[start : start + _BLOCK], axis=1)
        low, high = ordered[:, below], ordered[:, above]
        found[start : start + _BLOCK] = low + (ranks - below) * (high - low)
    return found[np.clip(np.arange(len(values)) - width // 2, 0, len(windows) - 1)].T


def rolling_median(values: Floats, width: int) -> Floats:
    return np.asarray(rolling_quantiles(values, width, (0.5,))[0])
