"""The tables and charts of ``study conditions``."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vfctui.charts.figure import Figure
from vfctui.charts.figures.study import subjects_figures
from vfctui.engine.model.progress import Progress
from vfctui.engine.model.table import Cell, Table
from vfctui.present.study import wording
from vfctui.present.study.contrasts import (
    INTERVAL,
    Line,
    contrast_table,
    difference_heading,
    effect_name,
    effect_table,
    mean_tables,
)
from vfctui.present.study.headline import (
    annotated,
    headline_methods,
    headline_tables,
    led_by,
    value_axis,
)
from vfctui.present.study.sentences import conclusions
from vfctui.present.study.view import StudyView, Tables, view
from vfctui.present.study.wording import Style, holm_note, mean_sd, p_text, span
from vfctui.text import MISSING, format_number, listing
from vfctui.workflow.study.changes import POOLED, Levels, Tested
from vfctui.workflow.study.cohort import Cohort, cell_names
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.conditions import Conditions, conditions

_NAME_WIDTH = 9
_TEST_NAMES = {"friedman": "Friedman", "wilcoxon": "Wilcoxon"}
_OVER_CONTRASTS = "adjusted by Holm's method over the contrasts of its index"

Shown = dict[str, Tested]


def show_conditions(cohort: Cohort, progress: Progress) -> StudyView:
    result = conditions(cohort, progress)
    found, levels = result.detail, result.detail.levels
    shown = {key: found.results[key] for key in result.selection.shown}
    transforms = {key: found.measures[key].transform for key in shown}
    figures = [figure for key in shown for figure in _figures(key, found)]
    title = f"Conditions: {' × '.join([*cohort.design.between, *levels])}"
    keys, holm = list(shown), wording.holm_methods(len(shown), len(found.results))
    methods = f"{headline_methods(cohort, found.answers, keys)} {_methods(cohort, levels, holm)}"

    def tables(style: Style) -> Tables:
        leading, means = headline_tables(found.answers, keys, style), _means(found, shown, style)
        return led_by(cohort, leading, list(means), _tables(cohort, found, shown, style), style)

    said = conclusions(found.answers, keys)
    return view(result, title, tables, transforms, figures, methods, said)


def _tables(cohort: Cohort, found: Conditions, shown: Shown, style: Style) -> Tables:
    """The question is whether the index changes or, with groups, whether they change alike."""
    design, (factor, names) = cohort.design, next(iter(found.levels.items()))
    leading = " × ".join([*design.between[:1], factor])
    effects = {
        name: effect_table(
            effect_name(name, design.covariates),
            {k: (len(found.measures[k].cells), shown[k].effects[name], its[k]) for k in shown},
            style,
            within=any(len(found.levels.get(part, ())) > 2 for part in name.split(" × ")),
        )
        for name, its in found.adjusted.items()
    }
    means = list(_means(found, shown, style))
    contrasts, others = _contrast_tables(found, shown, style)
    ranks = _rank_table(found, shown, style)
    if len(names) == 2 and len(found.groups) <= 2:
        main = [_change_table(found, shown, leading, style)]
        changes = [_group_changes(found, shown, style)] if found.groups else []
        return [*main, *means], [*changes, *effects.values(), *contrasts, *ranks, *others]
    main = [effects.pop(leading), *(_change_contrasts(found, shown, style) or contrasts[:1])]
    rest = [table for table in contrasts if table not in main]
    return [*main, *means], [*effects.values(), *rest, *ranks, *others]


def _change_table(found: Conditions, shown: Shown, effect: str, style: Style) -> Table:
    """Two conditions: the change, or two groups' changes and the difference between them."""
    before, after = next(iter(found.levels.values()))
    rows: list[tuple[Cell, ...]] = []
    for key, result in shown.items():
        change = result.changes[0]
        parts = [summary for summary, _ in change.groups.values()]
        cells, size = [], (format_number(parts[0].mean, 3), span(parts[0].ci95, 3))
        if found.groups:
            cells = [
                mean_sd(p.mean, p.sd) if style.on_page else format_number(p.mean, 3) for p in parts
            ]
            sizes = (
                (format_number(d.difference, 3), span(d.ci95, 3)) for d, _ in change.differences
            )
            size = next(sizes, (MISSING, MISSING))
        counts = [part.n for part in parts]
        n = ", ".join(map(str, counts)) if style.on_page else sum(counts)
        p_values = (result.effects[effect].p, found.adjusted[effect][key].p_holm_shown)
        rows.append((style.index(key), n, *cells, *size, *map(p_text, p_values)))
    note = f"The change is {after} − {before}"
    note += "".join(f", averaged over {other}" for other in list(found.levels)[1:])
    if found.groups:
        note = f"{note}; each group has its mean{' ± SD' if style.on_page else ''}. The difference"
        note += f" is {' − '.join(found.groups)}, and p is that of {effect}"
    predictors = found.measures[next(iter(shown))].predictors
    if found.groups and (others := [*list(predictors.factors)[1:], *predictors.covariates]):
        note += f", both adjusted for {listing(map(label_of, others))}"
    groups = [style.fit(name, _NAME_WIDTH) for name in found.groups]
    return Table(
        f"Change from {before} to {after}" + (", by group" if groups else ""),
        (
            "index",
            "n",
            *groups,
            difference_heading(style) if groups else "change",
            INTERVAL,
            "p",
            "Holm",
        ),
        tuple(rows),
        (f"{note}.", holm_note(len(shown), "p"), *style.transform_notes()),
    )


