"""Labels that a sheet gives once for several columns or rows, as merged cells do.

A merged cell keeps its text in its first cell and leaves the others empty, in a workbook and in
the CSV saved from it alike. So both are read by the pattern of their empty cells.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from vfctui.engine.model.notices import Notice, Notices
from vfctui.formats.cells import is_missing, is_number
from vfctui.formats.headings import find_role, index_key, role_of_heading
from vfctui.text import listing

Row = list[str]
# The heading given to titles that stand in rows of their own, unless they stand under one.
TITLES = "group"
_OF_DESIGN = ("subject", "group", "session", "segment")
_OF_SUBJECT = ("sex", "age_years")
# The share of the rows that lie in blocks of several. The rest may be means and SDs.
_IN_BLOCKS = 0.6
# Under an unknown heading the labels may be remarks, so their blocks must be of like sizes.
_SIZE_RATIO = 3


def join_headings(upper: Row, lower: Row) -> Row | None:
    """One row of headings from two, or None if the upper one spans no columns of the lower.

    A heading that recurs takes the one above it: LF under Supine becomes "Supine LF".
    """
    width = max(len(upper), len(lower))
    upper, lower = ((row + [""] * width)[:width] for row in (upper, lower))
    counts = Counter(filter(None, lower))
    is_periodic = not lower[0] and len(set(counts.values())) == 1 and len(counts) > 1
    if any(map(is_number, lower)) and not (is_periodic and max(counts.values()) > 1):
        return None
    joined, over, spans = [], "", False
    for above, below in zip(upper, lower, strict=True):
        spans |= bool(over and below and above in ("", over))
        over = (above or over) if below and below != above else ""
        joined.append(f"{over} {below}".strip() if counts[below] > 1 else below or above)
        if counts[below] > 1 and not over:
            return None  # a heading in the middle of its columns does not say where they start
    tells_apart = len(set(filter(None, joined))) > len(counts)
    return joined if spans and tells_apart and sum(map(bool, upper)) > 1 else None


def title_rows(rows: Sequence[Row]) -> list[int]:
    """The rows that hold only the name of the block below them. The first row must be one."""
    lone = [sum(map(bool, row)) == 1 and not any(map(is_number, row)) for row in rows]
    titles = [at for at in range(len(rows) - 2) if lone[at : at + 3] == [True, False, False]]
    names = {"".join(rows[at]) for at in titles}
    # A subject with no values is a lone cell too, but one like those below it.
    firsts = {
        _form(next(filter(None, row))) for row, one in zip(rows, lone, strict=True) if not one
    }
    is_code = any(_form(name) in firsts and _form(name) != name for name in names)
    return titles if titles[:1] == [0] and len(names) == len(titles) > 1 and not is_code else []


def spread_labels(columns: Row, rows: list[Row]) -> tuple[Row, list[Row], Notices]:
    """Give each row the labels of its block. Measures are never repeated."""
    if not rows or find_role("preset", columns):  # in a batch table, an empty cell is not known
        return columns, rows, ()
    columns, rows, notices = _without_titles(columns, rows)
    given = [list(cells) for cells in zip(*rows, strict=True)]
    labels = [at for at, name in enumerate(columns) if name and _holds_labels(name, given[at], at)]
    found = {at: starts for at in labels if (starts := _own_blocks(columns[at], given[at]))}
    for at in sorted(set(labels) - set(found), key=lambda at: not _is_of_design(columns[at])):
        if starts := _inner_blocks(columns[at], given[at], found.values()):
            found[at] = starts
    for at, starts in sorted(found.items()):
        blocks = zip(starts, _sizes(starts, len(rows)), strict=True)
        given[at] = [given[at][start] for start, size in blocks for _ in range(size)]
        notices.append(_spread_notice(columns[at], given[at]))
    return columns, [list(row) for row in zip(*given, strict=True)], tuple(notices)


def _without_titles(columns: Row, rows: list[Row]) -> tuple[Row, list[Row], list[Notice]]:
    if not (titles := title_rows(rows)):
        return columns, rows, []
    at = next(at for at, cell in enumerate(rows[0]) if cell)
    if any(row[at] for number, row in enumerate(rows) if number not in titles):
        if find_role(TITLES, columns):
            return columns, rows, []
        columns, rows, at = [*columns, TITLES], [[*row, ""] for row in rows], len(columns)
    kept = [
        [*row[:at], "".join(rows[start]), *row[at + 1 :]]
        for start, end in pairwise([*titles, len(rows)])
        for row in rows[start + 1 : end]
    ]
    return columns, kept, [_spread_notice(columns[at], [row[at] for row in kept])]


def _holds_labels(name: str, cells: Row, position: int) -> bool:
    if role := role_of_heading(name)[0]:
        return role in (*_OF_DESIGN, *_OF_SUBJECT)
    words = not any(is_number(cell) or is_missing(cell) for cell in cells if cell)
    return not index_key(name) and (words or position == 0)


def _own_blocks(name: str, cells: Row) -> list[int]:
    """The first row of each block, if the column names every block once, at its top."""
    role, starts = role_of_heading(name)[0], _starts(cells)
    if starts[:1] != [0] or role == "age_years":
        return []
    sizes = _sizes(starts, len(cells))
    blocks = {start: size for start, size in zip(starts, sizes, strict=True) if size > 1}
    counts = Counter(cells[start] for start in starts)
    if len(blocks) < 2 or any(counts[cells[start]] > 1 for start in blocks):
        return []
    if role == "subject":  # or else some codes are missing, and two people would become one
        return starts if len(blocks) >= _IN_BLOCKS * len(starts) + 1 else []
    even = bool(role) or max(sizes) <= _SIZE_RATIO * min(blocks.values())
    return starts if even and sum(blocks.values()) >= _IN_BLOCKS * len(cells) else []


def _inner_blocks(name: str, cells: Row, outer: Iterable[list[int]]) -> list[int]:
    """The same for labels that recur: a subject's sex, or each group's sessions or numbers."""
    own = _starts(cells)
    for starts in sorted(outer, key=len, reverse=True):
        if set(own) <= set(starts) and len(own) >= _IN_BLOCKS * len(starts):
            return starts
        parts = [cells[start:end] for start, end in pairwise([*starts, len(cells)])]
        once = all(part[0] and len(set(part) - {""}) == len(_starts(part)) for part in parts)
        if once and _is_of_design(name) and min(_sizes(own, len(cells))) > 1:
            return own
    return []


def _is_of_design(name: str) -> bool:
    return role_of_heading(name)[0] in _OF_DESIGN


def _starts(cells: Row) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell]


def _sizes(starts: list[int], rows: int) -> list[int]:
    return [end - start for start, end in pairwise([*starts, rows])]


def _form(cell: str) -> str:
    return "".join("0" if character.isdigit() else character for character in cell)


def _spread_notice(column: str, cells: Row) -> Notice:
    counts = listing((f"{label} {n}" for label, n in Counter(filter(None, cells)).items()), 6)
    return Notice(
        "layout_assumed",
        f"Each label in {column} is written once, so it also counts for the rows below it. "
        f"Check the number of rows: {counts}.",
    )
