"""Where the rows of a table begin, and what its columns are called and hold."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from vfctui.engine.model.events import Start
from vfctui.engine.model.notices import Notices
from vfctui.errors import InputError
from vfctui.formats import cells
from vfctui.formats.cells import is_blank, is_comment, is_content, is_missing, is_value
from vfctui.formats.dates import parse_stamp
from vfctui.formats.delimited.names import Meaning, is_unit, meaning_of, unit_of
from vfctui.formats.delimited.separators import SPACE, TAB, cell_at, find_separator, split, spread
from vfctui.formats.headings import role_of_heading
from vfctui.formats.limits import check_channels
from vfctui.text import printable

_Places = tuple[int, ...]  # the cells of a row that usually hold values
_Holds = Literal["numbers", "stamps", "text", "nothing"]
_NO_ROWS = "it begins with no rows of numbers: neither intervals nor samples"
_SAMPLED_ROWS = 120
_MAX_PREAMBLE_LINES = 2000
_HEADER_WITHIN_ROWS = 8  # so few numbers above a row of names are details, not data
_MAX_NAME_WORDS = 4  # more make a title


@dataclass(frozen=True)
class Hints:
    """What a device's own header says about the table under it."""

    format: str = "text"
    skip: int = 0  # lines that are not the table's
    names: tuple[str, ...] = ()
    fs_hz: float | None = None
    one_column: bool = False
    counter_period: int = 0
    full_scales: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    notices: Notices = ()
    started_at: Start | None = None


@dataclass(frozen=True)
class Column:
    """``filled`` is the share of rows with something in it."""

    position: int
    name: str
    holds: _Holds
    filled: float
    meaning: Meaning
    unit: str
    thousands: str

    @property
    def label(self) -> str:
        return self.name or f"column {self.position + 1}"

    @property
    def quoted(self) -> str:
        """As a message names it."""
        return f"column {printable(self.label)!r}"


@dataclass(frozen=True)
class Layout:
    """``start`` is the position of the first row among the lines."""

    separator: str
    start: int
    columns: tuple[Column, ...]
    notices: Notices


