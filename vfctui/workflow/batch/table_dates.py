"""The dates of one table or form, which show each other whether the day or the month is first."""

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta

from vfctui.errors import UsageError
from vfctui.formats.dates import day_readings
from vfctui.text import fold

_SERIAL_ZERO = date(1899, 12, 30)  # spreadsheets count days from here
_YEARS = range(1880, 2100)  # any other is a slip, or another part of the date


def iso_dates(texts: Collection[str]) -> dict[str, str]:
    """YYYY-MM-DD for each of one table's dates that can be read.

    01/02/2024 is read only if another date, such as 31/01/1990, shows the table's order.
    """
    readings = {text: _readings(text) for text in texts}
    orders = {next(iter(found)) for found in readings.values() if len(found) == 1} - {""}
    dates = {}
    for text, found in readings.items():
        days = {day for order, day in found.items() if orders == {order}} or set(found.values())
        if day := _serial(text) or (days.pop() if len(days) == 1 else None):
            dates[text] = day.isoformat()
    return dates


def typed_dates(texts: Sequence[str]) -> list[str]:
    """The dates of one form as YYYY-MM-DD, or an error that says what is unclear in one."""
    dates = iso_dates([text for text in texts if not _serial(text)])  # typed, 31190 is a slip
    dates |= {text: date.today().isoformat() for text in texts if fold(text) in ("today", "hoy")}
    for text in texts:
        if text and text not in dates:
            days = [f"{day.day} {day:%b %Y}" for day in _readings(text).values()]
            if days:
                raise UsageError(f"{text} may be {' or '.join(days)}: write one of those")
            raise UsageError(f"write a date like 1990-01-31 or 31 Jan 1990, not {text!r}")
    return [dates.get(text, "") for text in texts]


def _serial(text: str) -> date | None:
    """Five digits, since four could be a year."""
    return _SERIAL_ZERO + timedelta(int(text)) if re.fullmatch(r"[1-6][0-9]{4}", text) else None


def _readings(text: str) -> dict[str, date]:
    return {order: day for order, day in day_readings(text).items() if day.year in _YEARS}
