"""When things happened: a recording's start on the wall clock, and named moments within it."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from vfctui.errors import InputError, UsageError
from vfctui.text import fold, format_clock, listing, parse_clock, parse_moment, printable

# A file may give the time of day and no date. Either has a zone only if the file gives one.
Start = datetime | time


@dataclass(frozen=True, order=True)
class Event:
    """A named moment on the recording's clock, which runs on through gaps."""

    time_s: float
    name: str


@dataclass(frozen=True)
class EventEdits:
    """What a person did to the events that the file and the recorder gave.

    To move or rename one is to remove it and add another. Only the difference is kept, so a mark
    that arrives later is neither hidden by an edit nor dropped by its undo.
    """

    added: tuple[Event, ...] = ()
    removed: tuple[Event, ...] = ()

    def applied_to(self, given: Iterable[Event]) -> tuple[Event, ...]:
        """In time order. Those at one moment keep their order, and equal ones count once."""
        removed = set(self.removed)
        kept = [event for event in given if event not in removed]
        return in_time_order([*kept, *self.added])

    def leading_to(self, wanted: Collection[Event], given: Collection[Event]) -> "EventEdits":
        """Edits that make ``wanted`` of ``given``. What is removed stays so while it is absent."""
        known, kept = set(given), set(wanted)
        return EventEdits(
            in_time_order(event for event in wanted if event not in known),
            in_time_order(event for event in (*given, *self.removed) if event not in kept),
        )


@dataclass(frozen=True)
class Landmarks:
    """What a person may give a time by: the subject's clock at the ``start``, and the events."""

    start: Start | None = None
    events: Sequence[Event] = ()

    def seconds(self, given: float | str, after_s: float | None = None) -> float:
        """From seconds, a length, a time of day, or an event such as ``stand`` or ``stand+30s``.

        Of several with one name it is the first, or the first after ``after_s``.
        """
        if not isinstance(given, str):
            return given
        name, shift_s = re.sub(r"(?i)^\s*event:", "", given), 0.0
        if not self.has(name) and not may_name_event(given):
            return parse_moment(given, self.start, after_s)
        if not self.has(name) and (shifted := re.fullmatch(r"(.+)([-+])\s*(\d[^-+]*)", name)):
            with suppress(UsageError):
                name, shift_s = shifted[1], parse_clock(shifted[3]) * float(shifted[2] + "1")
        times_s = (one.time_s + shift_s for one in self.events if fold(one.name) == fold(name))
        for time_s in times_s:
            if after_s is None or time_s > after_s:
                return max(time_s, 0.0)
        raise self._no_event(printable(name.strip()), after_s)

    def has(self, name: str) -> bool:
        return any(fold(event.name) == fold(name) for event in self.events)

    def _no_event(self, name: str, after_s: float | None) -> InputError:
        if after_s is not None and self.has(name):
            return InputError(f"No event called {name!r} comes after {format_clock(after_s)}.")
        names = listing(dict.fromkeys(repr(event.name) for event in self.events))
        known = f"Its events are {names}." if names else "It has no events."
        return InputError(
            f"{name!r} is not a time, such as 1:30 or 5min, nor an event of this recording. {known}"
        )


def may_name_event(text: str) -> bool:
    """A name that begins as a time does is written like ``event:5``."""
    return text.strip()[:1].isalpha() and text.strip().lower() not in ("nan", "inf")


def in_time_order(events: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(dict.fromkeys(events), key=lambda event: event.time_s))


def clock_at(start: Start, time_s: float) -> Start:
    """What the wall clock showed this long after the start."""
    if isinstance(start, datetime) and start.tzinfo:
        return (start.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(start.tzinfo)
    if isinstance(start, datetime):
        return start + timedelta(seconds=time_s)
    any_day = date(2000, 1, 1)
    return (datetime.combine(any_day, start) + timedelta(seconds=time_s)).timetz()


def parse_start(text: str) -> Start | None:
    """An ISO 8601 date with its time, or a time of day. A date alone is no start."""
    text = re.sub(r"(^|[ T])(\d:)", r"\g<1>0\2", text.strip().upper())  # 7:15 is 07:15
    if ":" not in text:
        return None
    try:
        if text.index(":") == len("23"):
            return time.fromisoformat(text)
        start = datetime.fromisoformat(text)
    except ValueError:
        return None
    return start if is_plausible(start) else None


def is_plausible(start: datetime) -> bool:
    """Wide enough for dates that were shifted by centuries to hide them, as MIMIC's are."""
    return 1900 <= start.year < 9000
