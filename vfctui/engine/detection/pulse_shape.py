"""Whether the rises found in a pulse wave look like pulses.

A pulse is compared with the median shape of all. But when little blood is ejected, as in a Valsalva
strain, pulses shrink and narrow for many seconds. Those are compared with their neighbours instead,
if they carry on the rhythm of the pulses beside them, which noise does not.
"""

import numpy as np

from vfctui.engine.detection.peaks import row_tops
from vfctui.engine.model.arrays import Floats, Ints, Mask, true_runs
from vfctui.engine.running import count_within, running_quantile

ALIKE = 0.85  # correlation with the usual shape
NEIGHBOURS = 9  # pulses whose median likeness says whether a stretch is noise
_SHAPE_S = (0.15, 0.25)  # compared before and after the steepest rise, at 60 a minute
_LONGEST_S = 1.0  # that one pulse stands for, or one after a drop-out would outweigh the rest
_AT_JOIN = 4  # pulses on each side of a change of shape, which a median of nine places no better
_SUDDEN = 1.3  # times the rate, from one beat to the next
_STEADY = 0.06  # the median change from one interval to the next
_LARGEST = 1.5  # times the other pulses: what is larger is a movement
_SHIFT_S = 0.06  # how far a ragged pulse's steepest rise may be from its neighbours'


def likeness(slope: Floats, at: Ints, fs_hz: float) -> Floats:
    """Each pulse's correlation with the median shape of them all."""
    shapes = _shapes(slope, at, _lags(at, fs_hz))
    return _correlations(shapes, np.median(shapes[_by_time(at, fs_hz)], axis=0))


def reshaped(slope: Floats, at: Ints, fs_hz: float, to_all: Floats) -> tuple[Mask, Floats, Floats]:
    """Which pulses have changed their shape, given their likeness ``to_all``. Then, for those,
    where each best matches its neighbours, in samples, and its correlation with them there."""
    changed, usual = np.zeros(len(at), dtype=bool), running_quantile(to_all, NEIGHBOURS) >= ALIKE
    if usual.all() or not usual.any() or len(at) < NEIGHBOURS:
        return changed, at.astype(np.float64), to_all
    places, to_near = _matched(slope, at, fs_hz)
    alike = running_quantile(np.maximum(to_near, to_all), NEIGHBOURS) >= ALIKE
    forward = _carried_on(places, usual, alike)
    backward = _carried_on(-places[::-1], usual[::-1], alike[::-1])[::-1]
    largest = _LARGEST * np.median(slope[at[usual]])
    for first, stop in true_runs(forward | backward).tolist():
        run = slice(max(first - _AT_JOIN, 0), stop + _AT_JOIN)
        steady = np.median(np.abs(np.diff(np.log(np.diff(places[run]))))) < _STEADY
        if steady and np.median(slope[at[first:stop]]) <= largest:
            changed[run] |= usual[run] & (to_near[run] > to_all[run])
            changed[first:stop] = True
    return changed, places, to_near


def _carried_on(places: Floats, usual: Mask, alike: Mask) -> Mask:
    """The ``alike`` pulses that follow ``usual`` ones, up to any leap in the rate. Regular noise,
    such as a tremor, sets in at a rate of its own."""
    intervals = running_quantile(np.diff(places), 3)
    leaps = np.pad(intervals[:-1] > _SUDDEN * intervals[1:], 1)
    in_rhythm, found = count_within(leaps, _AT_JOIN) == 0, np.zeros(len(places), dtype=bool)
    for first, stop in true_runs(alike & ~usual & in_rhythm).tolist():
        found[first:stop] = first >= _AT_JOIN and usual[first - 1]
    return found


def _matched(slope: Floats, at: Ints, fs_hz: float) -> tuple[Floats, Floats]:
    """Where each pulse is most like those around it, and how like. The whole pulse times it better
    than a rise that has become ragged."""
    lags, each = _lags(at, fs_hz), np.arange(len(at))[:, None]
    others = np.clip(each - NEIGHBOURS // 2, 0, len(at) - NEIGHBOURS) + range(NEIGHBOURS - 1)
    others += others >= each  # its own shape would make any rise look right
    reach = max(round(_SHIFT_S * fs_hz), 1)
    templates = _shapes(slope, at, lags)[others].mean(axis=1)
    scores = [
        _correlations(_shapes(slope, at + shift, lags), templates)
        for shift in range(-reach, reach + 1)
    ]
    best, offsets, tops = row_tops(np.column_stack(scores))
    return at + best - reach + offsets, tops


def _by_time(at: Ints, fs_hz: float) -> Ints:
    """The pulses at even steps of time, so that fast noise cannot outnumber them."""
    elapsed = np.r_[0, np.cumsum(np.minimum(np.diff(at), _LONGEST_S * fs_hz))]
    return np.searchsorted(elapsed, np.linspace(0, elapsed[-1], len(at)))


def _lags(at: Ints, fs_hz: float) -> Ints:
    scale = min(float(np.median(np.diff(at)[_by_time(at, fs_hz)[1:] - 1])) / fs_hz / 0.5, 1.0)
    before, after = (max(2, round(reach_s * scale * fs_hz)) for reach_s in _SHAPE_S)
    return np.arange(-before, after + 1)


def _shapes(slope: Floats, at: Ints, lags: Ints) -> Floats:
    """A row for each pulse, with a mean of zero and a norm of one."""
    shapes = slope[np.clip(at[:, None] + lags, 0, len(slope) - 1)]
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(shapes, axis=1, keepdims=True)
    return np.asarray(np.divide(shapes, norms, out=np.zeros_like(shapes), where=norms > 0))


def _correlations(shapes: Floats, templates: Floats) -> Floats:
    products, norms = np.sum(shapes * templates, axis=1), np.linalg.norm(templates, axis=-1)
    return np.asarray(np.divide(products, norms, out=np.zeros(len(shapes)), where=norms > 0))
