"""Which of a folder's entries the Library shows, and in what order."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from vfctui.text import fold
from vfctui.workflow.library.entry import Entry, Figures

_Value = tuple[str | int, ...] | float | None


def _text(text: str) -> _Value:
    """So that S2 comes before S10."""
    pieces = re.split(r"([0-9]{1,18})", fold(text))
    return tuple(int(one) if at % 2 else one for at, one in enumerate(pieces)) if text else None


def _figure(of: Callable[[Figures], float | None]) -> Callable[[Entry], _Value]:
    return lambda entry: of(entry.figures) if entry.figures else None


def _quality(entry: Entry) -> _Value:
    """From best to worst: acceptable, not acceptable, unreadable; each by the share edited."""
    if entry.figures is None:
        return (2,) if entry.assessment else None
    quality = entry.figures.quality
    return (not quality.acceptable, round(1000 * quality.edited_percent))


SORT_VALUES: dict[str, Callable[[Entry], _Value]] = {
    "name": lambda entry: _text(str(entry.path)),
    "code": lambda entry: _text(entry.subject.code),
    "group": lambda entry: _text(entry.subject.group),
    "condition": lambda entry: _text(entry.subject.condition),
    "session": lambda entry: _text(entry.subject.session),
    "length": _figure(lambda figures: figures.analysed_s),
    "quality": _quality,
    "heart_rate": _figure(lambda figures: figures.heart_rate_bpm),
    "rmssd": _figure(lambda figures: figures.rmssd_ms),
    "stops": lambda entry: entry.stops_left,
    "reviewed": lambda entry: entry.reviewed + entry.approved,
    "sex": lambda entry: _text(entry.subject.sex),
    "age": lambda entry: entry.subject.age_years,
    "notes": lambda entry: _text(entry.subject.notes),
}


@dataclass(frozen=True)
class View:
    """``words`` are those of a search, folded. A ``deep`` view has the subfolders' files too."""

    words: tuple[str, ...] = ()
    sort_by: str = ""
    descending: bool = False
    deep: bool = False

    def in_order(self, entries: Iterable[Entry]) -> list[Entry]:
        """Folders, recordings, tables. A recording with no value to sort by follows the others."""
        listed = list(entries)
        recordings = [entry for entry in listed if entry.is_recording]
        if self.sort_by:
            values = {entry: SORT_VALUES[self.sort_by](entry) for entry in recordings}
            known = {entry: value for entry, value in values.items() if value is not None}
            ranked = sorted(known, key=known.__getitem__, reverse=self.descending)
            recordings = ranked + [entry for entry in recordings if entry not in known]
        return [
            *(entry for entry in listed if entry.kind == "folder"),
            *recordings,
            *(entry for entry in listed if entry.kind == "table"),
        ]

    def shown(self, entries: Iterable[Entry]) -> list[Entry]:
        return self.in_order(entry for entry in entries if entry.matches(self.words))
