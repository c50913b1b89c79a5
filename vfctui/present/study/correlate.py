"""The tables and charts of ``study correlate``."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from vfctui.charts.figure import Figure
from vfctui.charts.figures.study import regression_figure
from vfctui.engine.model.progress import Progress
from vfctui.engine.model.table import Cell, Table
from vfctui.present.study.contrasts import INTERVAL
from vfctui.present.study.headline import closing_methods, led_by, p_values, scale_methods
from vfctui.present.study.sentences import direction, is_significant, outside_domain, verdict
from vfctui.present.study.view import Conclusion, StudyView, Tables, view
from vfctui.present.study.wording import (
    Style,
    axis_label,
    fixed,
    name_on_scale,
    p_text,
    r_span,
    rising_name,
    span,
)
from vfctui.text import format_number, listing, plural
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.correlate import BothScales, Correlated, Correlations, Pair, correlate

_MOST_ROWS, _MOST_CHARTS = 30, 20


def show_correlations(cohort: Cohort, progress: Progress) -> StudyView:
    result = correlate(cohort, progress)
    found, leading = result.detail.plain, result.detail.leading
    figures = [_figure(cohort, leading, pair) for pair in _strongest(leading, _MOST_CHARTS)]
    against = dict.fromkeys(label_of(x) for x, _ in found.shown)
    title = f"Correlations with {listing(against)}" if cohort.request.against else "Correlations"
    apart = ", and again in each group" if found.groups else ""
    scales = {key: leading.transforms[key] for pair in leading.shown for key in pair}
    methods = (
        f"{scale_methods(scales)} The primary test of each pair was Pearson's correlation on "
        f"those scales. {closing_methods(cohort, len(found.shown))} "
        "Pearson's correlation, with its 95 % interval by Fisher's z, Spearman's correlation and "
        "the least-squares line were computed over the subjects with both values"
        f"{apart}. The two-sided p values were adjusted by Holm's method over the "
        f"{plural(len(found.shown), 'pair')} of the indices shown."
    )

    def tables(style: Style) -> Tables:
        if cohort.request.scale == "raw":
            return _tables(found, style)
        scaled = Style({key: rising_name(name) for key, name in scales.items()}, style.on_page)
        main, _ = _tables(leading, scaled, ("pearson",))
        return led_by(cohort, main, [], _tables(found, style), style)

    family = sum(math.isfinite(leading.headline(pair).p) for pair in leading.shown)
    said = [_conclusion(cohort, result.detail, pair, family) for pair in leading.shown]
    return view(result, title, tables, found.transforms, figures, methods, said)


def _conclusion(cohort: Cohort, found: BothScales, pair: Pair, family: int) -> Conclusion:
    headline, transforms = found.leading.headline(pair), found.leading.transforms
    x, y = (name_on_scale(key, transforms[key]) for key in pair)
    said = [f"The correlation of {y} with {x} could not be tested."]
    if math.isfinite(headline.p):
        size, interval = fixed(headline.estimate), r_span(headline.ci95)
        said = [f"The correlation of {y} with {x} was r = {size} (95 % interval {interval})."]
        said.append(verdict(headline, family))
    if is_significant(headline) and len(cohort.groups) > 1:
        said.append("The groups are taken together, so a difference between them may be the cause.")
    lost = dict.fromkeys(code for key in pair for code in found.lost[key].outside_domain)
    return Conclusion(
        pair,
        f"{label_of(pair[1])} against {label_of(pair[0])}",
        " ".join([*said, *outside_domain(list(lost))]),
        is_significant(headline),
        direction(headline.estimate),
    )


def _strongest(found: Correlations, most: int) -> list[Pair]:
    """All in their own order, if they are few."""
    if len(found.shown) <= most:
        return found.shown
    sizes = np.array([abs(found.everyone[pair].found.pearson.r) for pair in found.shown])
    return [found.shown[at] for at in np.argsort(-sizes, kind="stable")[:most]]


def _tables(
    found: Correlations, style: Style, coefficients: Sequence[str] = ("pearson", "spearman")
) -> Tables:
    pairs, count = _strongest(found, _MOST_ROWS), len(found.shown)
    notes = [f"Holm is p adjusted over {plural(count, 'pair')}.", *style.transform_notes()]
    if len(pairs) < count:
        notes.append(f"These are the strongest {len(pairs)}; CSV and JSON hold them all.")
    sets = {"": found.everyone} | {f" in {name}": its for name, its in found.groups.items()}
    kept = {where: {pair: every[pair] for pair in pairs} for where, every in sets.items()}
    main = [
        _coefficient_table(name, where, its, notes, style)
        for name in coefficients
        for where, its in kept.items()
    ]
    return main, [_regression_table(where, its, style) for where, its in kept.items()]


def _coefficient_table(
    name: str, where: str, pairs: Mapping[Pair, Correlated], notes: list[str], style: Style
) -> Table:
    """Only Pearson's has an interval."""
    linear, rows = name == "pearson", list[tuple[Cell, ...]]()
    for pair, one in pairs.items():
        found = one.found.pearson if linear else one.found.spearman
        size = [fixed(found.r), *([r_span(one.found.pearson.ci95)] if linear else [])]
        tested = map(p_text, (found.p, one.holm[name].p_holm_shown))
        rows.append((style.index(pair[0]), style.index(pair[1]), one.found.n, *size, *tested))
    columns = ("x", "y", "n", "r", *([INTERVAL] if linear else []), "p", "Holm")
    return Table(name.title() + where, columns, tuple(rows), tuple(notes))


def _regression_table(where: str, pairs: Mapping[Pair, Correlated], style: Style) -> Table:
    rows = tuple(
        (
            style.index(pair[0]),
            style.index(pair[1]),
            format_number(line.slope, 3),
            span(line.slope_ci95, 3),
            format_number(line.intercept),
            fixed(line.r_squared),
        )
        for pair, line in ((pair, one.found.regression) for pair, one in pairs.items())
    )
    title = f"Regression{where}: y = intercept + slope × x"
    return Table(title, ("x", "y", "slope", INTERVAL, "intercept", "r²"), rows)


def _figure(cohort: Cohort, found: Correlations, pair: Pair) -> Figure:
    one, (x, y) = found.everyone[pair].found, pair
    title = f"{label_of(y)} against {label_of(x)}"
    if math.isnan(one.pearson.r):
        return Figure.empty(title, "too few subjects differ in both")
    points = np.column_stack([found.values[x], found.values[y]])
    names = dict.fromkeys(member.group for member in cohort.members)
    groups = {name: points[cohort.in_group(name)] for name in names}
    axes = [axis_label(key, rising_name(found.transforms[key])) for key in pair]
    figure, headline = regression_figure(title, axes, groups, one), found.headline(pair)
    size, interval = fixed(headline.estimate), r_span(headline.ci95)
    said = f"r = {size} (95 % interval {interval}; {p_values(headline)})."
    return replace(figure, caption=f"{said} {figure.caption}")