def _group_changes(found: Conditions, shown: Shown, style: Style) -> Table:
    rows = []
    for key, result in shown.items():
        for group, (one, test) in result.changes[0].groups.items():
            size = (one.n, format_number(one.mean, 3), span(one.ci95, 3))
            p_values = (p_text(test.p), p_text(test.wilcoxon_p))
            rows.append((style.index(key), style.fit(group, _NAME_WIDTH), *size, *p_values))
    note = (
        "The p values are not adjusted. A change that is significant in one group and not in the "
        "other does not show that the groups differ."
    )
    columns = ("index", "group", "n", "change", INTERVAL, "paired t", "Wilcoxon")
    return Table("Each group's change", columns, tuple(rows), (note,))


def _change_contrasts(found: Conditions, shown: Shown, style: Style) -> list[Table]:
    start = next(iter(found.levels.values()))[0]
    lines = [
        Line(key, found.groups, one, {"p": one.p, "Holm": one.p_holm}, (change.to,))
        for key, result in shown.items()
        for change in result.changes
        for one, _ in change.differences
        if not change.at
    ]
    note = "Holm is p adjusted over the contrasts of its index. Each interval stands alone."
    return contrast_table(f"Differences in the change from {start}", lines, style, note)


def _means(found: Conditions, shown: Shown, style: Style) -> Iterator[Table]:
    """A table for each group, unless a page has room for them all in one."""
    factors, names = " / ".join(found.levels), cell_names(found.levels.values())
    if style.on_page and len(found.groups) == len(names) == 2:
        summaries = {
            key: {
                f"{group} / {name}": its[name]
                for group, its in result.group_summaries.items()
                for name in names
            }
            for key, result in shown.items()
        }
        yield from mean_tables(f"Mean ± SD by group / {factors}", summaries, style)
        return
    for group in found.groups or [POOLED]:
        summaries = {key: result.group_summaries[group] for key, result in shown.items()}
        title = f"Mean ± SD by {factors}" + (f": {group}" if group else "")
        yield from mean_tables(title, summaries, style)


