"""The readable tables of ``study compare``."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from vfctui.charts.figure import Figure
from vfctui.charts.figures.study import interval_figure
from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.progress import Progress
from vfctui.engine.model.table import Table
from vfctui.present.study import wording
from vfctui.present.study.contrasts import (
    INTERVAL,
    Line,
    contrast_table,
    difference_heading,
    mean_tables,
)
from vfctui.present.study.headline import (
    annotated,
    headline_methods,
    headline_tables,
    led_by,
    value_axis,
)
from vfctui.present.study.model import model_methods, model_tables
from vfctui.present.study.sentences import conclusions
from vfctui.present.study.view import StudyView, Tables, view
from vfctui.present.study.wording import Style, fixed, mean_sd, narrow, p_text, span
from vfctui.text import format_number, listing
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.compare import Compared, Comparisons, compare

_TEST_NAMES = {
    "student": "Student",
    "welch": "Welch",
    "mann_whitney": "M–W",
    "ks": "K–S",
    "paired_t": "paired t",
    "wilcoxon": "Wilcoxon",
    "anova": "ANOVA",
    "welch_anova": "Welch",
    "kruskal_wallis": "K–W",
}
_TEST_WORDS = {"welch": "Welch's t test", "paired_t": "the paired t test"}
_GROUP_WIDTH = 10
_AXIS_WIDTH = 38  # characters, in a report's chart


def show_comparison(cohort: Cohort, progress: Progress) -> StudyView:
    result = compare(cohort, progress)
    found, keys = result.detail, result.selection.shown
    shown = {key: found.results[key] for key in keys}
    transforms = {key: cohort.transform(key) for key in shown}
    *others, last = next(iter(shown.values())).samples
    figures = [_figure(cohort, found, key) for key in keys]
    title = f"Comparison of {listing(others)} and {last}"
    holm = wording.holm_methods(len(shown), len(found.results))
    methods = headline_methods(cohort, found.answers, keys, *_pairing(cohort, found))
    methods += f" {_methods(cohort, len(others) + 1, holm)}"

    def tables(style: Style) -> Tables:
        means = mean_tables("Mean ± SD", {key: one.summaries for key, one in shown.items()}, style)
        leading = headline_tables(found.answers, keys, style)
        return led_by(cohort, leading, list(means), _tables(cohort, shown, style), style)

    said = conclusions(found.answers, keys)
    return view(result, title, tables, transforms, figures, methods, said)


def _pairing(cohort: Cohort, found: Comparisons) -> list[str]:
    if not cohort.request.match:
        return []
    if found.answers.question.levels:
        return ["Its n counts the pairs, which were matched by sex and by age within one year."]
    return ["The model took the subjects who were matched by sex and age as independent groups."]


def _figure(cohort: Cohort, found: Comparisons, key: str) -> Figure:
    one, question = found.answers.indices[key], found.answers.question
    if question.levels:  # matched pairs
        groups = dict(zip(question.conditions[::-1], one.values.T[::-1], strict=True))
    else:
        groups = {name: one.values[subjects] for name, subjects in found.cells.items()}
    named = _cells(groups) if len(cohort.design.between) > 1 else groups
    axis, factors = value_axis(key, one.transform), " / ".join(cohort.design.between)
    return annotated(interval_figure(label_of(key), axis, factors, named), one)


def _cells(cells: Mapping[str, Floats]) -> Mapping[str, Floats]:
    """Names that keep both factors in a narrow chart, which would cut off the second."""
    width = max(_AXIS_WIDTH // len(cells), 3)
    short = {narrow(name.replace(" / ", "/"), width): values for name, values in cells.items()}
    return short if len(short) == len(cells) else cells


def _tables(cohort: Cohort, results: Mapping[str, Compared], style: Style) -> Tables:
    main, further = _plain_tables(results, style)
    further += _group_tables(results, style)
    if not next(iter(results.values())).model:
        return main, further
    modelled, rest = model_tables(cohort, results, style)
    alone = f"{cohort.design.group} alone"
    return modelled, [*rest, *(replace(t, title=f"{t.title}: {alone}") for t in main), *further]


def _plain_tables(results: Mapping[str, Compared], style: Style) -> tuple[list[Table], list[Table]]:
    first = next(iter(results.values()))
    groups, tests = list(first.summaries), [t for t in first.comparison.tests if t in _TEST_NAMES]
    notes = (wording.holm_note(len(results)), *style.transform_notes())
    if len(groups) > 2:
        notes = ("K–W is Kruskal–Wallis.", *notes)
        leading, others = _contrast_tables(results, groups, style)
        return [_tests_table("Tests: p values", results, tests, notes, style), *leading], others
    test = "paired_t" if "paired_t" in tests else "welch"
    beside = ["wilcoxon" if test == "paired_t" else "student", "mann_whitney", "ks"]
    names = ("M–W is Mann–Whitney and K–S is Kolmogorov–Smirnov.",)
    others = [_tests_table("Other tests: p values", results, beside, names, style)]
    return _means_tables(results, test, notes, style), others


def _contrast_tables(
    results: Mapping[str, Compared], groups: list[str], style: Style
) -> tuple[list[Table], list[Table]]:
    unpooled, others = [], []
    for key, result in results.items():
        found = result.comparison
        unpooled += [Line(key, groups, one, {"p": one.p}) for one in found.games_howell]
        others += [
            Line(key, groups, one, {"Tukey": one.p, "Dunn": ranks.p_holm})
            for one, ranks in zip(found.contrasts, found.dunn, strict=True)
        ]
    family = "allows for all the contrasts of its index"
    note = f"They go with Welch's ANOVA. Each p and interval {family}."
    other_note = f"Tukey goes with the ANOVA, and Dunn with Kruskal–Wallis. Each p {family}."
    return (
        contrast_table("Games–Howell contrasts", unpooled, style, note),
        contrast_table("Other contrasts: p values", others, style, other_note, sizes=False),
    )


def _means_tables(
    results: Mapping[str, Compared], test: str, notes: tuple[str, ...], style: Style
) -> list[Table]:
    """One table on a page; in a terminal, the differences need another."""
    groups, means, sizes = list(next(iter(results.values())).summaries), [], []
    ends = "paired" if test == "paired_t" else "difference"
    for key, result in results.items():
        effect = defaultdict(lambda: math.nan, result.comparison.effect)
        spreads = [mean_sd(one.mean, one.sd) for one in result.summaries.values()]
        n = ", ".join(str(one.n) for one in result.summaries.values())
        interval = span((effect[f"{ends}_low"], effect[f"{ends}_high"]), 3)
        size = (format_number(effect["difference"], 3), interval)
        tested = (fixed(effect["hedges_g"]), *_p_cells(result, test))
        middle = (n, *spreads, *size) if style.on_page else spreads
        means.append((style.index(key), *middle, *tested))
        sizes.append((key, n, *size))
    order, size_columns = " − ".join(groups), (difference_heading(style), INTERVAL)
    names = [style.fit(name) for name in groups]
    if style.on_page:
        note = f"Groups are mean ± SD. The difference is {order}, g is Hedges' effect size"
        notes = (f"{note}, and p is from {_TEST_WORDS[test]}.", *notes)
        columns = ("index", "n", *names, *size_columns, "g", "p", "Holm")
        return [Table("The difference between the groups", columns, tuple(means), notes)]
    notes = (f"g is Hedges' effect size of {order}.", *notes)
    columns = ("index", *names, "g", _TEST_NAMES[test], "Holm")
    return [
        Table("Mean ± SD, and p values", columns, tuple(means), notes),
        Table(f"Differences: {order}", ("index", "n", *size_columns), tuple(sizes)),
    ]


def _tests_table(
    title: str,
    results: Mapping[str, Compared],
    tests: list[str],
    notes: tuple[str, ...],
    style: Style,
) -> Table:
    columns = ("index", *(name for test in tests for name in (_TEST_NAMES[test], "Holm")))
    rows = tuple((style.index(key), *_p_cells(result, *tests)) for key, result in results.items())
    return Table(title, columns, rows, notes)


def _group_tables(results: Mapping[str, Compared], style: Style) -> list[Table]:
    lines = [
        (style.index(key), style.fit(group, _GROUP_WIDTH), summary)
        for key, result in results.items()
        for group, summary in result.summaries.items()
    ]
    return [
        Table(
            "Means with their intervals",
            ("index", "group", "n", "mean ± SD", "95 % interval"),
            tuple(
                (key, group, one.n, mean_sd(one.mean, one.sd), span(one.ci95))
                for key, group, one in lines
            ),
        ),
        _normality_table(results, style),
    ]


def _normality_table(results: Mapping[str, Compared], style: Style) -> Table:
    """Two groups share a row."""
    groups = list(next(iter(results.values())).summaries)
    together = len(groups) == 2
    parts = [groups] if together else [[group] for group in groups]
    rows = tuple(
        (
            style.index(key),
            *([] if together else [style.fit(part[0], _GROUP_WIDTH)]),
            *(
                ", ".join(p_text(result.normality[group][test].p) for group in part)
                for test in result.normality[groups[0]]
            ),
        )
        for key, result in results.items()
        for part in parts
    )
    columns = ("index", *([] if together else ["group"]), "Shapiro–Wilk", "Lilliefors", "kurtosis")
    note = "A small p says not normal. The tests need 3, 5 and 20 values."
    return Table(
        "Normality: p values" + (f" of {listing(groups)}" if together else ""),
        columns,
        rows,
        (note,),
    )


def _p_cells(result: Compared, *tests: str) -> tuple[str, ...]:
    pairs = ((result.comparison.tests[test].p, result.holm[test].p_holm_shown) for test in tests)
    return tuple(p_text(p) for pair in pairs for p in pair)


def _methods(cohort: Cohort, groups: int, holm: str) -> str:
    tests = (
        "Student's and Welch's t tests and the Mann–Whitney and Kolmogorov–Smirnov tests, all "
        "two-sided, with Hedges' g as the effect size"
        if groups == 2
        else "Welch's ANOVA with Games–Howell contrasts, one-way ANOVA with Tukey–Kramer "
        "contrasts, and the Kruskal–Wallis test with Dunn's contrasts adjusted by Holm's method"
    )
    pairing = (
        " Subjects were paired by sex and by age within one year, and the pairs were compared "
        "with the paired t and Wilcoxon signed-rank tests."
    )
    return (
        f"Groups were compared with {tests}.{pairing if cohort.request.match else ''} "
        f"{model_methods(cohort)}{holm}Normality was assessed with the Shapiro–Wilk, Lilliefors "
        "and kurtosis tests."
    )
