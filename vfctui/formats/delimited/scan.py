"""The rows of a table as numbers, a block at a time, with every stray line accounted for."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.model.notices import Notice
from vfctui.formats import cells
from vfctui.formats.dates import parse_stamp
from vfctui.formats.delimited.layout import Column, Hints, find_layout
from vfctui.formats.delimited.separators import SPACE, cell_at, split, spread
from vfctui.formats.intervals.labels import UNKNOWN, label_number
from vfctui.formats.limits import MAX_EVENTS_READ
from vfctui.formats.summaries import names_summary
from vfctui.formats.triggers import names_trigger
from vfctui.text import plural

_GAP_MARK = re.compile(r"#\s*gap\s+(\d{1,9}(?:[.,]\d+)?)(?: ?s)?(?:\s+before\s+(\d{1,9}))?[\s,;]*")
_MARKER = re.compile(r"(event[ _]?)?(markers?|marks?)|events?|evento|marca(dor)?|comments?", re.I)
_UNSET = re.compile(r"0+([.,]0*)?|-1([.,]0*)?|false", re.IGNORECASE)
PREVIEW_LINES = 30_000
_SLOW_LINES = 128  # a block that numpy rejects is divided down to this, then read line by line
_LARGEST = 1e30
_SAMPLED_LINES = 400
_MOST_REMARKS = 200  # of a block
_FEWEST_BARE_ROWS = 30  # so many rows of numbers are data, however long the text above them
_FOOTER_LINES = 12


class Rows(NamedTuple):
    """``values`` has a column for each that was asked for, with NaN where a cell is missing.

    ``lines`` are the rows' line numbers. A ``stray`` line is a row of NaN.
    """

    values: Floats
    lines: Ints
    stray: Mask

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class GapMark(NamedTuple):
    """A comment ``# gap SECONDS`` on a line; ``before`` numbers its interval if it stands apart."""

    line: int
    duration_s: float
    before: int | None


