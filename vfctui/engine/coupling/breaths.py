"""Counting the breaths in a respiration channel, for breathing too uneven to make a spectral peak.

A breath is a rise and a fall that each pass a share of the usual swing.
"""

import numpy as np

from vfctui.engine.model.arrays import Floats, true_runs
from vfctui.engine.spectra.resample import STANDARD_RATE_HZ

_DEPTH = 0.3  # of the upper quartile of the swings between neighbouring extremes
_FEWEST_BREATHS = 30
_SHORTEST_S, _LONGEST_S = 2.0, 14.0  # of the median breath; noise and drift give a shorter one
_WIDEST_QUARTILES = 0.5  # their distance over the median breath; that of drift is wider


def counted_rate_hz(values: Floats) -> float | None:
    """One over the median breath of a 4 Hz series, if its swings are like breaths."""
    runs = [values[start:stop] for start, stop in true_runs(~np.isnan(values))]
    lengths_s = np.concatenate([[], *(np.diff(_tops(run)) for run in runs)]) / STANDARD_RATE_HZ
    if len(lengths_s) < _FEWEST_BREATHS:
        return None
    lower, median, upper = np.percentile(lengths_s, (25, 50, 75))
    if upper - lower > _WIDEST_QUARTILES * median or not _SHORTEST_S <= median <= _LONGEST_S:
        return None
    # The mean of the middle half is as robust as the median, and finer than one sample.
    return float(1 / lengths_s[(lengths_s >= lower) & (lengths_s <= upper)].mean())


def _tops(values: Floats) -> list[int]:
    turns = 1 + np.flatnonzero(np.diff(np.diff(values) > 0))
    if len(turns) < 2:
        return []
    depth = _DEPTH * np.percentile(np.abs(np.diff(values[turns])), 75)
    tops, extreme, direction = [], int(turns[0]), -1
    for at in turns.tolist():
        beyond = direction * (values[at] - values[extreme])
        if beyond < -depth:
            tops += [extreme] if direction > 0 else []
            extreme, direction = at, -direction
        elif beyond > 0:
            extreme = at
    return tops
