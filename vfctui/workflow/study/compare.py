"""``study compare``: each index between groups of subjects."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.engine.statistics.anova import Effect, repeated_anova
from vfctui.engine.statistics.compare import MIN_GROUP, Comparison, compare_many, compare_two
from vfctui.engine.statistics.contrasts import Difference, RankDifference
from vfctui.engine.statistics.describe import Summary, normality, summarise
from vfctui.engine.statistics.linear import Adjusted, adjust, equal_slopes
from vfctui.engine.statistics.matching import match_controls
from vfctui.engine.statistics.paired import compare_pairs
from vfctui.engine.statistics.sample import complete, present
from vfctui.engine.statistics.significance import ALPHA, Outcome, holm
from vfctui.engine.statistics.tukey import Contrast
from vfctui.errors import InputError
from vfctui.formats.headings import squeeze
from vfctui.text import plural
from vfctui.workflow.study.between import Between, find_between, find_groups, small_group_notices
from vfctui.workflow.study.cohort import Cohort, Member
from vfctui.workflow.study.columns import unit_of
from vfctui.workflow.study.headline import Answers, Question, answer
from vfctui.workflow.study.left_out import left_out, subject_names
from vfctui.workflow.study.result import StudyResult, contrast_data
from vfctui.workflow.study.selection import Holm, Selection, about, by_reason, select

_SEXES = {"male": "m", "man": "m", "female": "f", "woman": "f"}


@dataclass(frozen=True)
class _Groups:
    """The positions of each group's subjects. With ``paired``, equal positions make a pair."""

    subjects: dict[str, Ints]
    paired: bool
    notices: list[Notice]


@dataclass(frozen=True)
class Modelled:
    """One index in the model with a second factor or covariates, on the ``n`` who have them."""

    n: int
    effects: dict[str, Effect]
    adjusted: Adjusted
    slopes: Outcome
    cells: dict[str, Floats]


@dataclass(frozen=True)
class Compared:
    """One index: each group's values, summary and normality, the tests, and their adjusted p."""

    samples: dict[str, Floats]
    summaries: dict[str, Summary]
    normality: dict[str, dict[str, Outcome]]
    comparison: Comparison
    holm: dict[str, Holm]
    model: Modelled | None
    effect_holm: dict[str, Holm]


@dataclass(frozen=True, eq=False)
class Comparisons:
    """``cells`` are the rows of the answers' values in each group, or combination of factors."""

    results: dict[str, Compared]
    answers: Answers
    cells: dict[str, Mask]


def compare(cohort: Cohort, progress: Progress) -> StudyResult[Comparisons]:
    selection, groups = select(cohort), _groups(cohort)
    names = list(groups.subjects)
    between = find_between(cohort, groups.subjects, groups.notices)
    samples, comparisons, models = {}, {}, {}
    for done, key in enumerate(selection.keys):
        progress(done / len(selection.keys))
        values = cohort.values(key, cohort.transform(key))
        parts = [values[subjects] for subjects in groups.subjects.values()]
        if groups.paired:
            parts = list(complete(np.column_stack(parts)).T)
        samples[key] = dict(zip(names, parts, strict=True))
        comparisons[key] = _compare(parts, groups.paired)
        if len(between.levels) > 1 or cohort.design.covariates:
            models[key] = _model(values, between)
        if cohort.design.covariates:
            effect = models[key].effects[cohort.design.between[0]]
            tests = comparisons[key].tests | {"ancova": Outcome(effect.f, effect.p, effect.df)}
            comparisons[key] = replace(comparisons[key], tests=tests)
    adjusted = {
        test: selection.adjust({key: found.tests[test].p for key, found in comparisons.items()})
        for test in comparisons[selection.keys[0]].tests
    }
    effects = {
        name: selection.adjust({key: model.effects[name].p for key, model in models.items()})
        for first in list(models.values())[:1]
        for name in first.effects
    }
    results = {
        key: Compared(
            samples[key],
            {name: summarise(values) for name, values in samples[key].items()},
            {name: normality(values) for name, values in samples[key].items()},
            comparisons[key],
            {test: family[key] for test, family in adjusted.items()},
            models.get(key),
            {name: family[key] for name, family in effects.items()},
        )
        for key in selection.keys
    }
    answers = _answers(cohort, selection, groups, between)
    indices = {
        key: _index_data(cohort, key, result) | answers.indices[key].data()
        for key, result in results.items()
    }
    transforms = {key: cohort.transform(key) for key in selection.keys}
    return StudyResult(
        cohort,
        selection,
        Comparisons(results, answers, between.cells()),
        [
            _record(key, transforms[key], result) | {"headline": answers.indices[key].headline}
            for key, result in results.items()
        ],
        {"groups": names, "pairs": _pair_codes(cohort, groups), "indices": indices},
        [
            *groups.notices,
            *answers.notices,
            *cohort.domain_notices(transforms),
            *_model_notices(cohort, answers, selection.shown),
            *by_reason("not tested", {key: found.reason for key, found in comparisons.items()}),
        ],
    )


