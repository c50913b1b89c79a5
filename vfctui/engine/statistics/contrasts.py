"""Every two levels compared on their own data, with Holm's adjustment over the pairs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

import numpy as np
from scipy import stats

from vfctui.engine.model.arrays import Floats
from vfctui.engine.statistics.describe import summarise
from vfctui.engine.statistics.paired import compare_columns
from vfctui.engine.statistics.sample import noise_floor
from vfctui.engine.statistics.significance import f_test, holm


@dataclass(frozen=True)
class Difference:
    """Level ``first`` minus ``second``, by a t test. The interval is that of this pair alone."""

    first: int
    second: int
    difference: float
    ci95: tuple[float, float]
    t: float
    df: float
    p: float
    p_holm: float = math.nan


@dataclass(frozen=True)
class PairedDifference(Difference):
    wilcoxon_p: float = math.nan
    wilcoxon_p_holm: float = math.nan


@dataclass(frozen=True)
class RankDifference:
    """``z`` has the sign of the mean rank of ``first`` minus that of ``second``."""

    first: int
    second: int
    z: float
    p: float
    p_holm: float = math.nan


T = TypeVar("T", Difference, PairedDifference, RankDifference)


def with_holm(family: Sequence[T]) -> tuple[T, ...]:
    adjusted = holm(dict(enumerate(one.p for one in family)))
    return tuple(replace(one, p_holm=adjusted[at]) for at, one in enumerate(family))


def paired_contrasts(cells: Floats) -> tuple[PairedDifference, ...]:
    """Between the columns of a complete ``cells[subject, level]``. Sphericity is not assumed."""
    family, pairs = [], list(combinations(range(cells.shape[1]), 2))
    for pair, tests in zip(pairs, compare_columns(cells, pairs), strict=True):
        change = summarise(cells[:, pair[0]] - cells[:, pair[1]])
        t, ranks = tests["paired_t"], tests["wilcoxon"]
        test = (t.statistic, max(change.n - 1, 0), t.p)
        family.append(PairedDifference(*pair, change.mean, change.ci95, *test, wilcoxon_p=ranks.p))
    adjusted = holm(dict(enumerate(one.wilcoxon_p for one in family)))
    return with_holm([replace(one, wilcoxon_p_holm=adjusted[at]) for at, one in enumerate(family)])


def later_changes(cells: Floats) -> list[Difference]:
    """Each later column of a complete ``cells[subject, level]`` minus each earlier: paired t."""
    found, noise = [], noise_floor(cells)
    for earlier, later in combinations(range(cells.shape[1]), 2):
        change = summarise(cells[:, later] - cells[:, earlier])
        t, df, interval = math.nan, change.n - 1, (math.nan, math.nan)
        if change.sd > noise:
            t, interval = change.mean / change.sd * math.sqrt(change.n), change.ci95
        p = f_test(t**2, (1, df)).p
        found.append(Difference(later, earlier, change.mean, interval, t, df, p))
    return found


def dunn(groups: Sequence[Floats]) -> tuple[RankDifference, ...]:
    """Dunn's (1964) test on the ranks of Kruskal–Wallis. Their variance allows for ties."""
    ranks = stats.rankdata(np.concatenate(groups))
    parts = np.split(ranks, np.cumsum([len(group) for group in groups])[:-1])
    family = []
    for (first, a), (second, b) in combinations(enumerate(parts), 2):
        z = float(a.mean() - b.mean()) / math.sqrt(ranks.var(ddof=1) * (1 / len(a) + 1 / len(b)))
        family.append(RankDifference(first, second, z, float(2 * stats.norm.sf(abs(z)))))
    return with_holm(family)
