"""Tests of a linear model that assume neither equal variances nor sphericity.

Errors are HC2 (MacKinnon and White 1985). Degrees of freedom are Satterthwaite's, from each
group's own variance, with 1 − leverage of them for each subject. With groups alone, this is exactly
Welch's t test or ANOVA; with conditions alone, the paired t test or the repeated-measures ANOVA
with Greenhouse and Geisser's correction.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.statistics.anova import isolate
from vfctui.engine.statistics.contrasts import Difference
from vfctui.engine.statistics.describe import t_interval
from vfctui.engine.statistics.linear import Predictors, Term, mean_weights, span, tested_after
from vfctui.engine.statistics.sample import noise_floor
from vfctui.engine.statistics.significance import Outcome, f_test

# A share of 1 that is under this is float error.
_ZERO = 1e-9
_SINGULAR = 1e-14


@dataclass(frozen=True, eq=False)
class _Errors:
    """What a model leaves of ``scores[subject, column]``.

    ``free`` is 1 − leverage, ``members[subject, group]`` is 0 or 1, and ``covariances`` are by
    group. An error under ``noise`` is float error.
    """

    scores: Floats
    residuals: Floats
    free: Floats
    members: Floats
    covariances: Floats
    noise: float

    @classmethod
    def of(cls, scores: Floats, basis: Floats, members: Floats, noise: float) -> "_Errors":
        centred = scores - scores.mean(axis=0)
        residuals, free = centred - basis @ (basis.T @ centred), 1 - np.sum(basis**2, axis=1)
        sums = np.array([residuals[its > 0].T @ residuals[its > 0] for its in members.T])
        covariances = sums / np.maximum(free @ members, _ZERO)[:, None, None]
        return cls(scores, residuals, free, members, covariances, noise)

    def test(self, weights: Floats) -> Outcome:
        """Whether ``weights[row, subject] @ scores`` is zero. The rows are orthonormal."""
        shares = np.sum(weights**2, axis=0)
        # The model fits a subject who is alone in a cell exactly, which hides that one's error.
        if not len(weights) or np.any(shares[self.free < _ZERO] > _ZERO):
            return Outcome()
        free = np.maximum(self.free, _ZERO)
        squares = np.sum(self.residuals**2, axis=1) / free
        errors = (weights * squares) @ weights.T
        if np.trace(errors) <= self.noise**2:
            return Outcome()
        if self.scores.shape[1] > 1:
            return self._box(weights, float(np.trace(errors)), free)
        return self._welch(weights, errors, free)

    def _welch(self, weights: Floats, errors: Floats, free: Floats) -> Outcome:
        """Wald's statistic with Welch's (1951) correction, in Johansen's (1980) general form."""
        sizes = np.linalg.eigvalsh(errors)
        if sizes[0] <= _SINGULAR * sizes[-1]:
            return Outcome()
        effect, rows = weights @ self.scores[:, 0], len(weights)
        scaled = weights * np.sqrt(self.members @ self.covariances[:, 0, 0])
        shares = np.sum(np.linalg.qr(scaled.T)[0] ** 2, axis=1)
        doubt = float(np.sum(shares**2 / free))
        wald = float(effect @ np.linalg.solve(errors, effect))
        f = wald / (rows + 2 * doubt * (rows - 1) / (rows + 2))
        return f_test(f, (rows, rows * (rows + 2) / (3 * doubt)))

    def _box(self, weights: Floats, error: float, free: Floats) -> Outcome:
        """The sum of squares over its own error, with Box's (1954) degrees of freedom.

        Wald's statistic would need more subjects in each group than there are conditions.
        """
        by_group = np.array([(weights * its) @ weights.T for its in self.members.T])
        covariances = self.covariances / error
        between, within = (np.einsum("gij,hij->gh", one, one) for one in (by_group, covariances))
        total = float(np.einsum("gii,gjj->", by_group, covariances)) ** 2
        doubt = np.sum(weights**2, axis=0) ** 2 * (self.members @ np.diag(within)) / free
        df = (total / float(np.sum(between * within)), total / float(doubt.sum()))
        return f_test(float(np.sum((weights @ self.scores) ** 2)) / error, df)

    def difference(self, first: int, second: int, weights: Floats) -> Difference:
        size = float(weights @ self.scores[:, 0])
        length = float(np.linalg.norm(weights))
        found = self.test(weights[None] / length)
        if not isinstance(found.df, tuple):
            return Difference(first, second, size, (math.nan, math.nan), *[math.nan] * 3)
        variance = weights**2 @ (self.residuals[:, 0] ** 2 / np.maximum(self.free, _ZERO))
        error, df = math.sqrt(variance), found.df[1]
        return Difference(
            first, second, size, t_interval(size, error, df), size / error, df, found.p
        )


def unpooled_anova(cells: Floats, between: Predictors) -> dict[tuple[str | int, ...], Outcome]:
    """F of each effect of a complete ``cells[subject, level, ...]``, keyed as ``repeated_anova``.

    Each term is tested after those that do not contain it.
    """
    n, terms, factors = len(cells), between.terms(), range(cells.ndim - 1)
    members, found = _members(n, between, terms), dict[tuple[str | int, ...], Outcome]()
    models = {term: _model(n, terms, term) for term in terms}
    # A mean change is that of the people whom the subjects stand for, whatever their covariates.
    models = {(): (np.full((1, n), n**-0.5), span(n, [members]))} | models
    for chosen in (its for count in range(cells.ndim) for its in combinations(factors, count)):
        scores = isolate(cells, chosen).reshape(n, -1)
        if all(cells.shape[factor + 1] == 2 for factor in chosen):
            scores = scores[:, :1]  # the other columns differ only in sign
        for term, (weights, basis) in models.items():
            if term or chosen:
                errors = _Errors.of(scores, basis, members, noise_floor(cells))
                found[*term, *chosen] = errors.test(weights)
    return found


def group_differences(
    values: Floats, between: Predictors, noise: float
) -> tuple[dict[int, float], list[Difference]]:
    """The groups' adjusted means by the number of their level, and every two's difference."""
    terms, (factor, numbers) = between.terms(), next(iter(between.factors.items()))
    if (weights := mean_weights(terms, factor)) is None:
        return {}, []
    basis = span(len(values), [*tested_after(terms, (factor,)), terms[factor,]])
    errors = _Errors.of(values[:, None], basis, terms[factor,], noise)
    rows = dict(zip(np.unique(numbers).tolist(), weights, strict=True))
    return (
        {level: float(row @ values) for level, row in rows.items()},
        [errors.difference(a, b, rows[a] - rows[b]) for a, b in combinations(rows, 2)],
    )


def _members(n: int, between: Predictors, terms: Mapping[Term, Floats]) -> Floats:
    return terms[next(iter(between.factors)),] if between.factors else np.ones((n, 1))


def _model(n: int, terms: Mapping[Term, Floats], term: Term) -> tuple[Floats, Floats]:
    """Orthonormal rows for what a term adds to the others, and the basis of them all."""
    others = tested_after(terms, term)
    without, basis = span(n, others), span(n, [*others, terms[term]])
    added = np.linalg.svd(basis - without @ (without.T @ basis), full_matrices=False)[0]
    return added[:, : basis.shape[1] - without.shape[1]].T, basis
