"""Tables of subjects and of results, from CSV or a workbook, as people save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.notices import Notice, Notices
from vfctui.errors import InputError, about_file
from vfctui.formats.cells import is_comment, is_missing, is_number, parse_number, thousands_mark
from vfctui.formats.csv_writer import plain_cell
from vfctui.formats.delimited.merged import join_headings, spread_labels, title_rows
from vfctui.formats.delimited.names import is_unit
from vfctui.formats.delimited.scan import stray_notice
from vfctui.formats.delimited.separators import TABLE_MARKS, cell_at, find_separator
from vfctui.formats.delimited.workbook import ZIP_MARK, read_workbook
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import check_channels
from vfctui.formats.summaries import named_at_end
from vfctui.formats.text import is_text
from vfctui.text import fold, listing, printable

_HEADINGS_WITHIN_ROWS = 30
_SAMPLED_ROWS = 200
_Numbered = tuple[int, list[str]]


@dataclass(frozen=True)
class TextTable:
    """Every row has one trimmed cell for each column."""

    columns: tuple[str, ...]
    rows: list[list[str]]
    notices: Notices = ()

    def numbers(self, column: str) -> Floats:
        """A column's values; NaN where a cell is missing or is no number."""
        position = self.columns.index(column)
        cells = [row[position] for row in self.rows]
        thousands = thousands_mark(cells)
        thousands = self._usual_thousands if thousands is None else thousands
        return np.array([parse_number(cell, thousands) for cell in cells], dtype=np.float64)

    @cached_property
    def _usual_thousands(self) -> str:
        """What the other columns show, for one whose every cell is like ``1,234``."""
        marks = set(map(thousands_mark, zip(*self.rows[:_SAMPLED_ROWS], strict=True))) - {None}
        return marks.pop() or "" if len(marks) == 1 else ""


def read_table(path: str | Path, in_blocks: bool = False) -> TextTable:
    """Titles, comments, a row of units and rows of totals are left out.

    With ``in_blocks``, a label that is written once above a block of rows goes to each of them.
    """
    with about_file(path):
        text, notices = _text_of(InputFile(path))
        rows = _with_one_heading_row(_split(text))
        at = _heading_row([row for _, row in rows[:_SAMPLED_ROWS]])
        columns, body = rows[at][1], rows[at + 1 :]
        if at and _is_data_under(rows[at - 1][1], columns):
            raise InputError(
                f"it is not clear which column each heading above line {rows[at][0]} belongs to. "
                "Write one row of headings, with a name for each column"
            )
        width = max(i + 1 for i, name in enumerate(columns) if name)
        check_channels(width)
        if body and _is_units_row(body[0][1], body[1:]):
            body = body[1:]
        if len(body) > 1 and all(len(row) == len(columns) + 1 and row[-1] for _, row in body):
            columns, width = ["", *columns], width + 1  # R gives its row names no heading
        for title in title_rows([row for _, row in body]) if in_blocks else ():
            body[title][1].extend([""] * (width - len(body[title][1])))  # so that it is no note
        kept, remarks = _data_rows(body, columns, width)
    columns = columns[:width]
    columns, kept, spread = spread_labels(columns, kept) if in_blocks else (columns, kept, ())
    return TextTable(tuple(columns), kept, notices + remarks + spread)


def _text_of(source: InputFile) -> tuple[str, Notices]:
    if source.head.startswith(ZIP_MARK):
        text, notices, _ = read_workbook(source)
        return text, notices
    if source.size and not is_text(source.head):
        raise InputError("this is neither a CSV table nor an .xlsx workbook")
    return source.text("a table"), ()


def _split(text: str) -> list[_Numbered]:
    """The filled rows with their line numbers."""
    head = text.split("\n", _SAMPLED_ROWS)[:_SAMPLED_ROWS]
    separator, _ = find_separator(head, marks=TABLE_MARKS)
    if not (rows := _parse(text, separator)):
        raise InputError("the table is empty")
    return rows


def _parse(text: str, separator: str) -> list[_Numbered]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    lines, line = text.split("\n"), 0
    rows: list[_Numbered] = []
    remarks: list[_Numbered] = []
    try:
        for cells in reader:
            first, line = lines[line], reader.line_num
            spanned = sum(cell.count("\n") for cell in cells)
            if spanned > 1 and line >= len(lines) - 1 and text.count('"') % 2:
                raise csv.Error
            row = [plain_cell(cell) for cell in cells]
            if any(row) and not re.fullmatch(r"sep=.", first.strip('" ')):
                (remarks if _is_remark(first, row) else rows).append((line, row))
    except csv.Error:
        raise InputError("a quotation mark in the table is never closed") from None
    return _commented_heading(remarks, rows) + rows


