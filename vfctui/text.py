"""Numbers, times, lists and users' text inside a sentence. Every layer has sentences to make."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime, time, timedelta
from itertools import accumulate
from typing import Literal

from vfctui.errors import UsageError

MISSING = "–"
HOUR_S = 3600.0
DAY_S = 86_400.0
_FURTHEST_S = 1e9  # from a start, so that the date stays one that Python can hold

_NUMBER = r"(\d{1,12}(?:\.\d*)?|\.\d+)"
_WITH_UNITS = re.compile(
    "".join(rf"(?:{_NUMBER} ?{unit} ?)?" for unit in ("d", "h", "m(?:in)?", "s"))
)
_UNITS_S = (DAY_S, HOUR_S, 60.0, 1.0)
_TIME_OF_DAY = re.compile(r"@(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\+(\d{1,3})d)?")

# Control codes, the marks that reorder text, and the bytes of an undecodable file name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_ASCII_TWINS = str.maketrans("–—−·×±≥≤αλµμΔδ√←→↑↓…’“”°", '---.x~><aluuDdv<>^v~\'""o')


def printable(text: str) -> str:
    """Text that cannot move the cursor or restyle a terminal."""
    return _UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else "?", text)


def ascii_twin(character: str) -> str:
    """The one ASCII character that best stands for this one."""
    twin = unicodedata.normalize("NFKD", character.translate(_ASCII_TWINS))[:1]
    return twin if twin.isascii() else "?"


def one_cell(text: str) -> str:
    """Text whose characters take one cell each, for a picture."""
    return "".join(map(ascii_twin, printable(text)))


def format_number(value: float | None, digits: int = 4) -> str:
    """About ``digits`` significant figures, with whole numbers kept whole."""
    if value is None or not math.isfinite(value):
        return MISSING
    if isinstance(value, int) or value == 0:
        return str(int(value))
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 < magnitude < 9:
        return f"{value:.{max(digits - 2, 0)}e}"
    return f"{value:.{max(digits - 1 - max(magnitude, -2), 0)}f}"


def format_clock(seconds: float, decimals: int = 0) -> str:
    """``m:ss``, or ``h:mm:ss`` from one hour on."""
    minutes, rest = divmod(round(max(seconds, 0.0), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{rest:0{decimals + 3 if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02d}:{tail}" if hours else f"{minutes}:{tail}"


def parse_clock(text: str) -> float:
    """Seconds from ``90``, ``1:30``, ``0:01:30.5``, ``90s``, ``5min`` or ``1h30m``."""
    plain = text.strip().lower().replace(",", ".")
    if re.fullmatch(rf"(\d{{1,6}}:){{0,2}}{_NUMBER}", plain):
        parts = reversed(plain.split(":"))
        return float(sum(float(part) * 60**power for power, part in enumerate(parts)))
    if plain and (found := _WITH_UNITS.fullmatch(plain)):
        return sum(float(n or 0) * unit for n, unit in zip(found.groups(), _UNITS_S, strict=True))
    if plain.startswith("@"):
        raise UsageError(f"{text!r} is a time of day; write a length here, such as 5min or 7h")
    raise UsageError(f"{text!r} is not a time: write seconds, m:ss, h:mm:ss, or as in 5min, 1h30m")


def parse_moment(text: str, start: datetime | time | None, after_s: float | None = None) -> float:
    """Seconds into a recording that began at ``start``, from a length or a time of day.

    ``@23:00`` is the first time that the clock shows it, or the first after ``after_s``.
    ``@23:00+1d`` is a day later than the recording's first.
    """
    if not text.strip().startswith("@"):
        return parse_clock(text)
    shown_s, days = parse_time_of_day(text)
    if start is None:
        raise UsageError(
            f"{text.strip()} needs the time at which the recording began, which the file does not"
            " give: set input.started_at in Settings, or add --set input.started_at=09:30"
        )
    # A start of 9:30:00.4 is shown as 9:30:00, which must not mean the next morning.
    zero_s = time_of_day_s(start)
    first_s = zero_s + max(round((shown_s - zero_s + 1) % DAY_S - 1, 6), 0.0)
    if days is None:
        passed_s = -DAY_S if after_s is None else round(wall_s(start, after_s) - first_s, 6)
        days = max(math.floor(passed_s / DAY_S) + 1, 0)
    return round(elapsed_s(start, first_s + days * DAY_S), 6)


def parse_time_of_day(text: str) -> tuple[float, int | None]:
    """The seconds since midnight of ``@23:00+1d``, and the days if it has any."""
    found = _TIME_OF_DAY.fullmatch(text.strip().lower().replace(",", "."))
    if found:
        shown_s = HOUR_S * int(found[1]) + 60 * int(found[2]) + float(found[3] or 0)
        if shown_s <= DAY_S:
            return shown_s, int(found[4]) if found[4] else None
    raise UsageError(f"{text!r} is not a time of day: write it like @23:00 or @07:30:15")


def time_of_day_s(start: datetime | time) -> float:
    return HOUR_S * start.hour + 60 * start.minute + start.second + start.microsecond / 1e6


def wall_s(start: datetime | time, time_s: float) -> float:
    """What the clock shows ``time_s`` after the start, in seconds from that day's midnight."""
    shown_s = time_of_day_s(start) + time_s
    if isinstance(start, datetime) and start.tzinfo and abs(time_s) < _FURTHEST_S:
        then = start.astimezone(UTC) + timedelta(seconds=time_s)
        return shown_s + _ahead_s(then.astimezone(start.tzinfo)) - _ahead_s(start)
    return shown_s


