"""The linear model between subjects: groups, a second factor and covariates.

Sums of squares are of type II, as in pingouin and R's car: each term is tested after all the others
that do not contain it. They do not depend on how levels are coded, and allow an empty cell.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.statistics.contrasts import Difference, with_holm
from vfctui.engine.statistics.describe import t_interval
from vfctui.engine.statistics.sample import noise_floor, varies
from vfctui.engine.statistics.significance import Outcome, f_test

# The names of the factors and covariates that make up a main effect or an interaction.
Term = tuple[str, ...]
# A direction with less than this share of the largest one's length is float error.
_RANK_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Predictors:
    """Each subject's level of each factor, from 0 or else -1, and ``covariates[subject, column]``.

    A covariate of words has a column for each word. The first factor is the groups.
    """

    factors: Mapping[str, Ints] = field(default_factory=dict)
    covariates: Mapping[str, Floats] = field(default_factory=dict)

    def complete(self, values: Floats) -> Mask:
        """The subjects who have every predictor, and all of ``values[subject, ...]``."""
        known = [np.isfinite(values).reshape(len(values), -1).all(axis=1)]
        known += [levels >= 0 for levels in self.factors.values()]
        known += [np.isfinite(columns).all(axis=1) for columns in self.covariates.values()]
        return np.asarray(np.all(known, axis=0))

    def of(self, subjects: Mask) -> "Predictors":
        return Predictors(
            {name: levels[subjects] for name, levels in self.factors.items()},
            {name: columns[subjects] for name, columns in self.covariates.items()},
        )

    def terms(self) -> dict[Term, Floats]:
        """The model's columns. Factors interact with each other, and covariates with nothing."""
        terms: dict[Term, Floats] = {
            names: indicators(np.column_stack([self.factors[name] for name in names]))
            for count in range(1, len(self.factors) + 1)
            for names in combinations(self.factors, count)
        }
        return terms | {(name,): _scaled(columns) for name, columns in self.covariates.items()}


@dataclass(frozen=True, eq=False)
class Fit:
    residuals: Floats
    df: int

    @property
    def error(self) -> float:
        return float(np.sum(self.residuals**2))


@dataclass(frozen=True)
class AdjustedMean:
    n: int
    mean: float
    ci95: tuple[float, float]


@dataclass(frozen=True)
class Adjusted:
    """The groups at the sample's mean of the other predictors, by the number of their level."""

    means: dict[int, AdjustedMean] = field(default_factory=dict)
    differences: tuple[Difference, ...] = ()


def indicators(levels: Ints) -> Floats:
    """A column of 0 and 1 for each level, or each row of levels, that occurs."""
    _, numbers = np.unique(levels, axis=0, return_inverse=True)
    return np.asarray(np.eye(numbers.max(initial=0) + 1)[numbers.ravel()])


def span(subjects: int, columns: Iterable[Floats]) -> Floats:
    """Orthonormal columns that span a constant and these columns."""
    design = np.column_stack([np.ones(subjects), *columns])
    directions, lengths, _ = np.linalg.svd(design, full_matrices=False)
    return np.asarray(directions[:, lengths > _RANK_TOLERANCE * lengths[0]])


def tested_after(terms: Mapping[Term, Floats], term: Term) -> list[Floats]:
    """The columns of the terms that do not contain this one."""
    return [columns for name, columns in terms.items() if not set(term) <= set(name)]


def fit(scores: Floats, columns: Iterable[Floats]) -> Fit:
    """Least squares of ``scores[subject, ...]`` on a constant and these columns."""
    basis = span(len(scores), columns)
    centred = scores - scores.mean(axis=0)
    return Fit(centred - basis @ (basis.T @ centred), len(scores) - basis.shape[1])


def explained(scores: Floats, terms: Mapping[Term, Floats], term: Term) -> tuple[float, int]:
    """A term's sum of squares and degrees of freedom."""
    others = tested_after(terms, term)
    without, within = fit(scores, others), fit(scores, [*others, terms[term]])
    return float(np.sum((without.residuals - within.residuals) ** 2)), without.df - within.df


def mean_weights(terms: Mapping[Term, Floats], factor: str) -> Floats | None:
    """``weights[level, subject]`` give the adjusted means, if the model can tell them apart."""
    subjects, levels = terms[factor,].shape
    if explained(np.zeros(subjects), terms, (factor,))[1] < levels - 1:
        return None
    others = [one - one.mean(axis=0) for one in tested_after(terms, (factor,))]
    design = np.column_stack([terms[factor,], *others])
    return np.asarray(np.linalg.pinv(design, rtol=_RANK_TOLERANCE)[:levels])


def adjust(values: Floats, predictors: Predictors) -> Adjusted:
    """From the main effects, on the whole model's error: so two groups' p is their effect's."""
    terms, (factor, levels) = predictors.terms(), next(iter(predictors.factors.items()))
    whole, (found, sizes) = fit(values, terms.values()), np.unique(levels, return_counts=True)
    if not has_error(whole, noise_floor(values)):
        return Adjusted()
    if (weights := mean_weights(terms, factor)) is None:
        return Adjusted()
    sd = math.sqrt(whole.error / whole.df)

    def estimate(row: Floats) -> tuple[float, float]:
        return float(row @ values), sd * float(np.linalg.norm(row))

    means = {
        int(level): AdjustedMean(int(n), mean, t_interval(mean, error, whole.df))
        for level, n, (mean, error) in zip(found, sizes, map(estimate, weights), strict=True)
    }
    differences = []
    for a, b in combinations(range(len(found)), 2):
        size, error = estimate(weights[a] - weights[b])
        p = f_test((size / error) ** 2, (1, whole.df)).p
        test, interval = (size / error, whole.df, p), t_interval(size, error, whole.df)
        differences.append(Difference(int(found[a]), int(found[b]), size, interval, *test))
    return Adjusted(means, with_holm(differences))


def equal_slopes(values: Floats, predictors: Predictors) -> Outcome:
    """Whether the covariates act alike in every group, as the analysis of covariance assumes."""
    terms = predictors.terms()
    groups = next(iter(terms.values()))
    apart = [terms[name,] * group[:, None] for name in predictors.covariates for group in groups.T]
    common, own = fit(values, terms.values()), fit(values, [*terms.values(), *apart])
    df = (common.df - own.df, own.df)
    if not df[0] or not has_error(own, noise_floor(values)):
        return Outcome()
    return f_test(max(common.error - own.error, 0) / df[0] / (own.error / df[1]), df)


def has_error(found: Fit, noise: float) -> bool:
    """Whether anything is left to test an effect against."""
    return found.df > 0 and math.sqrt(found.error / found.df) > noise


def _scaled(columns: Floats) -> Floats:
    """In SDs, so that the rank does not depend on a covariate's unit."""
    return np.column_stack(
        [(one - one.mean()) / one.std() if varies(one) else 0 * one for one in columns.T]
    )
