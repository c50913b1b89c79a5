"""How the rows of a batch table were made, and a caution wherever they were not made alike."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vfctui.engine.model.notices import Notice
from vfctui.engine.settings import OPTIONS, Settings, resolve, shapes_results
from vfctui.errors import UsageError
from vfctui.text import format_clock, listing
from vfctui.workflow.row_settings import parse_settings, value_text
from vfctui.workflow.segments import LENGTH_RATIO
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.remarks import Remark
from vfctui.workflow.study.table import StudyTable

_OF_BATCH = {"file", "preset", "duration_s", "beats", "edited_percent", "usable_percent"}
# These say how to read one file. They differ in most studies, and matter if they follow the groups.
_OF_ONE_FILE = ("input.", "channels.", "detector.level", "detector.polarity", "segment.start_s")
# The length is compared as it came out, and the others cannot move an index.
_NOT_COMPARED = (
    "segment.duration_s",
    "segment.end_s",
    "input.started_at",
    "input.time_zone",
    "input.unit",
)
# A value follows the groups if its share in one group is this far above its share in the rest.
_SHARE_APART = 0.5
_NAMED = 3

_DIFFER = {
    "version": "The rows were made by different versions of vfctui: {values}.",
    "preset": "The rows come from different presets: {values}.",
    "setting": "The rows differ in the setting {key}: {values}.",
    "signal": "Some rows come from a pulse and some from an ECG, and a pulse usually gives a higher"
    " RMSSD and HF: {values}.",
    "length": "The rows differ in length, and SDNN and the slow bands grow with it: {values}.",
}
_FOLLOWS = (
    "This goes with the column {column}, so it alone could cause the result. Do not publish it"
    " until the rows are made alike."
)
_MAY_BLUR = "Their numbers may not be comparable."


@dataclass(frozen=True)
class Making:
    """A row's cells that say how it was made. Tables older than 1.2 have only the preset."""

    preset: str
    changes: str = ""
    version: str = ""
    kind: str = ""

    @cached_property
    def settings(self) -> Settings | None:
        """None if they are of a later version, or were damaged."""
        try:
            return resolve({"preset": self.preset}, parse_settings(self.changes))
        except UsageError:
            return None


def is_from_batch(table: StudyTable) -> bool:
    return table.text.keys() >= _OF_BATCH


def makings(table: StudyTable, rows: Sequence[int]) -> list[Making]:
    names = [name if name in table.provenance else None for name in ("settings", "version", "kind")]
    columns = [table.cells(name) for name in (table.role("preset"), *names)]
    known: dict[Making, Making] = {}
    return [known.setdefault(one := Making(*(cells[r] for cells in columns)), one) for r in rows]


def mixed_notices(cohort: Cohort) -> list[Notice]:
    table, used = cohort.table, cohort.rows.used
    names = [table.row_names[row] for row in used]
    columns = [*filter(None, [cohort.design.group]), *cohort.design.between, *cohort.design.within]
    factors = {name: [table.text[name][row] for row in used] for name in columns}
    notices = []
    for what, key, values in _aspects(makings(table, used), "settings" in table.provenance):
        if len(set(values)) > 1:
            followed = [name for name, cells in factors.items() if _follows(values, cells)]
            if followed or not key.startswith(_OF_ONE_FILE):
                told = _DIFFER[what].format(key=key, values=_by_value(values, names))
                notices.append(_caution(told, followed))
    return notices + _length_notices(table, used, names, factors)


def _aspects(made: list[Making], has_settings: bool) -> Iterator[tuple[str, str, list[str]]]:
    yield "preset", "", [one.preset for one in made]
    if not has_settings:
        return
    yield "version", "", [one.version for one in made]
    yield "signal", "", ["pulse" if one.kind in ("pulse", "ppi") else "ECG" for one in made]
    changes = {one: parse_settings(one.changes) for one in set(made)}
    for key in sorted({key for changed in changes.values() for key in changed}):
        if shapes_results(key) and key not in _NOT_COMPARED:
            shown = {one: _value(one, key, changed) for one, changed in changes.items()}
            yield "setting", key, [shown[one] for one in made]


def _value(made: Making, key: str, changed: Mapping[str, object]) -> str:
    if made.settings and key in OPTIONS:
        return value_text(made.settings.get(key))
    return value_text(changed[key]) if key in changed else made.preset


def _follows(values: Sequence[str], levels: Sequence[str]) -> bool:
    sizes, totals = Counter(levels), Counter(values)
    return any(
        count / sizes[level] - (totals[value] - count) / (len(levels) - sizes[level])
        >= _SHARE_APART
        for (value, level), count in Counter(zip(values, levels, strict=True)).items()
        if sizes[level] < len(levels)
    )


def _by_value(values: Sequence[str], names: Sequence[str]) -> str:
    """Each value with its rows, the rarest first."""
    parts = [
        f"{value or '?'} ({listing(dict.fromkeys(_where(names, values, value)), _NAMED)})"
        for value, _ in reversed(Counter(values).most_common())
    ]
    return listing(parts, 2 * _NAMED)


def _where(names: Sequence[str], values: Sequence[str], wanted: str) -> Iterator[str]:
    return (name for name, value in zip(names, values, strict=True) if value == wanted)


def _length_notices(
    table: StudyTable, used: list[int], names: list[str], factors: dict[str, list[str]]
) -> list[Notice]:
    if not is_from_batch(table) or "duration_s" not in table.numbers:
        return []
    lengths_s = table.numbers["duration_s"][used]
    if not (known := lengths_s > 0).any() or not _are_apart(lengths_s[known].tolist()):
        return []
    followed = [
        name
        for name, cells in factors.items()
        if _are_apart(
            [
                float(np.median(lengths_s[rows]))
                for level in set(cells)
                if (rows := known & (np.array(cells) == level)).any()
            ]
        )
    ]
    order = np.flatnonzero(known)[np.argsort(lengths_s[known])]
    ends = " to ".join(f"{format_clock(lengths_s[at])} ({names[at]})" for at in order[[0, -1]])
    return [_caution(_DIFFER["length"].format(values=ends), followed)]


def _are_apart(lengths_s: Sequence[float]) -> bool:
    return max(lengths_s) > LENGTH_RATIO * min(lengths_s)


def _caution(fact: str, followed: Sequence[str]) -> Remark:
    outcome = _FOLLOWS.format(column=followed[0]) if followed else _MAY_BLUR
    return Remark("mixed_settings", f"{fact} {outcome}")
