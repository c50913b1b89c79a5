"""Rows that are the mean or SD of others, as people add them in a spreadsheet.

A real subject can equal a mean by chance, more easily with few columns and few decimals. So the
less a row's place and label speak for a summary, the more its values must.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.statistics.sample import present, varies
from vfctui.formats.summaries import names_summary

_Statistic = Callable[[Floats], float]
_USUAL: dict[str, _Statistic] = {
    "mean": lambda values: float(values.mean()),
    "SD": lambda values: float(values.std(ddof=1)),
    "population SD": lambda values: float(values.std()),
    "standard error": lambda values: float(values.std(ddof=1)) / math.sqrt(len(values)),
    "sum": lambda values: float(values.sum()),
}
# A subject's row can well be one of these, so they count only under a label like no subject's.
_OTHER: dict[str, _Statistic] = {
    "median": lambda values: float(np.median(values)),
    "minimum": lambda values: float(values.min()),
    "maximum": lambda values: float(values.max()),
    "count": len,
    "variance": lambda values: float(values.var(ddof=1)),
    "CV": lambda values: 100 * float(values.std(ddof=1)) / (float(values.mean()) or math.inf),
}
# The chance of so close a match below which a row is a summary: if its label is unlike the others,
# and if it is not. Between the two, it is kept and named.
_CHANCE_IF_ODD, _CHANCE_IF_USUAL = 0.05, 1e-4
_MATCHING_SHARE = 0.8
_FEWEST_ROWS = 3
# Bounds on the work: the columns compared, the rows tried at a block's end, and the rows in all.
_MOST_COLUMNS, _LAST_ROWS, _MOST_TRIED = 8, 6, 200
_MOST_GROUPS, _MOST_DECIMALS = 30, 9


@dataclass
class Summaries:
    """The statistic that each row is, or may be, by the row's position."""

    certain: dict[int, str] = field(default_factory=dict)
    possible: dict[int, str] = field(default_factory=dict)


def find_summaries(
    measures: Sequence[Floats], labels: Mapping[str, list[str]], naming: Sequence[str]
) -> Summaries:
    """``labels`` are the other columns, and ``naming`` those of them that may name a row."""
    found, columns = Summaries(), [one for one in measures if varies(one)][:_MOST_COLUMNS]
    if not columns:
        return found
    values = np.column_stack(columns)
    steps = np.array([_step(present(column)[:_FEWEST_ROWS]) for column in columns])
    groupings = [np.array(one) for one in labels.values() if 1 < len(set(one)) <= _MOST_GROUPS]
    odd = {row: cell for name in naming for row, cell in _odd_cells(labels[name])}
    ends = _block_ends(groupings, len(values))
    tried = {end - back for end in ends for back in range(_LAST_ROWS)} | set(odd)
    above = np.ones(len(values), dtype=bool)
    for row in sorted(row for row in tried if row > 0)[-_MOST_TRIED:]:
        or_short = row in odd or row - 1 in found.certain
        named = any(names_summary(labels[name][row], or_short) for name in naming)
        unlike = named or row in odd
        statistics = _USUAL | _OTHER if unlike and (named or row - 1 in found.certain) else _USUAL
        blocks = _blocks(above[:row], groupings, unlike)
        matches = (_best(values[row], values[:row][one], steps, statistics) for one in blocks)
        chance, name = min(matches, default=(math.inf, ""))
        if chance < (_CHANCE_IF_ODD if unlike else _CHANCE_IF_USUAL) or (named and chance <= 1):
            found.certain[row], above[row] = name, False
        elif names_summary(odd.get(row, "")):
            found.certain[row], above[row] = "summary", False
        elif chance < _CHANCE_IF_ODD and row in ends and name == "mean":
            found.possible[row] = name
    return found


def _odd_cells(cells: list[str]) -> Iterator[tuple[int, str]]:
    """Among codes such as S01, the cells of another form."""
    forms = [re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", cell)) for cell in cells]
    usual, count = Counter(forms).most_common(1)[0]
    if "0" in usual and 2 * count >= len(cells):
        yield from ((row, cells[row]) for row, form in enumerate(forms) if form != usual)


def _block_ends(groupings: Sequence[Floats], rows: int) -> set[int]:
    """The last row, and that of each group in a column whose groups stand together."""
    ends = {rows - 1}
    for cells in groupings:
        changes = [row for row, (a, b) in enumerate(pairwise(cells)) if a != b]
        if len(changes) <= 2 * len(set(cells)) <= rows / 2 + 2:
            ends.update(changes)
    return ends


def _blocks(above: Mask, groupings: Sequence[Floats], unlike: bool) -> Iterator[Mask]:
    """What a row might sum up: all the data above it, the latest run of them, or one group."""
    row, last = len(above), int(np.flatnonzero(above)[-1])
    run_start = int(np.flatnonzero(~above[:last]).max(initial=-1)) + 1
    blocks = [above, above & (np.arange(row) >= run_start)]
    for cells in groupings:
        own = {cells[row], cells[last]}
        levels = set(cells[:row]) if unlike and cells[row] not in cells[:row][above] else own
        blocks += [above & (cells[:row] == level) for level in levels]
    distinct = {block.tobytes(): block for block in blocks}
    return (block for block in distinct.values() if block.sum() >= _FEWEST_ROWS - unlike)


def _best(
    row: Floats, block: Floats, steps: Floats, statistics: Mapping[str, _Statistic]
) -> tuple[float, str]:
    """The statistic that the row matches, with the chance that a subject's would as closely."""
    cells = [
        (float(value), _step(value), present(column), float(step))
        for value, column, step in zip(row, block.T, steps, strict=True)
        if np.isfinite(value) and varies(column)
    ]
    best = (math.inf, "")
    for name, statistic in statistics.items():
        chances: list[float] = []
        for tried, (value, own_step, column, data_step) in enumerate(cells):
            if len(chances) + len(cells) - tried < _MATCHING_SHARE * len(cells):
                break
            miss = abs(value - statistic(column))
            # The rows above may have been rounded after the summary was made from them.
            if miss <= 0.501 * (own_step + data_step):
                chances.append(min(max(own_step, 2 * miss) / float(np.ptp(column)), 1.0))
        if chances and len(chances) >= _MATCHING_SHARE * len(cells):
            best = min(best, (math.prod(chances), name))
    return best


def _step(values: Floats) -> float:
    """The last decimal place that these values use."""
    places = (n for n in range(_MOST_DECIMALS) if np.all(np.round(values, n) == values))
    return 10.0 ** -next(places, _MOST_DECIMALS)
