"""Dates as spreadsheets write them, read only where they cannot be misread."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime, timedelta

_TIME_OF_DAY = re.compile(r"[ T]\d\d?:\d\d.*")
_CLEAR_FORMS = ("%Y/%m/%d", "%d/%b/%Y", "%d/%B/%Y", "%b/%d/%Y", "%B/%d/%Y")
_DAY_FIRST, _MONTH_FIRST = "%d/%m/%Y", "%m/%d/%Y"
_SERIAL_ZERO = date(1899, 12, 30)  # spreadsheets count days from here


def iso_dates(texts: Collection[str]) -> dict[str, str]:
    """YYYY-MM-DD for each of one table's dates that can be read.

    01/02/2024 is read only if another date, such as 31/01/1990, shows the table's order.
    """
    orders = [
        form
        for form, other in ((_DAY_FIRST, _MONTH_FIRST), (_MONTH_FIRST, _DAY_FIRST))
        if any(_read(text, form) and not _read(text, other) for text in texts)
    ]
    forms = (*_CLEAR_FORMS, *(orders if len(orders) == 1 else ()))
    days = {text: _serial(text) or _read(text, *forms) for text in texts}
    return {text: day.isoformat() for text, day in days.items() if day}


def _serial(text: str) -> date | None:
    """Five digits, since four could be a year."""
    return _SERIAL_ZERO + timedelta(int(text)) if re.fullmatch(r"[1-6][0-9]{4}", text) else None


def _read(text: str, *forms: str) -> date | None:
    slashed = re.sub(r"[-./, ]+", "/", _TIME_OF_DAY.sub("", text))
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(slashed, form).date()
    return None
