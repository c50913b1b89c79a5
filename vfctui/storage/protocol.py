"""Protocols: named stages in TOML."""

from dataclasses import dataclass, replace
from datetime import time
from pathlib import Path
from typing import Any

from vfctui.engine.model.events import Landmarks
from vfctui.engine.model.notes import REFLEX_TESTS, Segment, Span
from vfctui.engine.model.protocol import KEY, MARK, Stage
from vfctui.engine.model.strain import STRAIN_LIMITS_S
from vfctui.engine.settings import flatten
from vfctui.engine.settings.option import Option
from vfctui.errors import InputError, UsageError, about_file
from vfctui.storage.config import read_toml
from vfctui.storage.folders import named_files
from vfctui.text import DAY_S, elapsed_s, wall_s

_NAME = {"name": Option("text", "Name")}
_LENGTH = {
    "duration_s": Option("number", "Length", limits=(1, 1e7)),
    "end_s": Option("moment", "End", limits=(1, 1e7)),
}
_MOMENT = Option("moment", "Start", limits=(0, 1e7))
_OPTIONAL = {
    "start_s": _MOMENT,
    "daily": Option("flag", "It has a part on every day of the recording"),
    "test": Option("text", "Reflex test", choices=REFLEX_TESTS),
    "pace_hz": Option("number", "Breaths a second", limits=(0.02, 1)),
    "strain_s": Option("number", "Length of a Valsalva strain", limits=STRAIN_LIMITS_S),
    "prompt": Option("text", "What the subject is told"),
    "wait": Option("text", "What starts it", choices=(KEY, MARK)),
    "repeat": Option("whole", "How many times it is done", limits=(1, 100)),
    "transition": Option("flag", "It is conducted, but not analysed"),
}
_DEEP_BREATHING_HZ = 0.1  # six a minute (Ewing 1985)
_NO_LANDMARKS = Landmarks()


@dataclass(frozen=True)
class _Placing:
    """The protocol begins ``zero_s`` into a recording of ``total_s``."""

    zero_s: float = 0.0
    landmarks: Landmarks = _NO_LANDMARKS
    total_s: float = 0.0

    def time_s(self, given: float | str, after_s: float | None = None) -> float:
        if isinstance(given, str):
            return self.landmarks.seconds(given, after_s)
        return self.zero_s + given


def read_protocol(
    name_or_path: str,
    start_s: float = 0.0,
    landmarks: Landmarks = _NO_LANDMARKS,
    total_s: float = 0.0,
) -> tuple[Segment, ...]:
    """The segments of a protocol that begins at ``start_s``, and in which nothing is waited for.

    Times of day and events need the recording's ``landmarks``, and daily segments its length.
    """
    stages = _placed(name_or_path, _Placing(start_s, landmarks, total_s))
    return tuple(stage.segment for stage in stages if not stage.transition)


def read_stages(name_or_path: str) -> tuple[Stage, ...]:
    """The stages for the recorder to conduct."""
    for table in read_tables(name_or_path):
        if "parts" in table or any(isinstance(table.get(key), str) for key in ("start_s", "end_s")):
            raise UsageError(
                f"{name_or_path} has times of day, events or parts, so it cannot guide a recording:"
                " record without it, and apply it afterwards"
            )
    return _placed(name_or_path, _Placing())


def read_tables(name_or_path: str) -> list[dict[str, Any]]:
    """What the file says of each segment, checked as far as it can be without a recording."""
    path = _path(name_or_path)
    with about_file(path):
        if not path.exists():
            known = ", ".join(named_files("protocols"))
            raise InputError(f"no such protocol file; the named ones are {known}")
        tree = read_toml(path)
        tables = tree.pop("segment", None)
        if tree or not tables or not isinstance(tables, list):
            raise InputError("must hold [[segment]] tables, each with a name and a duration_s")
        return [_checked(number, table) for number, table in enumerate(tables, 1)]


def _path(name_or_path: str) -> Path:
    return named_files("protocols").get(name_or_path, Path(name_or_path))


