"""Which mark separates the cells of a line."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from vfctui.engine.model.notices import Notice, Notices
from vfctui.formats.cells import is_blank, is_comment, is_value
from vfctui.formats.delimited.names import Meaning, meaning_of
from vfctui.formats.triggers import names_trigger

TAB, SPACE = "\t", " "  # a single column counts as separated by tabs
TABLE_MARKS = f"{TAB};|,"  # a name may hold spaces
_BLANKS = re.compile(r"[ \t]+")
_TRAILING_COMMENT = re.compile(r"(?<=\d)[ \t]{1,40}# .*")
_SAMPLED_LINES = 40


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of a line, without their quotes."""
    if "#" in line:
        line = _TRAILING_COMMENT.sub("", line)
    if separator == SPACE:
        line = _BLANKS.sub(SPACE, line.strip())
    cells = line.split(separator)
    if '"' in line:
        try:
            (cells,) = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
        except csv.Error:
            cells = [re.sub(r'^\s*"([^"]*)"\s*$', r"\1", cell) for cell in cells]
    return [cell.strip().strip("'") for cell in cells]


def cell_at(row: Sequence[str], position: int) -> str:
    return row[position] if position < len(row) else ""


def spread(lines: Sequence[str], count: int) -> list[str]:
    """About ``count`` lines that are not empty, from all over, in order."""
    filled = list(filter(None, lines))
    return filled[:: max(len(filled) // count, 1)]


def find_separator(
    lines: Sequence[str], one_column: bool = False, marks: str = TABLE_MARKS + SPACE
) -> tuple[str, Notices]:
    """The separator under which most digits lie in numbers and time stamps, and any notice.

    Where the cells are mostly words, it is the one that gives most lines one width.
    ``one_column`` says that a lone comma is a decimal comma.
    """
    sample = [line for line in spread(lines, _SAMPLED_LINES) if not is_comment(line)]
    used = [mark for mark in marks if mark == TAB or any(mark in line for line in sample)]
    if len(used) == 1:
        return TAB, ()
    scores = {mark: sum(_digits_read(line, mark) for line in sample) for mark in used}
    best = max(used, key=lambda mark: scores[mark])
    if scores[best] < sum(map(str.isalpha, "".join(sample))):
        even = max(TABLE_MARKS, key=partial(_rows_of_one_width, sample))
        if 2 * _rows_of_one_width(sample, even) >= sum(not is_blank(line) for line in sample):
            return even, ()
    # Numbers in a title must not decide between "0,812" as one cell and as two.
    rows = [line for line in sample if is_value(line.strip())]
    led_by_value = sum(is_value(split(line, best)[0]) for line in sample if line)
    if best not in (TAB, ",", SPACE) or 2 * len(rows) <= led_by_value:
        return best, ()
    for mark in (",", SPACE):
        if scores.get(mark, -1) >= 0.9 * scores[best] and not one_column:
            verdict = _parts_are_columns(lines, mark)
            if verdict:
                return mark, ()
            if verdict is None and mark == ",":
                text = "the commas were read as part of the numbers, not as separators"
                return (TAB, (Notice("layout_assumed", text),))
    return TAB, ()


def _rows_of_one_width(lines: Sequence[str], separator: str) -> int:
    widths = Counter(len(split(line, separator)) for line in lines if not is_value(line.strip()))
    return max((count for width, count in widths.items() if width > 1), default=0)


def _digits_read(line: str, separator: str) -> int:
    return sum(sum(map(str.isdigit, cell)) for cell in split(line, separator) if is_value(cell))


def _parts_are_columns(lines: Sequence[str], mark: str) -> bool | None:
    """Whether lines such as ``1,812`` are two numbers or one; None if nothing shows it."""
    rows = [split(line, mark) for line in lines[:500] if not is_blank(line)]
    numeric = [row for row in rows if all(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", c) for c in row)]
    pairs = [row for row in numeric if len(row) > 1]
    if not pairs:
        stamped = [row for row in rows if len(row) > 1 and ":" in row[0] and is_value(row[0])]
        return bool(stamped) and not (mark == "," and _are_fractions(stamped))
    if any(re.match(r"0\d", row[1]) for row in pairs):
        return False
    above = rows[: rows.index(numeric[0])]
    if any(len(row) > 2 for row in pairs) or (above and _names_two_columns(above[-1])):
        return True
    if len(pairs) < 0.95 * len(numeric) - 1:
        return False
    return mark == SPACE or _halves_are_series(pairs)


def _are_fractions(stamped: list[list[str]]) -> bool:
    """Whether the digits after ``10:00:01,`` are its fraction: padded, and all over their range."""
    digits = [row[1] for row in stamped if len(row) == 2 and row[0][-3:-2] == ":"]
    digits = [cell for cell in digits if re.fullmatch("[0-9]{1,9}", cell)]
    if len(digits) < 0.9 * len(stamped):
        return False
    fractions = np.array([float(f"0.{cell}") for cell in digits])
    padded = np.mean([len(cell) > 1 and cell[0] == "0" for cell in digits])
    return bool(0 < padded < 0.5 and np.ptp(fractions) > 0.5)


def _names_two_columns(row: list[str]) -> bool:
    known = [meaning_of(cell) is not Meaning.UNKNOWN or names_trigger(cell) for cell in row]
    return len(row) == 2 and (all(known) or all(SPACE not in cell for cell in row))


def _halves_are_series(pairs: list[list[str]]) -> bool | None:
    """Digits after a decimal comma are close to random; a second column is not."""
    first, second = np.clip(np.array(pairs, dtype=np.float64).T, -1e30, 1e30)
    if len(pairs) > 1 and np.mean(np.diff(first) == 1) > 0.95:
        return True
    if np.abs(first).max() < 5:
        return False
    is_flag = second.max() <= 3 and np.mean(second == 0) > 0.6
    low, high = np.percentile(second, [10, 90])
    return True if is_flag or (low > 0.5 * high and high >= 30) or _is_smooth(second) else None


def _is_smooth(values: np.ndarray) -> bool:
    return len(values) > 20 and bool(np.var(np.diff(values)) < 0.5 * np.var(values))
