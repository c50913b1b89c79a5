"""Tukey's contrasts between every two means."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from scipy import stats

from vfctui.engine.model.arrays import Floats
from vfctui.engine.statistics.significance import CONFIDENCE, quietly


@dataclass(frozen=True)
class Contrast:
    """The mean of level ``first`` minus that of ``second``. ``p`` and ``ci95`` are family-wise."""

    first: int
    second: int
    difference: float
    ci95: tuple[float, float]
    q: float
    p: float


def tukey(means: Floats, sizes: Floats, mean_square: float, df: int) -> tuple[Contrast, ...]:
    """From an ANOVA's error mean square, with Kramer's allowance for unequal sizes."""
    contrasts = []
    for first, second in combinations(range(len(means)), 2):
        difference = float(means[first] - means[second])
        error = math.sqrt(mean_square / 2 * (1 / sizes[first] + 1 / sizes[second]))
        q, margin = abs(difference) / error, _critical_range(len(means), df) * error
        with quietly():
            p = float(stats.studentized_range.sf(q, len(means), df))
        interval = (difference - margin, difference + margin)
        contrasts.append(Contrast(first, second, difference, interval, q, p))
    return tuple(contrasts)


@cache
def _critical_range(levels: int, df: int) -> float:
    with quietly():
        return float(stats.studentized_range.ppf(CONFIDENCE, levels, df))