def _placed(name_or_path: str, placing: _Placing) -> tuple[Stage, ...]:
    tables = read_tables(name_or_path)
    stages: list[Stage] = []
    with about_file(name_or_path):
        for number, table in enumerate(tables, 1):
            taken = {"", *(stage.segment.name for stage in stages if not stage.transition)}
            try:
                own = _stages(table, stages[-1].segment.end_s if stages else None, placing)
            except UsageError as error:
                raise InputError(f"segment {number}: {error.message}") from error
            for stage in own:
                if (name := stage.segment.name) in taken and not (name and stage.transition):
                    raise InputError(f"segment {number} needs a name of its own, not {name!r}")
                stages.append(stage)
        if all(stage.transition for stage in stages):
            raise InputError("has only transitions, so nothing would be analysed")
    return tuple(stages)


def _stages(given: dict[str, Any], follows_s: float | None, placing: _Placing) -> list[Stage]:
    """One, or as many as it is repeated."""
    name, test = given["name"].strip(), given.get("test")
    pace_hz = given.get("pace_hz", _DEEP_BREATHING_HZ if test == "deep-breathing" else None)
    start_s = placing.zero_s if follows_s is None else follows_s
    start_s = placing.time_s(given["start_s"]) if "start_s" in given else start_s
    first = Segment(
        name, start_s, given.get("duration_s", 0), test, pace_hz, given.get("prompt", "")
    )
    first = replace(first, strain_s=given.get("strain_s"))
    if "end_s" in given:
        first = first.over([(start_s, placing.time_s(given["end_s"], start_s))])
    if "parts" in given:
        parts_s: list[Span] = []
        for start, end in given["parts"]:
            start_s = placing.time_s(start, parts_s[-1][1] if parts_s else None)
            parts_s.append((start_s, placing.time_s(end, start_s)))
        first = first.over(parts_s)
    if first.duration_s < (first.strain_s or 0):
        raise UsageError("its strain cannot last longer than the segment")
    if given.get("daily"):
        first = _every_day(first, placing)
    repeats = (
        replace(first, name=f"{name} {n + 1}", start_s=first.start_s + n * first.duration_s)
        for n in range(1, given.get("repeat", 1))
    )
    how = given.get("wait", ""), given.get("transition", False)
    return [Stage(segment, *how) for segment in (first, *repeats)]


def _every_day(once: Segment, placing: _Placing) -> Segment:
    """From the day before, since a recording may begin in the middle of it."""
    start = placing.landmarks.start or time()

    def on_day(time_s: float, day: int) -> float:
        return round(elapsed_s(start, wall_s(start, time_s) + day * DAY_S), 6)

    parts_s = [
        (
            max(on_day(once.start_s, day), placing.zero_s),
            min(on_day(once.end_s, day), placing.total_s),
        )
        for day in range(-1, int(placing.total_s // DAY_S) + 2)
    ]
    inside = [(start_s, end_s) for start_s, end_s in parts_s if end_s > start_s]
    return once.over(inside) if inside else once


def _checked(number: int, table: object) -> dict[str, Any]:
    given, fields = flatten(table) if isinstance(table, dict) else {}, _NAME | _LENGTH | _OPTIONAL
    lengths = given.keys() & {*_LENGTH, "parts"}
    if "name" not in given or len(lengths) != 1 or not given.keys() <= {*fields, "parts"}:
        raise InputError(
            f"segment {number} needs name and duration_s (or end_s, or parts), and may have"
            f" {', '.join(_OPTIONAL)}; it has {', '.join(given) or 'nothing'}"
        )
    if "pace_hz" in given and given.get("test") == "valsalva":
        raise InputError(f"segment {number} cannot both be paced and hold a Valsalva strain")
    if "strain_s" in given and given.get("test") != "valsalva":
        raise InputError(f'segment {number} has a strain_s, so it needs test = "valsalva"')
    if "parts" in given and given.keys() & {"start_s", "repeat", "daily"}:
        raise InputError(f"segment {number} has parts, so it takes no start_s, repeat or daily")
    if given.get("daily") and ("repeat" in given or "@" not in str(given.get("start_s"))):
        raise InputError(f'segment {number} is daily: give a start_s like "@23:00", and no repeat')
    try:
        return {
            key: _parts(value) if key == "parts" else fields[key].check(key, value)
            for key, value in given.items()
        }
    except UsageError as error:
        raise InputError(f"segment {number}: {error}") from error


def _parts(given: object) -> list[list[object]]:
    pairs = given if isinstance(given, list) else []
    if not pairs or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise UsageError(
            'parts must be pairs of a start and an end, like [[0, "1h"], ["2h", "3h"]]'
        )
    return [[_MOMENT.check("start_s", start), _MOMENT.check("end_s", end)] for start, end in pairs]
