"""The tables, captions and methods of the headline tests, which every design shares."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from vfctui.charts.figure import Figure
from vfctui.charts.figures.study import on_log_axis
from vfctui.engine.model.table import Cell, Table
from vfctui.engine.statistics.significance import ALPHA, Outcome, holm
from vfctui.engine.statistics.transforms import LOGARITHMS, UNCHANGED
from vfctui.present.study.contrasts import INTERVAL, effect_name, pair_name, shortlist
from vfctui.present.study.sentences import adjustment
from vfctui.present.study.view import Tables
from vfctui.present.study.wording import (
    Style,
    axis_label,
    holm_note,
    level_name,
    name_on_scale,
    p_equals,
    p_text,
    span,
)
from vfctui.text import MISSING, format_number, listing, with_unit
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import label_of, unit_of
from vfctui.workflow.study.headline import Answer, Answers, Headline, Question, scale_of
from vfctui.workflow.study.left_out import all_of

# For each test: the title of its table, and its sentence in the methods.
_TESTS = {
    "welch": ("Welch's t test", "The groups were compared with Welch's t test."),
    "welch_anova": (
        "Welch's ANOVA",
        "The groups were compared with Welch's ANOVA, and every two with Welch's t test.",
    ),
    "ancova_hc2": (
        "Adjusted test with unequal variances",
        "The groups were compared in a linear model.",
    ),
    "paired_t": ("Paired t test", "The paired values were compared with the paired t test."),
    "repeated_anova_gg": (
        "Repeated-measures ANOVA",
        "The conditions were compared by repeated-measures ANOVA with the Greenhouse–Geisser "
        "correction, and every two with the paired t test.",
    ),
    "welch_change": (
        "Welch's t test of the changes",
        "The interaction of group and condition was tested with Welch's t test of each subject's "
        "change.",
    ),
    "welch_anova_change": (
        "Welch's ANOVA of the changes",
        "The interaction of group and condition was tested with Welch's ANOVA of each subject's "
        "change, and every two groups with Welch's t test.",
    ),
    "ancova_hc2_change": (
        "Adjusted test of the changes",
        "The interaction of group and condition was tested in a linear model of each subject's "
        "change.",
    ),
    "mixed_anova_box": (
        "Mixed ANOVA with unequal variances",
        "The interaction of group and condition was tested by mixed ANOVA with each group's own "
        "covariances and Box's degrees of freedom, and the changes from the first condition were "
        "compared between every two groups without pooling their variances.",
    ),
}
_SCALE_METHODS = {
    "log": "These were tested as logarithms: {}.",
    "sqrt": "These were tested as square roots: {}.",
    "atanh": "These were tested as Fisher's z: {}.",
    "reciprocal": "These were tested as −1/(x+10): {}.",
    "raw": "These were tested untransformed: {}.",
}
_RAW_TABLES = "--scale raw shows the other tests."


def headline_tables(answers: Answers, shown: Sequence[str], style: Style) -> list[Table]:
    question, found = answers.question, {key: answers.indices[key] for key in shown}
    style = replace(style, transforms={})  # a column of these tables gives the scale
    first = _effect_table if question.has_one_contrast else _overall_table
    return [
        first(question, found, style),
        *([] if question.has_one_contrast else _contrast_table(question, found, style)),
        *_other_effects(question, found, style),
    ]


def led_by(
    cohort: Cohort, leading: Sequence[Table], described: Sequence[Table], rest: Tables, style: Style
) -> Tables:
    """``rest`` are the tables of the papers. Beside a headline they invite picking the best p."""
    if cohort.request.scale == "raw":
        return [*leading, *rest[0]], rest[1]
    if not style.on_page:
        first, *others = leading
        return [replace(first, notes=(*first.notes, _RAW_TABLES)), *others, *described], []
    further = [table for part in rest for table in part if table not in described]
    return [*leading, *described], secondary(cohort, further)


def secondary(cohort: Cohort, tables: Sequence[Table]) -> list[Table]:
    title = "{} (secondary)" if cohort.request.transform else "{} (secondary, untransformed)"
    return [replace(table, title=title.format(table.title)) for table in tables]


def headline_methods(cohort: Cohort, answers: Answers, shown: Sequence[str], *more: str) -> str:
    """``more`` are the design's own sentences about the primary analysis."""
    question = answers.question
    transforms = {key: answers.indices[key].transform for key in shown}
    said = [scale_methods(transforms), _TESTS[question.test][1]]
    if question.adjusted_for:
        said.append(
            f"The model was adjusted for {listing(map(label_of, question.adjusted_for))}, with "
            "heteroscedasticity-consistent (HC2) standard errors and Satterthwaite's degrees of "
            "freedom."
        )
    said += [f"The values were averaged over {other}." for other in list(question.levels)[1:]]
    if not question.has_one_contrast:
        said.append("The contrasts of each index were adjusted by Holm's method.")
    if LOGARITHMS.keys() & transforms.values():
        said.append("Effects on a logarithm are given as ratios of geometric means.")
    if any(answers.indices[key].lost.outside_domain for key in shown):
        said.append("A subject whose value could not be transformed was left out of that test.")
    return " ".join([*said, *more, closing_methods(cohort, len(shown))])


