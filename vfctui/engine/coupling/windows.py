"""The overlapping windows of a series that has gaps."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.model.arrays import Floats, Mask, true_runs


def whole_windows(values: Floats, known: Mask, length: int, step: int) -> Floats:
    """A row for each window that lies in a run of ``known`` values, less its straight line."""
    runs = [values[start:stop] for start, stop in true_runs(known) if stop - start >= length]
    rows = np.concatenate(
        [np.empty((0, length)), *(sliding_window_view(run, length)[::step] for run in runs)]
    )
    ramp = np.arange(length) - (length - 1) / 2
    rows = rows - rows.mean(axis=1, keepdims=True)
    return np.asarray(rows - np.outer(rows @ ramp / (ramp @ ramp), ramp))
