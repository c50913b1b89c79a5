"""The review queue in words, and as a table."""

import math
from collections.abc import Iterator, Sequence

from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.table import Cell
from vfctui.engine.stops import RatioChange, Stop
from vfctui.formats.csv_writer import csv_lines
from vfctui.text import shorten, text_width

_COLUMNS = (
    *("time_s", "label", "reason", "rmssd_change_percent"),
    *("segment", "ratio", "ratio_now", "ratio_otherwise"),
)
_SHORTEST_NAME = 8
# By whether the beat is counted now.
_CHANGE = {
    True: "Leaving it out changes {figure} by {percent} %.",
    False: "Calling it normal changes {figure} by {percent} %.",
}
_RATIO_CHANGE = {
    True: "Leaving it out changes {figure} from {now:.2f} to {otherwise:.2f}.",
    False: "Calling it normal changes {figure} from {now:.2f} to {otherwise:.2f}.",
}
_RATIO_LOST = {
    True: "If you leave it out, {figure} (now {now:.2f}) has no value.",
    False: "If you call it normal, {figure} (now {now:.2f}) has no value.",
}
_RATIO_GAINED = "Calling it normal gives {figure} a value: {otherwise:.2f}."
_RATIO_BLOCKED = "Without this beat and others, {figure} has no value."


def what_remains(stops: Sequence[Stop]) -> str:
    """How many stops, and how far they could move any one figure between them."""
    if not stops:
        return "done: no stop left"
    if any(stop.ratio and stop.ratio.percent is None for stop in stops):
        return f"{len(stops):,} left; a ratio depends on {'them' if stops[1:] else 'it'}"
    total = sum(stop.weight_percent for stop in stops)
    return f"{len(stops):,} left; together under {math.floor(total) + 1:,} %"


def describe_change(stop: Stop, width: int = 80) -> str:
    """What the other decision would do, and in which segment. A long name is cut to fit."""
    ratio, decimals = stop.ratio, 1 if abs(stop.change_percent) < 10 else 0
    index = f"the {CATALOGUE[ratio.key].label}" if ratio else "RMSSD"
    sentence = _ratio_sentence(ratio, stop.counted) if ratio else _CHANGE[stop.counted]
    values = {"percent": f"{stop.change_percent:+.{decimals}f}", **(vars(ratio) if ratio else {})}
    if not stop.segment:
        return sentence.format(figure=index, **values)
    room = width - text_width(sentence.format(figure=f'{index} in ""', **values))
    name = shorten(stop.segment, max(room, _SHORTEST_NAME), "both")
    return sentence.format(figure=f'{index} in "{name}"', **values)


def _ratio_sentence(ratio: RatioChange, counted: bool) -> str:
    if ratio.now is None:
        return _RATIO_BLOCKED if ratio.otherwise is None else _RATIO_GAINED
    return (_RATIO_LOST if ratio.otherwise is None else _RATIO_CHANGE)[counted]


def stops_csv(stops: Sequence[Stop], decimal_comma: bool = False) -> Iterator[str]:
    return csv_lines(_COLUMNS, map(_row, stops), decimal_comma)


def _row(stop: Stop) -> tuple[Cell, ...]:
    ratio = stop.ratio
    values = (ratio.now, ratio.otherwise) if ratio else (None, None)
    return (
        *(round(stop.time_s, 6), stop.label, stop.reason, round(stop.change_percent, 2)),
        *(stop.segment, ratio.key if ratio else ""),
        *(None if value is None else round(value, 4) for value in values),
    )
