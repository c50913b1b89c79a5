"""The tables that groups and conditions share: contrasts between levels, and an ANOVA's effects."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from vfctui.engine.model.table import Cell, Table
from vfctui.engine.statistics.anova import Effect
from vfctui.engine.statistics.contrasts import Difference
from vfctui.engine.statistics.describe import Summary
from vfctui.engine.statistics.significance import ALPHA
from vfctui.engine.statistics.tukey import Contrast
from vfctui.present.study.wording import Style, fixed, holm_note, mean_sd, p_text, span
from vfctui.text import format_number
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.selection import Holm

_MOST_ROWS = 45
_NAME_WIDTH = 10
_CELLS_IN_TABLE, _CELLS_ON_PAGE, _CELL_WIDTH = 3, 5, 20
INTERVAL = "95 % interval"
T = TypeVar("T")


@dataclass(frozen=True)
class Line:
    """One contrast of an index among ``levels``, and what ``scope`` narrows it to.

    The first of its ``p_values``, by heading, decides whether a long table keeps it.
    """

    key: str
    levels: Sequence[str]
    contrast: Contrast | Difference
    p_values: Mapping[str, float]
    scope: Sequence[str] = ()


def contrast_table(
    title: str, lines: Sequence[Line], style: Style, note: str, sizes: bool = True
) -> list[Table]:
    """A long list is cut to its significant contrasts. Without ``sizes``, only p values."""
    if not lines:
        return []
    shown, cut = shortlist(lines, [next(iter(line.p_values.values())) for line in lines])
    scoped, rows = any(any(line.scope) for line in lines), list[tuple[Cell, ...]]()
    for line in shown:
        one = line.contrast
        pair = pair_name(line.levels[one.first], line.levels[one.second], style)
        scope = [style.fit(", ".join(filter(None, line.scope)) or "all")] if scoped else []
        size = [format_number(one.difference, 3), span(one.ci95, 3)] if sizes else []
        p_values = map(p_text, line.p_values.values())
        rows.append((style.index(line.key), *scope, pair, *size, *p_values))
    columns = ["index", *(["in"] if scoped else []), "contrast"]
    columns += [difference_heading(style), INTERVAL] if sizes else []
    return [Table(title, (*columns, *lines[0].p_values), tuple(rows), (note, *cut))]


def shortlist(lines: Sequence[T], p_values: Sequence[float]) -> tuple[Sequence[T], list[str]]:
    """All the lines if they are few; or else the significant ones, and a note that says so."""
    if len(lines) <= _MOST_ROWS:
        return lines, []
    shown = [line for line, p in zip(lines, p_values, strict=True) if p < ALPHA]
    note = f"Only the {len(shown)} of {len(lines)} with p < {ALPHA} are shown; JSON holds them all."
    return shown, [note]


def pair_name(first: str, second: str, style: Style, ratio: bool = False) -> str:
    return (" / " if ratio else " − ").join(style.fit(one, _NAME_WIDTH) for one in (first, second))


def difference_heading(style: Style) -> str:
    return "difference" if style.on_page else "diff."


def effect_table(
    name: str, effects: Mapping[str, tuple[int, Effect, Holm]], style: Style, within: bool
) -> Table:
    """One effect on each index, with its number of subjects. Sphericity matters only ``within``."""
    rows: list[tuple[Cell, ...]] = []
    for key, (n, effect, adjusted) in effects.items():
        test = (format_number(effect.f, 3), f"{effect.df[0]}, {effect.df[1]}", p_text(effect.p))
        corrected = (fixed(effect.epsilon), p_text(effect.p_gg)) if within else ()
        size = fixed(effect.partial_eta_squared)
        rows.append((style.index(key), n, *test, *corrected, p_text(adjusted.p_holm_shown), size))
    note = holm_note(len(effects), "p GG" if within else "p") + " eta² is partial."
    return Table(
        f"ANOVA: {name}",
        ("index", "n", "F", "df", "p", *(("eps", "p GG") if within else ()), "Holm", "eta²"),
        tuple(rows),
        (
            f"p GG is corrected by Greenhouse and Geisser's eps. {note}" if within else note,
            *style.transform_notes(),
        ),
    )


def effect_name(name: str, covariates: Sequence[str]) -> str:
    return " × ".join(label_of(one) if one in covariates else one for one in name.split(" × "))


def mean_tables(
    title: str, summaries: Mapping[str, Mapping[str, Summary]], style: Style
) -> Iterator[Table]:
    """Mean ± SD of each index in each cell, in as many tables as the width needs."""
    names, most = (
        list(next(iter(summaries.values()))),
        _CELLS_ON_PAGE if style.on_page else _CELLS_IN_TABLE,
    )
    most = 2 if len(names) == 4 > most else most
    for start in range(0, len(names), most):
        part = names[start : start + most]
        rows = tuple(
            (style.index(key), *(mean_sd(its[name].mean, its[name].sd) for name in part))
            for key, its in summaries.items()
        )
        headings = (style.fit(name, _CELL_WIDTH) for name in part)
        yield Table(title + (", continued" if start else ""), ("index", *headings), rows)