def _contrast_tables(
    found: Conditions, shown: Shown, style: Style
) -> tuple[list[Table], list[Table]]:
    """The paired t tests of each factor, and its other tests. Two conditions alone need neither."""
    tables, others = [], []
    for factor, names in found.levels.items():
        if len(names) == 2 and len(found.levels) == 1 and len(found.groups) <= 2:
            continue
        by_t, by_others = [], []
        for key, result in shown.items():
            tukey = {(of, at, c.first, c.second): c.p for of, at, c in result.contrasts}
            for paired in (one for one in result.paired if one.factor == factor):
                one, scope = paired.contrast, (paired.group, paired.at)
                pooled = {"Tukey": tukey.get((factor, paired.at, one.first, one.second), math.nan)}
                p_values = ({} if found.groups else pooled) | {"Wilcoxon": one.wilcoxon_p_holm}
                by_t.append(Line(key, names, one, {"Holm": one.p_holm}, scope))
                by_others.append(Line(key, names, one, p_values, scope))
        note = f"Holm is the paired t test's p, {_OVER_CONTRASTS}. Each interval stands alone."
        tables += contrast_table(f"Paired contrasts: {factor}", by_t, style, note)
        note = f"Wilcoxon's p is {_OVER_CONTRASTS}."
        note += "" if found.groups else " Tukey's allows for them too, but assumes sphericity."
        others += contrast_table(f"Other contrasts: {factor}", by_others, style, note, sizes=False)
    return tables, others


def _rank_table(found: Conditions, shown: Shown, style: Style) -> list[Table]:
    """With groups it would pool them, and each has its own Wilcoxon tests."""
    if found.groups:
        return []
    test = "wilcoxon" if "wilcoxon" in found.adjusted_tests else "friedman"
    rows = tuple(
        (
            style.index(key),
            format_number(result.tests[test].statistic, 3),
            p_text(result.tests[test].p),
            p_text(found.adjusted_tests[test][key].p_holm_shown),
        )
        for key, result in shown.items()
    )
    title = f"{_TEST_NAMES[test]}'s test by ranks: {next(iter(found.levels))}"
    columns = ("index", "W" if test == "wilcoxon" else "χ²", "p", "Holm")
    return [Table(title, columns, rows, (holm_note(len(shown), "p"),))]


def _figures(key: str, found: Conditions) -> Iterator[Figure]:
    """The first factor along the axis; one chart for each level of the second."""
    (factor, names), *others = found.levels.items()
    one, predictors = found.answers.indices[key], found.answers.question.predictors
    kept = predictors.complete(one.values)
    measure = replace(found.measures[key], cells=one.values[kept], predictors=predictors.of(kept))
    suffixes = [f", {other} {name}" for other, its in others for name in its] or [""]
    cells = measure.cells.reshape(len(measure.cells), len(names), len(suffixes))
    axis = value_axis(key, one.transform)
    for suffix, values in zip(suffixes, np.moveaxis(cells, 2, 0), strict=True):
        groups = measure.by_group(values)
        for figure in subjects_figures(label_of(key) + suffix, axis, factor, names, groups):
            yield annotated(figure, one)


def _methods(cohort: Cohort, levels: Levels, holm: str) -> str:
    design, within = cohort.design, " and ".join(levels)
    model = f"repeated-measures ANOVA over {within}"
    if design.between:
        model = (
            f"mixed ANOVA, with {' and '.join(design.between)} between subjects and {within} "
            "within them (type II sums of squares)"
        )
    if design.covariates:
        model += f", adjusted for each subject's {listing(map(label_of, design.covariates))}"
    several = any(len(names) > 2 for names in levels.values())
    correction = ", with the Greenhouse–Geisser correction" if several else ""
    tests = "paired t and Wilcoxon signed-rank tests" + (" in each group" if design.between else "")
    if several or len(levels) > 1:
        tests += ", adjusted by Holm's method over the pairs"
        tests += "" if design.between else ", and by Tukey's method on the effect's error term"
    last = "Friedman's test compared them all by ranks." if several else ""
    if design.between:
        last = "The 95 % interval of a difference between groups' changes is from the same model."
    return (
        f"Conditions were compared by {model}, on the subjects with a value in every condition"
        f"{correction}. {holm}Pairs of conditions were compared by {tests}. {last}"
    ).strip()