def find_layout(lines: Sequence[str], hints: Hints) -> Layout:
    """The layout of a table that begins with these lines."""
    body = lines[hints.skip :]
    separator, notices = find_separator(body, hints.one_column)
    start = hints.skip + _first_row(body, separator)
    sample = [*lines[start : start + 10], *spread(lines[start + 10 :], _SAMPLED_ROWS)]
    rows = [split(line, separator) for line in sample if is_content(line)]
    rows = [row for row in rows if any(map(is_value, row))]
    if not rows:
        raise InputError(_NO_ROWS)
    widths = sorted(len(_trimmed(row)) for row in rows)
    width = widths[len(widths) // 2]
    names = hints.names or _find_names(lines[hints.skip : start], separator, width)
    check_channels(width := max(width, len(names)))
    columns = [_column(i, cell_at(names, i), [cell_at(r, i) for r in rows]) for i in range(width)]
    return Layout(separator, start, tuple(columns), hints.notices + notices)


def _trimmed(row: list[str]) -> list[str]:
    filled = [i for i, cell in enumerate(row) if cell]
    return row[: filled[-1] + 1] if filled else []


def _first_row(lines: Sequence[str], separator: str) -> int:
    """The first line that has its numbers where most lines have theirs."""
    patterns = Counter(
        tuple(i for i, cell in enumerate(split(line, separator)) if is_value(cell))
        for line in (*lines[:20], *spread(lines[20:], 40))
        if not is_comment(line)
    )
    del patterns[()]
    if not patterns:
        raise InputError(_NO_ROWS)
    usual = max(patterns, key=lambda pattern: (patterns[pattern], len(pattern)))
    found: list[int] = []
    named = titled = False
    for position, line in enumerate(lines[:_MAX_PREAMBLE_LINES]):
        if not is_content(line):
            continue
        row = split(line, separator)
        if _is_row(row, usual):
            found.append(position)
        elif not named and _are_known_names(row, usual) and (titled or not found):
            named, found = True, []
        else:
            titled = titled or not found
        if len(found) > _HEADER_WITHIN_ROWS:
            break
    if not found:
        raise InputError(_NO_ROWS)
    start = found[0]
    while _is_spoilt_row(lines, start - 1, separator, usual):
        start -= 1
    return start


def _is_spoilt_row(lines: Sequence[str], at: int, separator: str, usual: _Places) -> bool:
    """A row with a typing error just above the good ones is reported, not taken for a title."""
    if at < 0 or is_comment(lines[at]) or not re.search(r"\d", lines[at]):
        return False
    row = split(lines[at], separator)
    is_heading = any(meaning_of(cell) not in (Meaning.UNKNOWN, Meaning.COUNTER) for cell in row)
    if is_heading or all(map(is_unit, row)) or _is_detail(row):
        return False
    if re.match(r"\s*[\d.,]+[ (*?]", lines[at]):
        return True
    above = next((line for line in reversed(lines[:at]) if not is_blank(line)), "")
    under_names = not is_comment(above) and _are_known_names(split(above, separator), usual)
    return under_names or (len(row) > usual[-1] and any(is_value(row[i]) for i in usual))


def _is_detail(row: list[str]) -> bool:
    """A fact about the recording and its value, such as ``Subject;S01`` or ``Edad;34``."""
    role = role_of_heading(row[0])[0] if len(row := _trimmed(row)) == 2 else ""
    if not role or meaning_of(row[1]) is not Meaning.UNKNOWN or unit_of(row[1]):
        return False
    return role != "subject" or bool(re.search(r"\d|[a-z] [A-Z]", row[1]))


def _are_units(row: list[str], is_under_names: bool) -> bool:
    """Under a row of names, a few units that we know vouch for the others."""
    known = list(map(is_unit, row))
    return all(known) or (is_under_names and sum(known) >= 2 and not _known(row))


def _is_row(row: list[str], usual: _Places) -> bool:
    own = [row[i] for i in usual if i < len(row)]
    if not any(own):
        return False
    return is_value(own[0]) or (
        is_missing(own[0])
        and all(is_value(cell) or is_missing(cell) for cell in own)
        and not set(own) <= {"", "-", "--"}
    )


def _are_known_names(row: list[str], usual: _Places) -> bool:
    own = [row[i] for i in usual if i < len(row) and row[i]]
    wanted = (Meaning.RR, Meaning.PULSE_INTERVAL, Meaning.WAVE)
    return (
        len(own) == len(usual)
        and not any(is_value(cell) or len(cell.split()) > 3 for cell in own)
        and any(meaning_of(cell) in wanted for cell in own)
    )


def _find_names(preamble: Sequence[str], separator: str, width: int) -> tuple[str, ...]:
    """The names in one of the last lines above the rows, with the units of a line below it."""
    lines = [line for line in preamble if re.search(r"[^\W_]", line) and "```" not in line][-3:]
    units: list[str] = []
    best: list[str] = []
    rows = [
        _split_names(re.sub(r"^\s*(#+|%|//)(?![,;\t])", "", x), separator, width) for x in lines
    ]
    for line, row in zip(reversed(lines), reversed(rows), strict=True):
        is_under_names = any(len(other) == len(row) and _known(other) for other in rows[:-1])
        if not (units or best) and _are_units(row, is_under_names):
            units = row
        elif _is_detail(row):
            break
        elif _could_name(row, width, is_comment(line)) and (not best or _known(row) > _known(best)):
            best = row
            if width == 1 or _known(best):
                break
    if separator == SPACE and len(units) != width:
        units = []
    names = best or [""] * len(units)
    return tuple(
        f"{name} ({unit.strip('()[]')})".strip()
        if unit_of(f"({unit})") not in ("", unit_of(name))
        else name
        for name, unit in zip(names, units + [""] * len(names), strict=False)
    )


def _split_names(line: str, separator: str, width: int) -> list[str]:
    if separator == SPACE or (width == 1 and separator != TAB and separator not in line):
        joined = re.findall(r"""(?:"[^"]*"|[^\s(\["]+)(?: ?[(\[].*?[)\]])?|[(\[].*?[)\]]""", line)
        for row in (re.split(r"\s{2,}|\t", line.strip()), joined, re.split("[,;]", line)):
            if len(row) == width:
                return [cell.strip("\"' ") for cell in row]
        return [line.strip()]
    return _trimmed(split(line, separator))


def _known(row: list[str]) -> int:
    return sum(meaning_of(name) is not Meaning.UNKNOWN for name in row)


def _could_name(row: list[str], width: int, commented: bool) -> bool:
    if len(row) < width or any(is_value(cell) for cell in row if len(cell) > 2):
        return False
    if width == 1 and (len(row[0].split()) > _MAX_NAME_WORDS or ":" in row[0].rstrip(":")):
        return meaning_of(row[0]) is Meaning.RR and not commented
    return not commented or (len(row) == width and _known(row) > 0)


def _column(position: int, name: str, own: list[str]) -> Column:
    filled = [cell for cell in own if not is_missing(cell)]
    numbers = [cell for cell in filled if cells.is_number(cell)]
    holds: _Holds = "text" if filled else "nothing"
    if 2 * len(numbers) > len(filled):
        holds = "numbers"
    elif 2 * sum(not math.isnan(parse_stamp(cell)) for cell in filled) > len(filled):
        holds = "stamps"
    unit = unit_of(name) or (unit_of(cells.unit_in(numbers[0])) if numbers else "")
    meaning = meaning_of(name)
    if unit == "bpm":
        meaning = Meaning.HEART_RATE
    thousands = cells.thousands_mark(numbers) or ""
    return Column(position, name, holds, len(filled) / len(own), meaning, unit, thousands)
