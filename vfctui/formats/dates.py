"""Dates and times of day as files and people write them, in English or Spanish. Nothing else
parses them. What is unreadable, or could be read in two ways, is None."""

import math
import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone

from vfctui.engine.model.events import Start, clock_at, is_plausible
from vfctui.formats.limits import MAX_DURATION_S
from vfctui.text import fold

DAY_FIRST, MONTH_FIRST = "day first", "month first"
_MONTH_NAMES = (
    *("january enero", "february febrero", "march marzo", "april abril", "may mayo", "june junio"),
    *("july julio", "august agosto", "september septiembre setiembre", "october octubre"),
    *("november noviembre", "december diciembre"),
)
MONTHS = tuple(names[:3].upper() for names in _MONTH_NAMES)
# What anonymisers write (EDF+ 1985, MNE 2000), and where clocks begin that were never set.
_PLACEHOLDERS = {date(year, 1, 1) for year in (1900, 1904, 1970, 1980, 1985, 2000)}
_EPOCH = datetime(1970, 1, 1)

# These are matched against folded text, in which every kind of space is one plain space.
_ORDINAL, _OF, _WORD = r"(?:st|nd|rd|th|o)?", r"(?: (?:del?|of))?", r"[^\W\d_]{3,10}\.?"
_DATE = (
    r"(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\.?"
    rf"|\d{{1,4}}{_ORDINAL}{_OF}[-/. ]{_WORD},?{_OF}[-/. ]\d{{1,4}}"
    rf"|{_WORD} \d{{1,2}}{_ORDINAL},? \d{{4}})"
)
_TIME = (
    r"(?P<a>\d{1,4}):(?P<b>\d\d?)(?::(?P<c>\d\d?))?(?:[.,:](?P<fraction>\d{1,12}))?"
    r"(?: ?(?P<half>[ap])(?:\.? ?m)?\b\.?)?"
    r"(?: ?(?P<utc>z\b|utc\b|gmt\b)?(?:(?P<sign>[-+])(?P<hours>[01]\d):?(?P<minutes>[0-5]\d))?)?"
)
_DATE_IN, _TIME_IN = re.compile(rf"(?<!\d){_DATE}(?![\d:])"), re.compile(rf"(?<![\d:+]){_TIME}")
_STAMP = re.compile(rf"\[?(?P<date>{_DATE}(?:,? |t|_))?{_TIME}(?:,? {_DATE})?\]?")
_FILLER = re.compile(r"\b(del?|of)\b|(?<=\d)(st|nd|rd|th|o)\b")  # 1st of May, 1º de mayo
_TIME_AFTER = re.compile(r"[ t_]\d\d?:\d\d.*")


def day_of(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError, OverflowError):
        return date(year, month, day)
    return None


def time_of(hour: int, minute: int, second: int, microsecond: int = 0) -> time | None:
    with suppress(ValueError):
        return time(hour, minute, second, microsecond)
    return None


def day_readings(text: str) -> dict[str, date]:
    """The days that a date may be, by the order of day and month that each assumes, if any."""
    plain = _FILLER.sub(" ", _TIME_AFTER.sub("", fold(text[:80])))
    parts = re.findall(r"[0-9]+|[^\W\d_]+", plain)
    months = [str(number) for part in parts if (number := _month(part))]
    written: dict[str, list[str]] = {}
    if len(months) == 1 and len(parts) == 3:
        year, day = sorted((part for part in parts if not _month(part)), key=len, reverse=True)
        written[""] = [year, months[0], day]
    elif len(parts) == 1 and len(digits := parts[0]) == 8:
        first, second, year = digits[:2], digits[2:4], digits[4:]
        written = {DAY_FIRST: [year, second, first], MONTH_FIRST: [year, first, second]}
        written[""] = [digits[:4], digits[4:6], digits[6:]]
    elif len(parts) == 3:
        written = {"": parts, DAY_FIRST: parts[::-1], MONTH_FIRST: [parts[2], *parts[:2]]}
        if re.search(r"\d\.\d+\.\d", plain):  # no country puts the month first between dots
            written = {"": parts if len(parts[0]) == 4 else parts[::-1]}
    days = {
        order: day_of(*map(int, numbers))
        for order, numbers in written.items()
        if len(numbers[0]) == 4 and all(map(str.isdecimal, numbers))
    }
    return {order: day for order, day in days.items() if day}