def scale_methods(transforms: Mapping[str, str]) -> str:
    by_scale = {
        scale: [label_of(key) for key, name in transforms.items() if scale_of(name) == scale]
        for scale in _SCALE_METHODS
    }
    if len(by_scale["raw"]) == len(transforms):
        return "The primary test used the untransformed values."
    lists = (_SCALE_METHODS[scale].format(all_of(its)) for scale, its in by_scale.items() if its)
    lead = "The kind of index set the scale of its primary test, with no test of normality."
    return " ".join([lead, *lists])


def closing_methods(cohort: Cohort, family: int) -> str:
    """What counts as significant, and the step to the other tests."""
    said = f"A two-sided p under {ALPHA} counted as significant."
    if family > 1:
        said = (
            f"A two-sided p counted as significant if it was under {ALPHA} after Holm's "
            f"adjustment over the {family:,} primary tests."
        )
    if cohort.request.transform:
        return f"{said} The following analyses were secondary."
    return f"{said} The following analyses were secondary, and used the untransformed values."


def value_axis(key: str, transform: str) -> str:
    """A logged index is drawn in its own unit, on a logarithmic axis."""
    if transform in LOGARITHMS:
        return with_unit(name_on_scale(key, transform), unit_of(key))
    return axis_label(key) if transform == UNCHANGED else name_on_scale(key, transform)


def annotated(figure: Figure, found: Answer) -> Figure:
    """A chart of means on the headline's scale, with the headline first in its caption."""
    if found.transform in LOGARITHMS:
        figure = on_log_axis(figure, LOGARITHMS[found.transform])
    return replace(figure, caption=f"{caption(found)} {figure.caption}".strip())


def p_values(one: Headline) -> str:
    adjusted = f", Holm's {p_equals(one.p_holm_shown)}" if one.p_holm_shown != one.p else ""
    return p_equals(one.p) + adjusted


def caption(found: Answer) -> str:
    one = found.headline
    if math.isnan(one.p):
        return ""
    p = p_values(one)
    if math.isnan(one.estimate):
        return f"The overall test gives {p}."
    size, interval = format_number(one.estimate, 3), span(one.ci95, 3)
    if found.transform in LOGARITHMS:
        return f"The ratio is {size} (95 % interval {interval}; {p})."
    return f"The difference is {size} (95 % interval {interval}; {p})."


def effect_kind(transform: str, style: Style) -> str:
    if transform in LOGARITHMS:
        return "ratio"
    kind = "difference" if style.on_page else "diff."
    return kind if transform == UNCHANGED else f"{kind} ({scale_of(transform)[:5]})"


def _kind_notes(found: Mapping[str, Answer]) -> Iterator[str]:
    if any(one.transform in LOGARITHMS for one in found.values()):
        yield "A ratio is of geometric means, and is 1 when they are equal."
    if any(scale_of(one.transform) not in ("raw", "log") for one in found.values()):
        yield "A difference with a transform in brackets is of the transformed values."


def _title(question: Question) -> str:
    return f"{_TESTS[question.test][0]}: {question.effect}"


def _adjustment_notes(question: Question) -> Iterator[str]:
    if question.adjusted_for:
        yield adjustment(question)
    yield from (f"The values are averaged over {other}." for other in list(question.levels)[1:])