def elapsed_s(start: datetime | time, shown_s: float) -> float:
    """The inverse of ``wall_s``. Of a time that the clock shows twice, it is the first."""
    time_s = shown_s - time_of_day_s(start)
    if isinstance(start, datetime) and start.tzinfo and 0 < abs(time_s) < _FURTHEST_S:
        return time_s - _ahead_s(start + timedelta(seconds=time_s)) + _ahead_s(start)
    return time_s


def _ahead_s(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta()).total_seconds()


def clock_ticks(start: datetime | time, shown_s: Iterable[float]) -> list[tuple[float, float]]:
    """When the clock shows each of these times, with that time. Summer time skips some."""
    found = ((elapsed_s(start, one_s), one_s) for one_s in shown_s)
    return [(time_s, one_s) for time_s, one_s in found if abs(wall_s(start, time_s) - one_s) < 1]


def format_time_of_day(since_midnight_s: float, decimals: int | None = None) -> str:
    """``hh:mm``, or with ``decimals`` given, ``hh:mm:ss``."""
    minutes, rest = divmod(round(since_midnight_s, decimals or 0) % DAY_S, 60)
    shown = f"{int(minutes // 60):02d}:{int(minutes % 60):02d}"
    return shown if decimals is None else shown + format_clock(rest, decimals)[1:]


def format_moment(time_s: float, start: datetime | time | None, decimals: int | None = None) -> str:
    """What ``parse_moment`` reads: the time of day if there is a ``start``.

    An exact time in the hour that comes twice, when summer time ends, is given from the start.
    """
    if start is None:
        return format_clock(time_s, decimals or 0)
    shown_s = wall_s(start, time_s)
    if decimals is not None and abs(elapsed_s(start, shown_s) - time_s) > 1:
        return format_clock(time_s, decimals)
    days = int((shown_s - time_of_day_s(start)) // DAY_S)
    return f"@{format_time_of_day(shown_s, decimals)}{f'+{days}d' if days > 0 else ''}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def text_width(text: str) -> int:
    """In cells."""
    return sum(
        0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF")
        for each in text
    )


def shorten(text: str, width: int, keep: Literal["start", "end", "both"] = "start") -> str:
    """Text that fits this many cells of a terminal, with … for what is left out."""
    if text_width(text) <= width:
        return text
    tail = {"start": 0, "end": width - 1, "both": (width - 1) // 2}[keep]
    return f"{_fitting(text, width - 1 - tail)}…{_fitting(text[::-1], tail)[::-1]}"


def _fitting(text: str, width: int) -> str:
    return text[: sum(used <= width for used in accumulate(map(text_width, text)))]


def listing(names: Iterable[str], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name or "(empty)" for name in names[:most]) + more


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def fold(text: str) -> str:
    """Text to compare: lower case, with no accents and single spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def split_names(text: str) -> tuple[str, ...]:
    """The names in a list that commas separate."""
    return tuple(filter(None, map(str.strip, text.split(","))))