def _answers(cohort: Cohort, selection: Selection, groups: _Groups, between: Between) -> Answers:
    """Matched subjects are tested as pairs, unless there is more to adjust for."""
    codes, values = subject_names(cohort), {key: cohort.values(key) for key in selection.keys}
    eligible = between.predictors.complete(np.zeros(len(codes)))
    question = Question(codes, eligible, between.predictors, between.groups)
    if groups.paired and not question.adjusted_for:
        pairs = np.column_stack(list(groups.subjects.values()))[:, ::-1]
        levels = {cohort.design.between[0]: between.groups[::-1]}
        codes = [f"{codes[case]} + {codes[control]}" for control, case in pairs]
        question = Question(codes, eligible[pairs[:, 0]], levels=levels)
        values = {key: its[pairs] for key, its in values.items()}
    return answer(cohort, selection, question, values)


def _compare(parts: Sequence[Floats], paired: bool) -> Comparison:
    if len(parts) > 2:
        return compare_many(parts)
    found = compare_two(*parts)
    if paired:
        tests = compare_pairs(np.column_stack(parts)) | found.tests
        low, high = summarise(parts[0] - parts[1]).ci95
        effect = found.effect and found.effect | {"paired_low": low, "paired_high": high}
        return Comparison(tests, effect, reason=found.reason)
    return found


def _model(values: Floats, between: Between) -> Modelled:
    whole = between.predictors.complete(values)
    kept, predictors = values[whole], between.predictors.of(whole)
    cells = {name: values[subjects & whole] for name, subjects in between.cells().items()}
    if len(kept) < MIN_GROUP:
        untested = {" × ".join(term): Effect((0, 0)) for term in predictors.terms()}
        return Modelled(len(kept), untested, Adjusted(), Outcome(), cells)
    effects = repeated_anova(kept, predictors)
    return Modelled(
        len(kept),
        {" × ".join(map(str, term)): effect for term, effect in effects.items()},
        adjust(kept, predictors),
        equal_slopes(kept, predictors),
        cells,
    )


def _model_notices(cohort: Cohort, answers: Answers, shown: Sequence[str]) -> Iterator[Notice]:
    group, predictors = cohort.design.between[0], answers.question.predictors
    found = {key: answers.indices[key] for key in shown if answers.question.adjusted_for}
    if lost := [key for key, one in found.items() if np.isnan(one.headline.p)]:
        lead = f"too few subjects, or no way to tell {group} from the model's other columns"
        yield about("too_few", lead, lost)
    slopes = holm(
        {
            key: equal_slopes(present(one.values), predictors.of(np.isfinite(one.values))).p
            for key, one in found.items()
            if key not in lost
        }
    )
    if unequal := [key for key, p in slopes.items() if p < ALPHA]:
        lead = "the covariates act differently in each group, so no one adjusted difference holds"
        yield about("test_assumption", lead, unequal)


def _groups(cohort: Cohort) -> _Groups:
    notices: list[Notice] = []
    subjects = find_groups(cohort, notices)
    if cohort.request.match:
        subjects = _matched(cohort, subjects, notices)
    notices += small_group_notices({name: len(its) for name, its in subjects.items()})
    return _Groups(subjects, cohort.request.match, notices)


