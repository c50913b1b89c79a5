"""Sample entropy (Richman and Moorman 2000) and approximate entropy (Pincus 1991).

A template is two or three intervals with no gap among them.
"""

import math
import statistics

import numpy as np
from numpy.typing import NDArray

from vfctui.engine.indices.family import NO_VARIATION, Findings, Source, Values, absent, spread
from vfctui.engine.indices.long_term import five_minute_segments
from vfctui.engine.model.arrays import Floats, Mask

KEYS = ("sampen", "apen")

TOLERANCE_SD = 0.2
MOST_INTERVALS = 10_000  # every pair is compared, and a day's SD is no scale for single beats
_FEWEST_TEMPLATES = 50
_WORD_BITS = 64

_BitSets = NDArray[np.uint64]


def measure(source: Source) -> Findings:
    series, kubios = source.series, source.settings.indices.sampen == "kubios"
    if len(series) <= MOST_INTERVALS:
        return Findings(_entropies(series.rr_ms, series.follows, kubios))
    windows = [
        _entropies(series.rr_ms[part], series.follows[part], kubios)
        for part in five_minute_segments(source.nn)
        if part.stop - part.start <= MOST_INTERVALS
    ]
    values: Values = {}
    for key in KEYS:
        numbers = [value for window in windows if not isinstance(value := window[key], str)]
        values[key] = statistics.median(numbers) if numbers else "no 5-minute window gives one"
    notice = (
        f"with over {MOST_INTERVALS:,} intervals, SampEn and ApEn are medians of 5-minute windows"
    )
    return Findings(values, (notice,))


def _entropies(rr_ms: Floats, follows: Mask, kubios: bool) -> Values:
    starts = np.flatnonzero(follows[1:])
    extends = np.append(follows, False)[starts + 2]
    pairs, triples = len(starts), int(np.count_nonzero(extends))
    if triples < _FEWEST_TEMPLATES:
        return absent(KEYS, f"needs at least {_FEWEST_TEMPLATES + 2} successive intervals")
    tolerance_ms = TOLERANCE_SD * spread(rr_ms)
    if not tolerance_ms:
        return absent(KEYS, NO_VARIATION)
    # With the templates that have a third interval first, those are the first rows and bits.
    starts = np.concatenate([starts[extends], starts[~extends]])
    close = _neighbours(rr_ms[starts], tolerance_ms)
    close &= _neighbours(rr_ms[starts + 1], tolerance_ms)
    two = np.bitwise_count(close).sum(axis=1, dtype=np.int64)
    third = _neighbours(rr_ms[starts[:triples] + 2], tolerance_ms)
    third &= close[:triples, : third.shape[1]]
    three = np.bitwise_count(third).sum(axis=1, dtype=np.int64)
    apen = float(np.log(two / pairs).mean() - np.log(three / triples).mean())
    longer = int(three.sum()) - triples
    if not longer:
        return {"sampen": "no two runs of 3 intervals match", "apen": apen}
    if kubios:
        shorter = (int(two.sum()) - pairs) * triples * (triples - 1) / (pairs * (pairs - 1))
    else:
        extending = np.bitwise_or.reduce(_singletons(np.arange(triples), close.shape[1]))
        shorter = int(np.bitwise_count(close[:triples] & extending).sum(dtype=np.int64)) - triples
    return {"sampen": math.log(shorter / longer), "apen": apen}


def _neighbours(values: Floats, tolerance: float) -> _BitSets:
    """For each value, the set of those within the tolerance, at 64 comparisons a machine word.

    In sorted order that set is a range, and so the difference of two running unions.
    """
    order = np.argsort(values)
    ranked = values[order]
    unions = np.zeros((len(values) + 1, -(-len(values) // _WORD_BITS)), dtype=np.uint64)
    np.bitwise_or.accumulate(_singletons(order, unions.shape[1]), axis=0, out=unions[1:])
    within: _BitSets = unions[np.searchsorted(ranked, values + tolerance, side="right")]
    within ^= unions[np.searchsorted(ranked, values - tolerance, side="left")]
    return within


def _singletons(members: NDArray[np.intp], words: int) -> _BitSets:
    sets = np.zeros((len(members), words), dtype=np.uint64)
    word, bit = np.divmod(members, _WORD_BITS)
    sets[np.arange(len(members)), word] = np.uint64(1) << bit.astype(np.uint64)
    return sets