def _effect_table(question: Question, found: Mapping[str, Answer], style: Style) -> Table:
    """A page also has room for the two means."""
    names = list(question.groups or question.conditions[::-1])
    beside, rows = names if style.on_page else [], list[tuple[Cell, ...]]()
    for key, one in found.items():
        means = (format_number(one.means.get(name), 3) for name in beside)
        test = one.headline
        size = (
            effect_kind(one.transform, style),
            format_number(test.estimate, 3),
            span(test.ci95, 3),
        )
        p_values = (p_text(test.p), p_text(test.p_holm_shown))
        rows.append((style.index(key), one.n, *means, *size, *p_values))
    factor = next(iter(question.predictors.factors if question.groups else question.levels))
    first, second = (level_name(factor, name) for name in names)
    notes = [f"The effect is {first} against {second}."]
    if question.groups and question.levels:
        start, end = (level_name(next(iter(question.levels)), n) for n in question.conditions)
        notes = [f"The effect is the change from {start} to {end} in {first} against {second}."]
        notes += (
            ["Each group's column has its change, as a ratio or a difference."] if beside else []
        )
    elif beside:
        notes.append("Their columns have the means that are compared.")
    notes += [*_adjustment_notes(question), *_kind_notes(found), holm_note(len(found), "p")]
    columns = ("index", "n", *beside, "effect", "size", INTERVAL, "p", "Holm")
    return Table(_title(question), columns, tuple(rows), (" ".join(notes),))


def _f_cells(outcome: Outcome) -> tuple[str, str, str]:
    df = outcome.df if isinstance(outcome.df, tuple) else ()
    shown = ", ".join(f"{round(one, 1):g}" for one in df) or MISSING
    return format_number(outcome.statistic, 3), shown, p_text(outcome.p)


def _overall_table(question: Question, found: Mapping[str, Answer], style: Style) -> Table:
    rows = tuple(
        (
            style.index(key),
            one.n,
            one.headline.scale,
            *_f_cells(one.outcome),
            p_text(one.headline.p_holm_shown),
        )
        for key, one in found.items()
    )
    notes = (" ".join([*_adjustment_notes(question), holm_note(len(found), "p")]),)
    return Table(_title(question), ("index", "n", "scale", "F", "df", "p", "Holm"), rows, notes)


def _contrast_table(question: Question, found: Mapping[str, Answer], style: Style) -> list[Table]:
    lines = [(key, one) for key, answer in found.items() for one in answer.contrasts]
    if not lines:
        return []
    kept, cut = shortlist(lines, [one.p_holm for _, one in lines])
    staged = bool(question.groups) and len(question.conditions) > 2
    rows = tuple(
        (
            style.index(key),
            *([style.fit(one.to or "", 9)] if staged else []),
            pair_name(one.first, one.second, style, found[key].transform in LOGARITHMS),
            format_number(one.estimate, 3),
            span(one.ci95, 3),
            p_text(one.p_holm),
        )
        for key, one in kept
    )
    note = (
        "A / B is a ratio of geometric means, and A − B is a difference on the index's scale. "
        "Holm is p adjusted over the contrasts of its index. Each interval stands alone."
    )
    title = f"Contrasts: {question.effect}"
    if question.groups and question.levels:
        title = f"Contrasts of the change from {question.conditions[0]}"
    columns = ("index", *(["to"] if staged else []), "contrast", "size", INTERVAL, "Holm")
    return [Table(title, columns, rows, (note, *cut))]


def _other_effects(question: Question, found: Mapping[str, Answer], style: Style) -> list[Table]:
    """Those of the factors. A covariate's own effect is no question of the study."""
    covariates = list(question.predictors.covariates)
    every = dict.fromkeys(name for one in found.values() for name in one.effects)
    names = [name for name in every if not set(name.split(" × ")) & set(covariates)]
    rows: list[tuple[Cell, ...]] = []
    for name in names:
        tests = {key: one.effects.get(name, Outcome()) for key, one in found.items()}
        adjusted = holm({key: test.p for key, test in tests.items()})
        effect = style.fit(effect_name(name, covariates), 24)
        rows += [
            (effect, style.index(key), *_f_cells(test), p_text(adjusted[key]))
            for key, test in tests.items()
        ]
    columns = ("effect", "index", "F", "df", "p", "Holm")
    notes = (f"Equal variances are not assumed. {holm_note(len(found), 'p')}",)
    return [Table("Other effects, on the same scale", columns, tuple(rows), notes)] if rows else []
