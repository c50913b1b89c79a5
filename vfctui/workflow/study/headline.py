"""Each index's one headline test. The index and the design choose it, and the values never do."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.notices import Notice
from vfctui.engine.statistics.contrasts import Difference, later_changes
from vfctui.engine.statistics.linear import Predictors
from vfctui.engine.statistics.sample import noise_floor
from vfctui.engine.statistics.significance import Outcome, holm
from vfctui.engine.statistics.transforms import (
    DECREASING,
    LOGARITHMS,
    UNCHANGED,
    antilog,
    rising,
    transform_for,
)
from vfctui.engine.statistics.unpooled import group_differences, unpooled_anova
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.left_out import Lost, lost_notices
from vfctui.workflow.study.selection import Selection

UNKNOWN = (math.nan, math.nan)
_SCALES = {UNCHANGED: "raw", DECREASING: "reciprocal"} | dict.fromkeys(LOGARITHMS, "log")
_FEWEST = 2


@dataclass(frozen=True)
class Headline:
    """As JSON holds it. On the log scale, the estimate between groups or conditions is a ratio."""

    test: str
    scale: str
    estimate: float = math.nan
    ci95: tuple[float, float] = UNKNOWN
    p: float = math.nan
    p_holm_shown: float = math.nan


@dataclass(frozen=True)
class Pairwise:
    """``first`` against ``second``; with ``to``, in their change from the first condition to it."""

    first: str
    second: str
    to: str | None
    estimate: float
    ci95: tuple[float, float]
    p: float
    p_holm: float


@dataclass(frozen=True, eq=False)
class Question:
    """Do the ``groups`` differ, do the ``levels`` of the first factor, or does their change?

    ``codes`` name each row of values: a subject, or a matched pair. Rows that are not
    ``eligible`` have been left out, and named, already.
    """

    codes: Sequence[str]
    eligible: Mask
    predictors: Predictors = field(default_factory=Predictors)
    groups: Sequence[str] = ()
    levels: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def conditions(self) -> Sequence[str]:
        return next(iter(self.levels.values()), ())

    @property
    def effect(self) -> str:
        return " × ".join([*list(self.predictors.factors)[:1], *list(self.levels)[:1]])

    @property
    def adjusted_for(self) -> list[str]:
        others = [*list(self.predictors.factors)[1:], *self.predictors.covariates]
        return others if self.groups else []

    @property
    def has_one_contrast(self) -> bool:
        return max(len(self.groups), len(self.conditions)) == 2

    @property
    def test(self) -> str:
        if not self.groups:
            return "paired_t" if self.has_one_contrast else "repeated_anova_gg"
        if len(self.conditions) > 2:
            return "mixed_anova_box"
        name = "welch" if self.has_one_contrast else "welch_anova"
        return ("ancova_hc2" if self.adjusted_for else name) + ("_change" if self.levels else "")


@dataclass(frozen=True, eq=False)
class Answer:
    """One index's headline, and what stands behind it on the same scale.

    ``values`` are NaN in the rows that are left out. ``means`` are of each group or condition, or
    of each group's change between two conditions. ``effects`` are the design's other effects.
    """

    headline: Headline
    transform: str
    values: Floats
    n: int
    lost: Lost
    outcome: Outcome = field(default_factory=Outcome)
    means: Mapping[str, float] = field(default_factory=dict)
    contrasts: Sequence[Pairwise] = ()
    effects: Mapping[str, Outcome] = field(default_factory=dict)

    def data(self) -> dict[str, object]:
        details = {
            "n": self.n,
            "f": self.outcome.statistic,
            "df": self.outcome.df,
            "means": self.means,
            "contrasts": self.contrasts,
            "effects": self.effects,
            "left_out": asdict(self.lost),
        }
        return {"headline": self.headline, "headline_details": details}


@dataclass(frozen=True, eq=False)
class Answers:
    question: Question
    indices: dict[str, Answer]
    notices: list[Notice]


def headline_transform(cohort: Cohort, key: str) -> str:
    """The catalogue's, unless the request is for the values as they are."""
    if cohort.request.scale == "raw" and not cohort.request.transform:
        return UNCHANGED
    return transform_for(f"{key}1" if key.endswith("_lag") else key)


def scale_of(transform: str) -> str:
    return _SCALES.get(transform, transform)


def answer(
    cohort: Cohort, selection: Selection, question: Question, values: Mapping[str, Floats]
) -> Answers:
    """``values[key][row, level, ...]`` are untransformed."""
    found = {
        key: _answer(question, values[key], headline_transform(cohort, key))
        for key in selection.keys
    }
    adjusted = selection.adjust({key: one.headline.p for key, one in found.items()})
    indices = {
        key: replace(one, headline=replace(one.headline, p_holm_shown=adjusted[key].p_holm_shown))
        for key, one in found.items()
    }
    lost = {key: one.lost for key, one in found.items()}
    return Answers(question, indices, lost_notices(lost, selection.shown))


def _answer(question: Question, raw: Floats, transform: str) -> Answer:
    values = rising(raw, transform)
    kept = question.eligible & question.predictors.complete(values)
    lost = Lost.of(question.codes, question.eligible, raw, values)
    cells, predictors = values[kept], question.predictors.of(kept)
    headline = Headline(question.test, scale_of(transform))
    values[~kept] = np.nan
    if len(cells) < _FEWEST:
        return Answer(headline, transform, values, len(cells), lost)
    factors = list(question.levels)
    effects = {
        " × ".join(factors[one] if isinstance(one, int) else one for one in term): outcome
        for term, outcome in unpooled_anova(cells, predictors).items()
    }
    outcome = effects.pop(question.effect)
    means, differences = _differences(question, cells, predictors)
    contrasts = list(_pairwise(question.groups or question.conditions, differences, transform))
    headline = replace(headline, p=outcome.p)
    if question.has_one_contrast and contrasts and math.isfinite(outcome.p):
        headline = replace(headline, estimate=contrasts[0].estimate, ci95=contrasts[0].ci95)
    means = {name: antilog(mean, transform) for name, mean in means.items()}
    return Answer(headline, transform, values, len(cells), lost, outcome, means, contrasts, effects)


def _differences(
    question: Question, cells: Floats, predictors: Predictors
) -> tuple[dict[str, float], list[tuple[str | None, Difference]]]:
    """A second factor within subjects is averaged over."""
    names, noise = question.conditions, noise_floor(cells)
    cells = cells.reshape(len(cells), len(names) or 1, -1).mean(axis=2)
    if not question.groups:
        means = dict(zip(names, cells.mean(axis=0).tolist(), strict=True))
        return means, [(None, one) for one in later_changes(cells)]
    scores: dict[str | None, Floats] = {
        name: cells[:, at] - cells[:, 0] for at, name in enumerate(names) if at
    }
    found = {
        to: group_differences(its, predictors, noise)
        for to, its in (scores or {None: cells[:, 0]}).items()
    }
    first = next(iter(found.values()))[0] if len(found) == 1 else {}
    return (
        {question.groups[level]: mean for level, mean in first.items()},
        [(to, one) for to, (_, its) in found.items() for one in its],
    )


def _pairwise(
    names: Sequence[str], differences: list[tuple[str | None, Difference]], transform: str
) -> Iterator[Pairwise]:
    adjusted = holm(dict(enumerate(one.p for _, one in differences)))
    for at, (to, one) in enumerate(differences):
        size, low, high = (antilog(value, transform) for value in (one.difference, *one.ci95))
        ends = (names[one.first], names[one.second])
        yield Pairwise(*ends, to, size, (low, high), one.p, adjusted[at])