class Table:
    """A table in text. Its start can be looked at freely; the whole is scanned once.

    After the scan, ``gap_marks`` is complete, ``remarks`` has the numbered lines that are not rows,
    ``marked`` the line and the name of each event, and ``ends_abruptly`` says that the last line
    had no line ending.
    """

    def __init__(
        self, first_block: str, blocks: Iterator[str], hints: Hints, marked: list[tuple[int, str]]
    ) -> None:
        self.hints = hints
        self._blocks = chain([first_block], blocks)
        self._head = first_block.split("\n", PREVIEW_LINES)[:PREVIEW_LINES]
        self.layout = find_layout(self._head, hints)
        self.columns = self.layout.columns
        self.gap_marks: list[GapMark] = []
        self.marked = marked
        self._markers = {
            c.position: ""
            for c in self.columns
            if _MARKER.fullmatch(c.name) or names_trigger(c.name)
        }
        self.ends_abruptly = False
        self.remarks = list(enumerate(self._head[: self.layout.start], 1))
        self._previews: dict[int, Floats] = {}
        self._sampled = spread(self._head[self.layout.start :], _SAMPLED_LINES)

    @property
    def first_line(self) -> str:
        return self._head[self.layout.start]

    def row(self, line: int) -> list[str]:
        """The cells on the line of this number, if it is near the top."""
        return split("".join(self._head[line - 1 : line]), self.layout.separator)

    def leave_triggers(self, columns: Sequence[Column]) -> None:
        """These become signals, whose triggers are found faster than row by row."""
        for column in columns:
            if names_trigger(column.name):
                del self._markers[column.position]

    def preview(self, column: Column) -> Floats:
        """The values near the top of a column, without the missing ones."""
        if column.position not in self._previews:
            values = self._parse(self._head[self.layout.start :], 0, [column]).values[:, 0]
            self._previews[column.position] = values[~np.isnan(values)]
        return self._previews[column.position]

    def cells(self, column: Column) -> list[str]:
        """The text of a column in rows from all over what has been scanned, in order."""
        rows = (split(line, self.layout.separator) for line in self._sampled)
        own = (cell_at(row, column.position) for row in rows if any(map(cells.is_value, row)))
        return [cell for cell in own if not cells.is_missing(cell)]

    def is_prose(self) -> bool:
        """Whether most lines have words of their own, as in a letter, a script or settings."""
        lines = list(filter(cells.is_content, self._head[:_SAMPLED_LINES]))
        words = [" ".join(re.findall(r"[^\W\d]+|=", line[:200])) for line in lines]
        counts = Counter(words)
        rows = sum(
            bool(re.search(r"\d", line))
            and (not own or ("=" not in own and (counts[own] > 2 or label_number(own) != UNKNOWN)))
            for line, own in zip(lines, words, strict=True)
        )
        return rows < _FEWEST_BARE_ROWS and 2 * rows <= len(lines)

    def scan(self, columns: Sequence[Column]) -> Iterator[Rows]:
        seen = 0
        for block in self._blocks:
            lines = block.removesuffix("\n").split("\n")
            self.ends_abruptly = not block.endswith("\n")
            if "gap" in block:
                self._note_gap_marks(lines, seen)
            skip = max(self.layout.start - seen, 0)
            rows = self._parse(lines[skip:], seen + skip, columns)
            self._note_remarks(lines, seen, rows)
            if self._markers:
                self._note_markers(lines, seen, rows)
            yield rows
            seen += len(lines)

    def _note_remarks(self, lines: list[str], seen: int, rows: Rows) -> None:
        other = np.arange(seen, seen + len(lines)) >= self.layout.start
        other[rows.lines[~rows.stray] - seen - 1] = False
        worded = (at for at in np.flatnonzero(other).tolist() if lines[at])
        self.remarks += [(seen + at + 1, lines[at]) for at in islice(worded, _MOST_REMARKS)]
        self._sampled += spread(lines[0 if seen else PREVIEW_LINES :], _SAMPLED_LINES // 10)

    def _note_markers(self, lines: list[str], seen: int, rows: Rows) -> None:
        """A marker may be held for many rows, so an event is where it changes."""
        for number in rows.lines[~rows.stray].tolist():
            row = split(lines[number - seen - 1], self.layout.separator)
            for position, before in self._markers.items():
                if (cell := cell_at(row, position)) != before:
                    self._markers[position] = cell
                    is_set = not (cells.is_missing(cell) or _UNSET.fullmatch(cell))
                    if is_set and len(self.marked) < MAX_EVENTS_READ:
                        self.marked.append((number, _event_name(self.columns[position], cell)))

    def _note_gap_marks(self, lines: list[str], seen: int) -> None:
        for number, line in enumerate(lines, seen + 1):
            if mark := _GAP_MARK.fullmatch(line.strip()):
                before = int(mark[2]) if mark[2] else None
                self.gap_marks.append(GapMark(number, cells.parse_number(mark[1]), before))

    def _parse(self, lines: list[str], seen: int, columns: Sequence[Column]) -> Rows:
        numbers = np.arange(seen + 1, seen + 1 + len(lines))
        if "" in lines:
            numbers = numbers[[bool(line) for line in lines]]
            lines = [line for line in lines if line]
        rows = self._parse_parts(lines, numbers, columns)
        rows.values[~(np.abs(rows.values) < _LARGEST)] = np.nan
        return rows

    def _parse_parts(self, lines: list[str], numbers: Ints, columns: Sequence[Column]) -> Rows:
        values = self._parse_quickly(lines, columns) if lines else None
        if values is not None:
            return Rows(values, numbers, np.zeros(len(lines), dtype=bool))
        if len(lines) <= _SLOW_LINES:
            return self._parse_each(lines, numbers, columns)
        size = max(len(lines) // 16, _SLOW_LINES)
        parts = (slice(at, at + size) for at in range(0, len(lines), size))
        return Rows.join([self._parse_parts(lines[part], numbers[part], columns) for part in parts])

    def _parse_quickly(self, lines: list[str], columns: Sequence[Column]) -> Floats | None:
        """By numpy, if the lines are regular and their numbers plain."""
        separator, text = self.layout.separator, "\n".join(lines)
        marks = {column.thousands for column in columns if column.holds == "numbers"}
        if "#" in text or ("." in marks and "." in text) or not self._is_regular(text, lines):
            return None
        if any(names_summary(c) for x in lines[-_FOOTER_LINES:] for c in split(x, separator)):
            return None
        if separator != "," and "," in text and "," not in marks:
            lines = text.replace(",", ".").split("\n")
        try:
            values = np.loadtxt(
                lines,
                delimiter=None if separator == SPACE else separator,
                usecols=[column.position for column in columns],
                converters={
                    column.position: _strict_stamp if column.holds == "stamps" else label_number
                    for column in columns
                    if column.holds != "numbers"
                }
                or None,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        return values if len(values) == len(lines) else None

    def _is_regular(self, text: str, lines: list[str]) -> bool:
        """Whether the lines have the table's width; numpy would not notice extra cells."""
        separator, width = self.layout.separator, len(self.columns)
        if separator == SPACE:
            return len(text.split()) == width * len(lines)
        too_wide = lines[0].count(separator) >= width
        trailing = (text + "\n").count(separator + "\n") if too_wide else 0
        return bool(text.strip()) and text.count(separator) - trailing == (width - 1) * len(lines)

    def _parse_each(self, lines: list[str], numbers: Ints, columns: Sequence[Column]) -> Rows:
        kept = [i for i, line in enumerate(lines) if cells.is_content(line)]
        values, stray = np.full((len(kept), len(columns)), np.nan), np.ones(len(kept), dtype=bool)
        for row, position in enumerate(kept):
            parsed = self._parse_row(split(lines[position], self.layout.separator), columns)
            if parsed is not None:
                values[row], stray[row] = parsed, False
        return Rows(values, numbers[kept], stray)

    def _parse_row(self, row: list[str], columns: Sequence[Column]) -> list[float] | None:
        """None for a stray line: words in place of numbers, or numbers beyond the last column."""
        width = len(self.columns)
        if any(map(cells.is_value, row[width:])) or any(map(self._ends_table, enumerate(row))):
            return None
        row += [""] * (width - len(row))
        leads_with_value = self.columns[0].holds in ("numbers", "stamps")
        if leads_with_value and not (cells.is_value(row[0]) or cells.is_missing(row[0])):
            return None
        values = [_read_cell(row[column.position], column) for column in columns]
        for value, column in zip(values, columns, strict=True):
            if math.isnan(value) and not cells.is_missing(row[column.position]):
                return None
        return values

    def _ends_table(self, numbered: tuple[int, str]) -> bool:
        """The word "mean" beside a number, unless it is an ordinary value of its column."""
        position, cell = numbered
        usual = position < len(self.columns) and self.columns[position].filled > 0.5
        return not usual and names_summary(cell)


def _event_name(column: Column, cell: str) -> str:
    is_code = names_trigger(column.name) and cells.is_number(cell)
    return f"{column.name.lower()} {cells.parse_number(cell):.10g}" if is_code else cell


def _read_cell(cell: str, column: Column) -> float:
    if column.holds == "numbers":
        return cells.parse_number(cell, column.thousands)
    return parse_stamp(cell) if column.holds == "stamps" else label_number(cell)


def _strict_stamp(cell: str) -> float:
    seconds = parse_stamp(cell.strip())
    if math.isnan(seconds):
        raise ValueError(cell)
    return seconds


def stray_notice(count: int, first_lines: Sequence[int], what: str) -> Notice:
    """The report of lines that were skipped."""
    listed = ", ".join(map(str, first_lines[:5])) + (", …" if count > 5 else "")
    text = f"skipped {plural(count, 'line')} with no {what}"
    return Notice("skipped_lines", f"{text} ({'lines' if count > 1 else 'line'} {listed})")
