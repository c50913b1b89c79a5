"""One setting: its meaning, its limits, and how a value from outside is checked."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import Field, dataclass, field, replace
from datetime import date, time
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal, TypeVar

from vfctui.engine.model.events import Start, may_name_event, parse_start
from vfctui.errors import UsageError
from vfctui.text import parse_clock, parse_time_of_day

T = TypeVar("T")
ValueKind = Literal[
    "flag", "whole", "number", "text", "whole pair", "number pair", "start", "moment"
]
_KINDS: dict[Any, ValueKind] = {
    bool: "flag",
    int: "whole",
    float: "number",
    str: "text",
    tuple[int, int]: "whole pair",
    tuple[float, float]: "number pair",
    Start: "start",
    float | str: "moment",
}


@dataclass(frozen=True)
class Option:
    """``unset`` is the word that stands for None, which TOML lacks.

    ``used_with`` is another key followed by those of its values under which this one matters.
    """

    kind: ValueKind
    meaning: str
    limits: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()
    unset: str = ""
    used_with: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        low, high = self.limits
        limits = f" from {low:.10g} to {high:.10g}" if math.isfinite(low) else ""
        text = {
            "flag": "true or false",
            "whole": f"a whole number{limits}",
            "number": f"a number{limits}",
            "text": f"one of {', '.join(self.choices)}" if self.choices else "text",
            "whole pair": f"[low, high], whole numbers{limits}",
            "number pair": f"[low, high], numbers{limits}",
            "start": "a date and time like 2024-03-01T22:30:00, or a time of day",
            "moment": f"seconds{limits}, a time like 5min or @23:00, or an event's name",
        }[self.kind]
        return f"{text}, or {self.unset}" if self.unset else text

    def check(self, key: str, value: object) -> object:
        """The value in its stored type, or an error that names the key."""
        word = value.strip().lower() if isinstance(value, str) else None
        if self.unset and (value is None or word == self.unset):
            return None
        if word and self.kind == "moment" and word.startswith("@"):
            parse_time_of_day(word)
            return word  # only a recording can say how far in that is
        if word and key.endswith("_s"):
            with suppress(UsageError):
                value = parse_clock(word)
        if isinstance(value, str) and self.kind == "moment" and may_name_event(value):
            return value.strip()
        if word and key.endswith("time_zone"):
            return _zone_name(key, word)
        checked = word if word in self.choices else self._convert(value)
        if checked is None:
            given = value.isoformat() if isinstance(value, date | time) else repr(value)
            raise UsageError(f"{key} must be {self.allowed}, not {given}")
        return checked

    def show(self, value: object) -> object:
        """A stored value as TOML and JSON hold it."""
        if value is None:
            return self.unset
        if isinstance(value, Start):
            return value.isoformat()
        return list(value) if isinstance(value, tuple) else value

    def _convert(self, value: object) -> object:
        if self.kind == "flag":
            return value if isinstance(value, bool) else None
        if self.kind == "start":
            return parse_start(str(value)) if isinstance(value, Start | str) else None
        if self.kind == "text":
            is_text = isinstance(value, str | int) and not isinstance(value, bool)
            return str(value) if is_text and not self.choices else None
        if not self.kind.endswith("pair"):
            return self._number(value)
        if not isinstance(value, list | tuple) or len(value) != 2:
            return None
        low, high = map(self._number, value)
        return None if low is None or high is None or low >= high else (low, high)

    def _number(self, value: Any) -> float | None:
        if isinstance(value, bool):
            return None
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            return None
        if not (math.isfinite(number) and self.limits[0] <= number <= self.limits[1]):
            return None
        if self.kind.startswith("whole"):
            return int(number) if number.is_integer() else None
        return number


def _zone_name(key: str, typed: str) -> str:
    """As the IANA spells it, since its files' names are told apart by case on some systems."""
    names = _zone_names()
    if found := names.get(typed := typed.replace(" ", "_")):
        return found
    close = [name for name in names if name.endswith("/" + typed)] or get_close_matches(
        typed, names, 1
    )
    example = names[close[0]] if close else "America/Mexico_City"
    raise UsageError(f"{key} must be the name of a time zone, such as {example}, not {typed!r}")


@cache
def _zone_names() -> dict[str, str]:
    from importlib.resources import files

    return {name.lower(): name for name in files("tzdata").joinpath("zones").read_text().split()}


def option(
    default: T,
    meaning: str,
    *,
    limits: tuple[float, float] = (-math.inf, math.inf),
    choices: tuple[str, ...] = (),
    unset: str = "",
    used_with: tuple[str, ...] = (),
) -> T:
    """Declare a field of a settings section. Its annotation decides the kind of value."""
    described = Option("text", meaning, limits, choices, unset, used_with)
    return field(default=default, metadata={"option": described})


@dataclass(frozen=True)
class Method:
    """A detector or a filter. Its ``function`` is named, so that settings load without numerics.

    ``reads`` are the fields of its section that it obeys, and ``wording`` its part of a methods
    paragraph.
    """

    function: str
    reads: str
    wording: str
    summary: str = ""


def describe(section: str, declared: Field[Any], methods: Mapping[str, Method]) -> Option:
    """A field's option. If only some of its section's ``methods`` read it, it is used with them."""
    kind = next(kind for held, kind in _KINDS.items() if declared.type in (held, held | None))
    described: Option = replace(declared.metadata["option"], kind=kind)
    readers = [name for name, method in methods.items() if declared.name in method.reads.split()]
    return replace(described, used_with=(f"{section}.method", *readers)) if readers else described
