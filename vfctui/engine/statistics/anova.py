"""ANOVA with factors within subjects, between them or both, on subjects that have every cell."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.statistics.linear import Predictors, Term, explained, fit, has_error
from vfctui.engine.statistics.sample import noise_floor
from vfctui.engine.statistics.significance import f_test
from vfctui.engine.statistics.tukey import Contrast, tukey

MIN_SUBJECTS = 2


@dataclass(frozen=True)
class Effect:
    """``p`` assumes sphericity; ``p_gg`` is corrected by Greenhouse and Geisser's ``epsilon``."""

    df: tuple[int, int]
    f: float = math.nan
    p: float = math.nan
    epsilon: float = math.nan
    p_gg: float = math.nan
    partial_eta_squared: float = math.nan


def repeated_anova(
    cells: Floats, between: Predictors | None = None
) -> dict[tuple[str | int, ...], Effect]:
    """Each effect of ``cells[subject, level, ...]``, keyed by its factors.

    Those within subjects are numbered and those between them named: (0,), ("group",), ("group", 0).
    With one value a subject, this is a factorial ANOVA or an analysis of covariance.
    """
    terms, factors = between.terms() if between else {}, range(cells.ndim - 1)
    return {
        (*term, *chosen): effect
        for count in range(cells.ndim)
        for chosen in combinations(factors, count)
        for term, effect in _effects(isolate(cells, chosen), terms, noise_floor(cells))
        if term or chosen
    }


def repeated_tukey(cells: Floats) -> tuple[Contrast, ...]:
    """Contrasts between the columns of ``cells[subject, level]``, on the ANOVA's error term."""
    n, levels = cells.shape
    scores = isolate(cells, (0,))
    df = (n - 1) * (levels - 1)
    mean_square = float(np.sum((scores - scores.mean(axis=0)) ** 2)) / df
    if math.sqrt(mean_square) <= noise_floor(cells):
        return ()
    return tukey(cells.mean(axis=0), np.full(levels, float(n)), mean_square, df)


def isolate(cells: Floats, factors: tuple[int, ...]) -> Floats:
    """Each subject's part in one effect: centred along its factors, averaged along the rest."""
    for factor in range(cells.ndim - 1):
        mean = cells.mean(axis=factor + 1, keepdims=True)
        cells = cells - mean if factor in factors else mean
    return cells


def _effects(
    scores: Floats, terms: Mapping[Term, Floats], noise: float
) -> Iterator[tuple[Term, Effect]]:
    """The mean of the scores, as the empty term, and how they depend on each other term."""
    n, width = len(scores), math.prod(max(levels - 1, 1) for levels in scores.shape[1:])
    scores = scores.reshape(n, -1)
    whole = fit(scores, terms.values())
    sums: dict[Term, tuple[float, int]] = {(): (n * float(np.sum(scores.mean(axis=0) ** 2)), 1)}
    sums |= {term: explained(scores, terms, term) for term in terms}
    for term, (squares, df) in sums.items():
        dfs = (width * df, width * whole.df)
        if not (df and has_error(whole, noise * math.sqrt(width))):
            yield term, Effect(dfs)
            continue
        f = squares / df / (whole.error / whole.df)
        shares = whole.residuals.T @ whole.residuals / whole.error
        epsilon = min(1 / (width * float(np.sum(shares**2))), 1.0)
        p, corrected = (f_test(f, (by * dfs[0], by * dfs[1])).p for by in (1, epsilon))
        yield term, Effect(dfs, f, p, epsilon, corrected, squares / (squares + whole.error))
