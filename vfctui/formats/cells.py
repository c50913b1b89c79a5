"""One cell: a number in any locale's spelling, a time stamp, or a mark for "missing"."""

import math
import re
import unicodedata
from collections.abc import Iterable

from vfctui.formats.dates import parse_stamp

_MISSING = frozenset(
    {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "-nan", "nd", "null", "none"}
    | {"inf", "-inf", "+inf", "infinity", "-infinity", "missing"}
)
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?(n/[adv]|nv|[a-z/0]{3,9}[!?])(?![a-z])", re.IGNORECASE)
_UNIT = re.compile(r"(?<=\d) ?(ms|s|bpm|[mμu]V|Hz|ms2)$")
_ACCOUNTANTS_MINUS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<mark>[., '’])\d{3}(?:(?P=mark)\d{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<fraction>\d+))?",
    re.ASCII,
)
_COMMENT_STARTS = ("#", "%", "//", "```", '"#')


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or is_spreadsheet_error(cell)


def is_spreadsheet_error(text: str) -> bool:
    """Whether the text begins as ``#N/A`` or ``#DIV/0!`` do, which are no comments."""
    return bool(_SPREADSHEET_ERROR.match(text))


def _tidy(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")


def unit_in(cell: str) -> str:
    """The unit typed beside a number."""
    match = _UNIT.search(_tidy(cell))
    return match[1] if match else ""


def parse_number(cell: str, thousands: str = "") -> float:
    """The finite number in a trimmed cell, or NaN.

    Either mark is a decimal mark, but for ``thousands`` in a cell such as ``1,003``.
    """
    if cell.isascii() and cell.isdigit() and len(cell) < 300:
        return float(cell)
    text = _tidy(cell)
    if not _PLAIN.fullmatch(text):
        text = _ACCOUNTANTS_MINUS.sub(r"-\1\2", _UNIT.sub("", text))
    plain = _PLAIN.fullmatch(text)
    if (not plain or (thousands and thousands in text)) and (grouped := _GROUPED.fullmatch(text)):
        text = grouped["whole"].replace(grouped["mark"], "") + "." + (grouped["fraction"] or "")
    elif not plain:
        return math.nan
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else math.nan


def thousands_mark(cells: Iterable[str]) -> str | None:
    """The mark that groups thousands in these cells; "" if neither does, None if they do not tell.

    ``0,992`` and ``1.5`` show a decimal mark. ``1,003`` shows nothing, except beside ``992``.
    """
    decimal_marks, doubtful, largest_bare = set(), [], 0.0
    for cell in cells:
        text = _UNIT.sub("", _tidy(cell)) if not cell.isdigit() else cell
        marks = [mark for mark in ".," if mark in text]
        if not marks:
            largest_bare = max(largest_bare, abs(parse_number(text)))
        elif grouped := _GROUPED.fullmatch(text):
            if grouped["fraction"]:
                decimal_marks.add(text[grouped.start("fraction") - 1])
            elif text.count(marks[0]) > 1:
                decimal_marks.add(_other(marks[0]))
            else:
                doubtful.append((abs(parse_number(text)), marks[0]))
        elif _PLAIN.fullmatch(text):
            decimal_marks.add(marks[0])
    if decimal_marks:
        return _other(decimal_marks.pop()) if len(decimal_marks) == 1 else ""
    if doubtful and min(doubtful)[0] < 10 and 100 <= largest_bare < 1000:
        return min(doubtful)[1]
    return None


def _other(mark: str) -> str:
    return "." if mark == "," else ","


def is_number(cell: str) -> bool:
    return not math.isnan(parse_number(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or not math.isnan(parse_stamp(cell))


def is_blank(line: str) -> bool:
    """Whether a line holds nothing but separators."""
    return not line.strip(' \t,;|"\xa0\0') and line.strip() != '""'


def is_comment(line: str) -> bool:
    text = line.lstrip()
    return text.startswith(_COMMENT_STARTS) and not is_spreadsheet_error(text.lstrip('"'))


def is_content(line: str) -> bool:
    return not (is_blank(line) or is_comment(line))