def _is_remark(line: str, row: list[str]) -> bool:
    """A comment, and not a row that begins with a code such as ``#12``."""
    return is_comment(line) and line[0] != '"' and (_filled(row) == 1 or line[1:2] in " #/")


def _commented_heading(remarks: list[_Numbered], rows: list[_Numbered]) -> list[_Numbered]:
    """numpy and others put a comment mark before the headings."""
    above = [remark for remark in remarks if rows and remark[0] < rows[0][0]]
    if not above or len(above[-1][1]) != len(rows[0][1]) or not any(map(is_number, rows[0][1])):
        return []
    line, (first, *rest) = above[-1]
    return [(line, [first.lstrip("#% "), *rest])]


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, row))


def _with_one_heading_row(rows: list[_Numbered]) -> list[_Numbered]:
    """Join the rows of headings that stand above the first numbers, from the lowest up."""
    head = [row for _, row in rows[:_HEADINGS_WITHIN_ROWS]]
    widest = max(map(_filled, head))
    full = (at for at, row in enumerate(head) if 2 * _filled(row) > widest)
    data = next((at for at in full if head[at][0] and any(map(is_number, head[at]))), 0)
    for at in range(data - 1, 0, -1):
        if joined := join_headings(rows[at - 1][1], rows[at][1]):
            rows = [*rows[: at - 1], (rows[at][0], joined), *rows[at + 1 :]]
    return rows


def _heading_row(rows: Sequence[list[str]]) -> int:
    """The last full row of words above the numbers, or else the first full row."""
    full = max(Counter(map(_filled, rows[-len(rows) // 2 :])).most_common(1)[0][0] - 1, 1)
    full = max(full, min(2, max(map(_filled, rows))))
    numeric = [
        column
        for column in range(min(max(map(len, rows)), _SAMPLED_ROWS))
        if 2 * sum(is_number(cell_at(row, column)) for row in rows) >= len(rows) - 1 > 0
    ]
    candidates = [i for i, row in enumerate(rows[:_HEADINGS_WITHIN_ROWS]) if _filled(row) >= full]
    worded: list[int] = []
    for i in candidates if numeric else ():
        cells = [cell_at(rows[i], column) for column in numeric]
        if worded and any(map(is_number, cells)):
            break
        named = [cell for cell in cells if not (is_missing(cell) or is_number(cell))]
        if len(named) >= max(len(cells) - 1, 1) and not (worded and all(map(_is_unit, named))):
            worded.append(i)
    if worded:
        # Of two rows of headings, one of groups repeats itself; a row of "absent" marks does too.
        return max(worded, key=lambda i: (len(set(rows[i]) - {""}), i if len(numeric) > 1 else -i))
    return next(iter(candidates), 0)


def _is_data_under(above: list[str], row: list[str]) -> bool:
    """Whether the row has several numbers, each with a word above it."""
    over = [cell_at(above, at) for at, cell in enumerate(row) if is_number(cell)]
    return len(over) > 1 and all(cell and not is_number(cell) for cell in over)


def _is_unit(cell: str) -> bool:
    return is_unit(cell) or fold(cell) in ("%", "ms2", "ms^2", "hz", "n.u.", "years", "kg", "cm")


def _is_units_row(row: list[str], below: Sequence[_Numbered]) -> bool:
    has_numbers = any(any(map(is_number, other)) for _, other in below[:5])
    return has_numbers and all(map(_is_unit, row)) and not any(map(is_number, row))


def _data_rows(
    body: Sequence[_Numbered], columns: list[str], width: int
) -> tuple[list[list[str]], Notices]:
    kept, stray = [], []
    lengths = Counter(len(row) for _, row in body)
    for line, row in body:
        is_note = len(row) == 1 and width > 1 and lengths[1] < len(body) / 2
        if is_note or row[:width] == columns[:width]:
            stray.append(line)
        elif any(row[width:]) and len(row) > len(columns):
            raise InputError(
                f"line {line} has {len(row)} cells under {len(columns)} headings: "
                "put quotation marks around any cell that holds the separator"
            )
        else:
            kept.append((row + [""] * width)[:width])
    names = [next(filter(None, row), "") for row in kept[1:]]
    above = {fold(row[0]) for row in kept[: len(kept) - named_at_end(names)] if row[0]}
    summaries: list[str] = []
    while len(summaries) < named_at_end(names) and fold(kept[-1][0]) not in above:  # not a level
        summaries.insert(0, next(filter(None, kept.pop())))
    notices = [stray_notice(len(stray), stray, "row of the table")] if stray else []
    if summaries:
        text = f"left out as summaries of the rows above: {printable(listing(summaries))}"
        notices.append(Notice("left_out", text))
    return kept, tuple(notices)
