"""The tables and charts of ``study repeatability``."""

from collections.abc import Mapping
from dataclasses import replace

from vfctui.charts.figure import Figure
from vfctui.charts.figures.study import bland_altman_figure
from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.progress import Progress
from vfctui.engine.model.table import Table
from vfctui.engine.statistics.describe import summarise
from vfctui.engine.statistics.repeatability import Agreement, Icc
from vfctui.engine.statistics.sample import complete
from vfctui.engine.statistics.transforms import antilog
from vfctui.present.study import wording
from vfctui.present.study.headline import (
    caption,
    effect_kind,
    headline_methods,
    headline_tables,
    secondary,
)
from vfctui.present.study.sentences import conclusions
from vfctui.present.study.view import Conclusion, StudyView, Tables, view
from vfctui.present.study.wording import Style, fixed, mean_sd, p_text, r_span, span
from vfctui.text import format_number
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.repeatability import Repeatability, repeatability

_METHODS = (
    "Agreement between two sessions was assessed with the paired t test; the intraclass "
    "correlation ICC(2,1), for absolute agreement of single measures, with its 95 % interval; "
    "the coefficient of variation, as the SD of the differences over √2, over the mean; and "
    "Bland–Altman limits at 1.96 SD from the mean difference."
)
_SAME_SCALE = "ICC(2,1) and Bland–Altman limits of agreement were computed on the same scale."
_ICC_COLUMNS = ("index", "n", "ICC", "95 % interval")


def show_repeatability(cohort: Cohort, progress: Progress) -> StudyView:
    result, ((column, levels),) = repeatability(cohort, progress), cohort.levels.items()
    found, keys = result.detail, result.selection.shown
    names = [wording.level_name(column, level) for level in levels[:2]]
    shown = {key: found.agreements[key] for key in keys}
    transforms = {key: cohort.transform(key) for key in shown}

    def tables(style: Style) -> Tables:
        main = [_agreement_table(shown, style), _limits_table(shown, names, style)]
        further = [_sessions_table(shown, found.pairs, names, style)]
        if found.overall:
            rows = tuple((style.index(key), *_icc_cells(found.overall[key])) for key in shown)
            further.append(Table(f"ICC over all {len(levels)} sessions", _ICC_COLUMNS, rows))
        leading = headline_tables(found.answers, keys, style)
        if cohort.request.scale == "raw":
            return [*leading, *main], further
        leading.append(_scaled_table(found, keys, names, style))
        return leading, secondary(cohort, [*main, *further])

    figures = [_figure(found, key, names) for key in keys if key in found.on_scale]
    title = f"Repeatability: {' and '.join(names)}"
    methods = f"{headline_methods(cohort, found.answers, keys, _SAME_SCALE)} {_METHODS}"
    said = [_with_icc(one, found) for one in conclusions(found.answers, keys)]
    return view(result, title, tables, transforms, figures, methods, said)


def _with_icc(conclusion: Conclusion, found: Repeatability) -> Conclusion:
    """The test is of the sessions' means, which can agree while no subject does."""
    (key,) = conclusion.key
    conclusion = replace(conclusion, about=f"the change of {conclusion.about} between the sessions")
    if key not in found.on_scale:
        return conclusion
    icc = found.on_scale[key].icc
    said = (
        f"The subjects' agreement (ICC) was {fixed(icc.value)} (95 % interval {r_span(icc.ci95)})."
    )
    return replace(conclusion, sentence=f"{conclusion.sentence} {said}")


def _figure(found: Repeatability, key: str, names: list[str]) -> Figure:
    one = found.answers.indices[key]
    axis = wording.axis_label(key, wording.rising_name(one.transform))
    limits = found.on_scale[key].bland_altman
    figure = bland_altman_figure(label_of(key), axis, names, complete(one.values), limits)
    return replace(figure, caption=f"{caption(one)} {figure.caption}".strip())


def _scaled_table(found: Repeatability, keys: list[str], names: list[str], style: Style) -> Table:
    rows, style = [], replace(style, transforms={})
    for key in (key for key in keys if key in found.on_scale):
        one, transform = found.on_scale[key], found.answers.indices[key].transform
        high, low = (antilog(-limit, transform) for limit in one.bland_altman.limits)
        limits = (effect_kind(transform, style), span((low, high), 3))
        rows.append((style.index(key), *_icc_cells(one.icc), *limits))
    note = (
        "ICC(2,1) is 1 when the sessions agree wholly. The limits hold 95 % of the subjects' "
        f"ratios or differences, {names[1]} against {names[0]}."
    )
    columns = (*_ICC_COLUMNS, "limits of", "agreement")
    return Table("Agreement, on the same scale", columns, tuple(rows), (note,))


def _icc_cells(icc: Icc) -> tuple[int, str, str]:
    return icc.n, fixed(icc.value), r_span(icc.ci95)


def _agreement_table(results: Mapping[str, Agreement], style: Style) -> Table:
    return Table(
        "Agreement",
        (*_ICC_COLUMNS, "CV %", "paired t p"),
        tuple(
            (
                style.index(key),
                *_icc_cells(one.icc),
                fixed(one.cv_percent, 1),
                p_text(one.paired_t.p),
            )
            for key, one in results.items()
        ),
        ("ICC(2,1) is 1 when the sessions agree wholly.", *style.transform_notes()),
    )


def _sessions_table(
    results: Mapping[str, Agreement], pairs: Mapping[str, Floats], names: list[str], style: Style
) -> Table:
    rows = tuple(
        (style.index(key), *(mean_sd(one.mean, one.sd) for one in map(summarise, pairs[key].T)))
        for key in results
    )
    return Table("Mean ± SD", ("index", *map(style.fit, names)), rows)


def _limits_table(results: Mapping[str, Agreement], names: list[str], style: Style) -> Table:
    found = {key: result.bland_altman for key, result in results.items()}
    return Table(
        f"Bland–Altman: {names[0]} − {names[1]}",
        ("index", "bias", "limits of agreement", "trend r", "p"),
        tuple(
            (
                style.index(key),
                format_number(one.bias, 3),
                span(one.limits, 3),
                fixed(one.trend.statistic),
                p_text(one.trend.p),
            )
            for key, one in found.items()
        ),
        ("The trend correlates the differences with the means.",),
    )
