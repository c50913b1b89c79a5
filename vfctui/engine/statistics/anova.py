"""Repeated-measures ANOVA with one or two factors, on subjects that have every cell."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.statistics.compare import f_test
from vfctui.engine.statistics.sample import noise_floor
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


def repeated_anova(cells: Floats) -> dict[tuple[int, ...], Effect]:
    """Each effect of ``cells[subject, level, ...]``, keyed by its factors: (0,), (1,), (0, 1)."""
    factors = range(cells.ndim - 1)
    return {
        chosen: _effect(_isolate(cells, chosen), noise_floor(cells))
        for count in range(1, cells.ndim)
        for chosen in combinations(factors, count)
    }


def repeated_tukey(cells: Floats) -> tuple[Contrast, ...]:
    """Contrasts between the columns of ``cells[subject, level]``, on the ANOVA's error term."""
    n, levels = cells.shape
    scores = _isolate(cells, (0,))
    df = (n - 1) * (levels - 1)
    mean_square = float(np.sum((scores - scores.mean(axis=0)) ** 2)) / df
    if math.sqrt(mean_square) <= noise_floor(cells):
        return ()
    return tukey(cells.mean(axis=0), np.full(levels, float(n)), mean_square, df)


def _isolate(cells: Floats, factors: tuple[int, ...]) -> Floats:
    """Each subject's part in one effect: centred along its factors, averaged along the rest."""
    for factor in range(cells.ndim - 1):
        mean = cells.mean(axis=factor + 1, keepdims=True)
        cells = cells - mean if factor in factors else mean
    return cells


def _effect(scores: Floats, noise: float) -> Effect:
    n, df = len(scores), math.prod(max(levels - 1, 1) for levels in scores.shape[1:])
    dfs = (df, df * (n - 1))
    means = scores.mean(axis=0)
    residuals = (scores - means).reshape(n, -1)
    explained, error = n * float(np.sum(means**2)), float(np.sum(residuals**2))
    if math.sqrt(error / dfs[1]) <= noise:
        return Effect(dfs)
    f = explained / error * (n - 1)
    shares = residuals.T @ residuals / error
    epsilon = min(1 / (df * float(np.sum(shares**2))), 1.0)
    corrected = f_test(f, (epsilon * dfs[0], epsilon * dfs[1]))
    return Effect(dfs, f, f_test(f, dfs).p, epsilon, corrected.p, explained / (explained + error))