def _matched(cohort: Cohort, subjects: dict[str, Ints], notices: list[Notice]) -> dict[str, Ints]:
    table = cohort.table
    sex, age = table.role("sex"), table.role("age_years")
    if not (sex and age and age in table.numbers):
        raise InputError("--match needs a column named sex, and one of numbers named age_years")
    if len(subjects) != 2:
        raise InputError("--match pairs two groups: choose them with --where")

    def traits(member: Member) -> tuple[str, float]:
        word = next(filter(None, (squeeze(table.text[sex][row]) for row in member.rows)), "")
        ages = present(table.numbers[age][list(member.rows)])
        return _SEXES.get(word, word), float(ages.mean()) if len(ages) else np.nan

    both = [[traits(cohort.members[one]) for one in group] for group in subjects.values()]
    pairs = np.array(match_controls(*both), dtype=np.int64).reshape(-1, 2)
    if len(pairs) < MIN_GROUP:
        raise InputError(f"--match found {plural(len(pairs), 'pair')} of one sex and age: too few")
    kept = {name: subjects[name][pairs[:, side]] for side, name in enumerate(subjects)}
    notices.append(Notice("selection", f"{len(pairs):,} pairs were made by sex and age"))
    alone = np.setdiff1d(np.concatenate([*subjects.values()]), [*kept.values()])
    said = "these subjects are left out, because no one matches their sex and age: {subjects}"
    notices += left_out(cohort, np.isin(np.arange(len(cohort.members)), alone), said)
    return kept


def _pair_codes(cohort: Cohort, groups: _Groups) -> list[list[str]] | None:
    if not groups.paired:
        return None
    pairs = zip(*groups.subjects.values(), strict=True)
    return [[cohort.members[subject].code for subject in pair] for pair in pairs]


def _tests_data(result: Compared) -> dict[str, object]:
    return {
        name: {**asdict(outcome), **asdict(result.holm[name])}
        for name, outcome in result.comparison.tests.items()
    }


def _groups_data(result: Compared) -> dict[str, object]:
    return {
        name: {**asdict(summary), "normality": result.normality[name]}
        for name, summary in result.summaries.items()
    }


def _effects_data(result: Compared, model: Modelled) -> dict[str, object]:
    return {
        name: {"f": one.f, "df": one.df, "p": one.p, **asdict(result.effect_holm[name])}
        | {"partial_eta_squared": one.partial_eta_squared}
        for name, one in model.effects.items()
    }


def _model_data(result: Compared) -> dict[str, object]:
    model, names = result.model, list(result.summaries)
    if model is None:
        return {}
    return {
        "effects": _effects_data(result, model),
        "cells": {name: summarise(values) for name, values in model.cells.items()},
        "adjusted": {
            "n": model.n,
            "means": {names[level]: mean for level, mean in model.adjusted.means.items()},
            "differences": [contrast_data(one, names) for one in model.adjusted.differences],
            "equal_slopes": model.slopes,
        },
    }


def _index_data(cohort: Cohort, key: str, result: Compared) -> dict[str, object]:
    found, names = result.comparison, list(result.summaries)
    return {
        "unit": unit_of(key),
        "transform": cohort.transform(key),
        "groups": _groups_data(result),
        "tests": _tests_data(result),
        "effect": found.effect,
        "contrasts": [contrast_data(one, names) for one in found.contrasts],
        "games_howell": [contrast_data(one, names) for one in found.games_howell],
        "dunn": [contrast_data(one, names) for one in found.dunn],
        **_model_data(result),
        **({"reason": found.reason} if found.reason else {}),
    }


def _record(key: str, transform: str, result: Compared) -> dict[str, object]:
    names, found, model = list(result.summaries), result.comparison, result.model
    pairs: dict[str, Sequence[Contrast | Difference | RankDifference]] = {
        "games_howell": found.games_howell,
        "dunn": found.dunn,
    }
    pairs |= {"adjusted": model.adjusted.differences} if model else {}
    return {
        "index": key,
        "unit": unit_of(key),
        "transform": transform,
        # Numbered, since a group's name could be that of another column.
        **{
            f"group{number}": {"name": name, **asdict(result.summaries[name])}
            | {test: {"p": outcome.p} for test, outcome in result.normality[name].items()}
            for number, name in enumerate(names, 1)
        },
        **_tests_data(result),
        **found.effect,
        **{f"tukey_{one.first + 1}_{one.second + 1}_p": one.p for one in found.contrasts},
        "reason": found.reason,
        **({"effect": _effects_data(result, model)} if model else {}),
        **{
            f"{test}_{one.first + 1}_{one.second + 1}": {
                name: value
                for name, value in asdict(one).items()
                if name not in ("first", "second")
            }
            for test, contrasts in pairs.items()
            for one in contrasts
        },
    }
