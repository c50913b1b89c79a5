"""Windows that slide along a series, and their statistics."""

from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from vfctui.engine.model.arrays import Floats, Mask, true_runs

_Real = TypeVar("_Real", np.float32, np.float64)

_BATCH = 1 << 13  # windows sorted at once, so that memory stays small
_OWN = 7  # values of a window that it does not share with its group
_WORTH_SHARING = 1000  # values; with fewer, the calls cost more than the sorting that they save


def running_quantile(
    values: NDArray[_Real], width: int, share: float = 0.5, *, step: int = 1
) -> NDArray[_Real]:
    """The quantile of the ``width`` values around each one, along the last axis.

    Near an end the window stops sliding, so that no value counts twice. A wide window may
    move ``step`` values at a time, which is that many times faster.
    """
    size = values.shape[-1]
    if size == 0:
        return values
    width = min(width, size)
    rank, span = round(share * (width - 1)), _BATCH * step
    batches = [
        _ranked(values[..., first : first + span + width - step], width, rank, step)
        for first in range(0, size - width + 1, span)
    ]
    quantiles = np.concatenate(batches, axis=-1)
    repeats = np.full(quantiles.shape[-1], step)
    repeats[0] += width // 2
    repeats[-1] += size - repeats.sum()
    return np.repeat(quantiles, repeats, axis=-1)


def _ranked(values: NDArray[_Real], width: int, rank: int, step: int) -> NDArray[_Real]:
    """The value of this rank in every ``step``-th window. NaN ranks highest.

    A few successive windows share most of their values, which are sorted once. Each window's own
    are then put into the few ranks that can still come out as ``rank``.
    """
    own, count = min(_OWN, rank, width - 1 - rank), values.shape[-1] - width + 1
    if step > 1 or not own or values.size < _WORTH_SHARING:
        windows = sliding_window_view(values, width, axis=-1)[..., ::step, :]
        return np.partition(windows, rank)[..., rank].copy()
    spare = np.zeros((*values.shape[:-1], -count % (own + 1)), values.dtype)
    groups = sliding_window_view(np.append(values, spare, -1), width + own, axis=-1)
    groups = groups[..., :: own + 1, :]
    near = np.moveaxis(np.sort(groups[..., own:width])[..., rank - own : rank + 1], -1, 0)
    edges = np.moveaxis(groups, -1, 0)[np.r_[:own, width : width + own]]
    ranks = np.ascontiguousarray(near)[:, None]
    for first in range(own):
        ranks = np.fmin(np.maximum(edges[first : first + own + 1], ranks[:-1]), ranks[1:])
    return np.asarray(np.moveaxis(ranks[0], 0, -1).reshape(*values.shape[:-1], -1)[..., :count])


def count_within(marked: Mask, reach: int) -> Floats:
    """How many of the values within ``reach`` of each are marked."""
    return np.convolve(marked, np.ones(2 * reach + 1))[reach:-reach]


def whole_windows(values: Floats, known: Mask, length: int, step: int) -> Floats:
    """A row for each window that lies in a run of ``known`` values, less its straight line."""
    runs = [values[start:stop] for start, stop in true_runs(known) if stop - start >= length]
    windows = [sliding_window_view(run, length)[::step] for run in runs]
    rows = np.concatenate([np.empty((0, length)), *windows])
    ramp = np.arange(length) - (length - 1) / 2
    rows = rows - rows.mean(axis=1, keepdims=True)
    return np.asarray(rows - np.outer(rows @ ramp / (ramp @ ramp), ramp))
