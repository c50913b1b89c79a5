"""``study conditions``: the same subjects under several conditions, in one group or in several."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.engine.statistics.anova import MIN_SUBJECTS
from vfctui.engine.statistics.transforms import UNCHANGED
from vfctui.errors import InputError
from vfctui.text import listing
from vfctui.workflow.study.between import Between, find_between, find_groups, small_group_notices
from vfctui.workflow.study.changes import Levels, Measure, Tested, analyse_measure
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import unit_of
from vfctui.workflow.study.design import LAG, LAGGED_KEY
from vfctui.workflow.study.headline import Answers, Question, answer
from vfctui.workflow.study.left_out import subject_names
from vfctui.workflow.study.repeated import conditions_seen, repeated_notices
from vfctui.workflow.study.result import StudyResult, contrast_data
from vfctui.workflow.study.selection import Holm, Selection, about, select

# The usual epsilon below which sphericity is taken to fail.
_SPHERICAL = 0.75


@dataclass(frozen=True, eq=False)
class Conditions:
    """By index key. ``adjusted`` has each effect's p values, and ``adjusted_tests`` each test's."""

    levels: Levels
    measures: dict[str, Measure]
    results: dict[str, Tested]
    adjusted: dict[str, dict[str, Holm]]
    adjusted_tests: dict[str, dict[str, Holm]]
    groups: list[str]
    answers: Answers


def conditions(cohort: Cohort, progress: Progress) -> StudyResult[Conditions]:
    notices: list[Notice] = []
    groups = find_groups(cohort, notices) if cohort.design.between else {}
    between = find_between(cohort, groups, notices)
    selection, columns, levels = _columns(cohort)
    measures = {name: _measure(cohort, between, keys) for name, keys in columns.items()}
    notices += repeated_notices(cohort, MIN_SUBJECTS)
    few = f"fewer than {MIN_SUBJECTS} subjects with a value in every condition"
    short = {key: few for key, one in measures.items() if len(one.cells) < MIN_SUBJECTS}
    selection = selection.without(short)
    results = {}
    for done, key in enumerate(selection.keys):
        progress(done / len(selection.keys))
        results[key] = analyse_measure(measures[key], levels)
    adjusted = {
        name: selection.adjust({key: result.effects[name].p_gg for key, result in results.items()})
        for name in results[selection.keys[0]].effects
    }
    adjusted_tests = {
        name: selection.adjust({key: result.tests[name].p for key, result in results.items()})
        for name in results[selection.keys[0]].tests
    }
    eligible = between.predictors.complete(np.where(conditions_seen(cohort), 0.0, np.nan))
    question = Question(subject_names(cohort), eligible, between.predictors, between.groups, levels)
    values = {key: _values(cohort, columns[key], UNCHANGED) for key in results}
    answers = answer(cohort, selection, question, values)
    found = Conditions(levels, measures, results, adjusted, adjusted_tests, between.groups, answers)
    indices = {key: _index_data(found, key) | answers.indices[key].data() for key in results}
    fullest = max((measures[key] for key in results), key=lambda one: len(one.cells))
    sizes = {name: len(its) for name, its in fullest.by_group(fullest.cells).items() if name}
    return StudyResult(
        cohort,
        selection,
        found,
        [
            *(record for key, data in indices.items() for record in _records(key, data)),
            *(_headline_record(found, key) for key in results),
        ],
        {"factors": levels, "between": between.levels, "indices": indices},
        [
            *notices,
            *answers.notices,
            *small_group_notices(sizes),
            *_test_notices(results, bool(groups)),
        ],
    )


def _values(cohort: Cohort, keys: list[str], transform: str) -> Floats:
    values = [cohort.values(key, transform) for key in keys]
    return np.stack(values, axis=-1) if cohort.design.lagged else values[0]


def _measure(cohort: Cohort, between: Between, keys: list[str]) -> Measure:
    transform = cohort.transform(keys[0])
    whole = between.predictors.complete(cells := _values(cohort, keys, transform))
    predictors = between.predictors.of(whole)
    return Measure(cells[whole], unit_of(keys[0]), transform, predictors, between.groups)


def _columns(cohort: Cohort) -> tuple[Selection, dict[str, list[str]], Levels]:
    """The keys that hold each measure: its own, or one for each lag."""
    selection = select(cohort)
    transforms = {key: cohort.transform(key) for key in selection.keys}
    selection.notices.extend(cohort.domain_notices(transforms))
    if not cohort.design.lagged:
        return selection, {key: [key] for key in selection.keys}, cohort.levels
    lagged = [match for key in selection.keys if (match := LAGGED_KEY.fullmatch(key))]
    lags = sorted({match[2] for match in lagged}, key=float)
    families = {f"{m[1]}_lag": [f"{m[1]}_lag{lag}" for lag in lags] for m in lagged}
    measures = {
        name: keys
        for name, keys in families.items()
        if len(keys) > 1 and all(key in selection.keys for key in keys)
    }
    if not measures:
        raise InputError("--within lag needs a column named lag, or indices like r_lag1 and r_lag3")
    if partial := [name for name in families if name not in measures]:
        selection.notices.append(
            Notice("left_out", f"left out for lacking a lag: {listing(partial)}")
        )
    selection = replace(selection, keys=list(measures), shown=list(measures))
    return selection, measures, {**cohort.levels, LAG: lags}


def _test_notices(results: Mapping[str, Tested], grouped: bool) -> Iterator[Notice]:
    effects = {key: result.effects.values() for key, result in results.items()}
    if alike := [key for key in effects if any(math.isnan(one.f) for one in effects[key])]:
        lead = "an effect is not tested, since every subject changes alike"
        yield about("test_assumption", lead + (" or too few are left" if grouped else ""), alike)
    uneven = [key for key in effects if any(one.epsilon < _SPHERICAL for one in effects[key])]
    if uneven and not grouped:
        lead = (
            "Tukey's p values assume sphericity, so read the paired contrasts where epsilon is "
            f"under {_SPHERICAL}"
        )
        yield about("test_assumption", lead, uneven, 4)


def _index_data(found: Conditions, key: str) -> dict[str, object]:
    measure, result, levels = found.measures[key], found.results[key], found.levels
    start = next(iter(levels.values()))[0]
    spans = [({"from": start, "to": one.to, "at": one.at or None}, one) for one in result.changes]
    return {
        "unit": measure.unit,
        "transform": measure.transform,
        "n": len(measure.cells),
        "conditions": {name: asdict(summary) for name, summary in result.summaries.items()},
        "groups": {name: its for name, its in result.group_summaries.items() if name},
        "effects": {
            name: asdict(effect) | asdict(found.adjusted[name][key])
            for name, effect in result.effects.items()
        },
        "tests": {
            name: asdict(outcome) | asdict(found.adjusted_tests[name][key])
            for name, outcome in result.tests.items()
        },
        "contrasts": [
            {"factor": factor, "at": at or None, **contrast_data(one, levels[factor])}
            for factor, at, one in result.contrasts
        ],
        "paired_contrasts": [
            {"factor": one.factor, "at": one.at or None, "group": one.group or None}
            | contrast_data(one.contrast, levels[one.factor])
            for one in result.paired
        ],
        "changes": [
            {**span, "group": group or None, **asdict(summary)}
            | {"p": test.p, "wilcoxon_p": test.wilcoxon_p}
            for span, change in spans
            for group, (summary, test) in change.groups.items()
        ],
        "change_differences": [
            {**span, **contrast_data(one, found.groups), "welch_p": unpooled.p}
            for span, change in spans
            for one, unpooled in change.differences
        ],
    }


def _headline_record(found: Conditions, key: str) -> dict[str, object]:
    """Its own columns leave those of the other kinds of row as they are."""
    one = found.answers.indices[key]
    common = {"index": key, "unit": found.measures[key].unit, "transform": one.transform}
    return {**common, "n": one.n, "kind": "headline", "headline": one.headline}


def _records(key: str, data: Mapping[str, Any]) -> Iterator[dict[str, object]]:
    """A row for each effect, condition, contrast and so on, told apart by ``kind``."""
    common = {"index": key, "unit": data["unit"], "transform": data["transform"], "n": data["n"]}
    for kind in ("effect", "condition"):
        for name, values in data[f"{kind}s"].items():
            yield {**common, "kind": kind, "name": name, **values}
    for kind in ("contrast", "paired_contrast", "change", "change_difference"):
        for values in data[f"{kind}s"]:
            yield {**common, "kind": kind, **values}
    for name, values in data["tests"].items():
        yield {**common, "kind": "test", "name": name, **values}
    for group, summaries in data["groups"].items():
        for name, summary in summaries.items():
            yield {**common, "kind": "cell", "name": name, "group": group, **asdict(summary)}