def _month(word: str) -> int:
    """From three letters or more of its name; 0 for any other word."""
    for number, names in enumerate(_MONTH_NAMES, 1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            return number
    return 0


def day_in(text: str, day_first: bool = False) -> date | None:
    """The first date in a short text. ``03/04/2024`` is none unless the day must come first."""
    for found in _DATE_IN.finditer(fold(text)):
        readings = day_readings(found[0])
        days = {day for order, day in readings.items() if not day_first or order != MONTH_FIRST}
        if days:
            return days.pop() if len(days) == 1 else None
    return None


def time_in(text: str) -> time | None:
    """With any fraction, half of the day and zone. A bare ``12:30`` may be minutes, so is none."""
    plain = fold(text)
    found = _TIME_IN.search(plain)
    if not found or not (found["c"] or found["half"] or _DATE_IN.search(plain)):
        return None
    parts = found.groupdict("")
    microsecond = int(parts["fraction"][:6].ljust(6, "0"))
    clock = time_of(_hour(found), int(parts["b"]), int(parts["c"] or 0), microsecond)
    if not clock or not (parts["utc"] or parts["sign"]):
        return clock
    ahead = timedelta(hours=int(parts["hours"] or 0), minutes=int(parts["minutes"] or 0))
    return clock.replace(tzinfo=timezone(-ahead if parts["sign"] == "-" else ahead))


def _hour(found: re.Match[str]) -> int:
    return int(found["a"]) % 12 + 12 * (found["half"] == "p") if found["half"] else int(found["a"])


def parse_stamp(cell: str) -> float:
    """Seconds from a time stamp, or NaN. Only the differences between stamps mean anything.

    A date counts only in ISO order. Others, which may put the day or the month first, are left
    out, and the time of day is given.
    """
    if ":" not in cell:
        return math.nan
    if not (found := _STAMP.fullmatch(cell.lower() if _is_plain(cell) else fold(cell))):
        return math.nan
    if cell[4:5] == "-":
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(cell)
            return (moment - _EPOCH.replace(tzinfo=moment.tzinfo and UTC)).total_seconds()
    if len(found["b"]) < 2 and not found["c"]:  # a ratio, such as 1:2
        return math.nan
    fraction = float("0." + (found["fraction"] or "0"))
    if not (found["c"] or found["half"] or found["date"]):
        return int(found["a"]) * 60 + int(found["b"]) + fraction
    return _hour(found) * 3600 + int(found["b"]) * 60 + int(found["c"] or 0) + fraction


def _is_plain(cell: str) -> bool:
    return cell.isascii() and "  " not in cell


def start_of(day: date | None, clock: time | None) -> Start | None:
    """Without a true date it is the time of day, unless that is a placeholder too."""
    if clock is None:
        return None
    if day and day not in _PLACEHOLDERS and is_plausible(start := datetime.combine(day, clock)):
        return start
    return None if clock.replace(tzinfo=None) == time() else clock


def start_in(text: str) -> Start | None:
    """From a short text that holds a time, and perhaps a date."""
    return start_of(day_in(text[:200]), time_in(text[:200]))


def start_after(epoch: datetime, seconds: float) -> Start | None:
    """To the millisecond, which a count of days in a float still holds."""
    with suppress(ValueError, OverflowError):
        moment = epoch + timedelta(seconds=round(seconds, 3))
        return start_of(moment.date(), moment.timetz())
    return None


def unix_start(seconds: float) -> Start | None:
    return start_after(_EPOCH.replace(tzinfo=UTC), seconds)


def later(start: Start | None, seconds: float) -> Start | None:
    """For a recording whose clock begins so long after its file's."""
    return clock_at(start, float(seconds)) if start and abs(seconds) <= MAX_DURATION_S else None
