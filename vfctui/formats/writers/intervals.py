"""A series of intervals as text and as CSV. Both read back with their gaps."""

from collections.abc import Iterator

import numpy as np

from vfctui.engine.model.series import Series
from vfctui.formats.csv_writer import csv_line


def rr_text_lines(series: Series) -> Iterator[str]:
    """One interval a line, in ms.

    The gaps are listed above the numbers: Kubios skips comments there, whereas a reader that
    stops at a comment between the numbers would lose the rest unnoticed.
    """
    lost_s = series.starts_s[1:] - series.times_s[:-1]
    for position in np.flatnonzero(~series.follows[1:]):
        yield f"# gap {_decimal(max(lost_s[position], 0.0))} before {position + 2}\n"
    for rr_ms in series.rr_ms.tolist():
        yield _decimal(rr_ms) + "\n"


def _decimal(value: float) -> str:
    """Always with a point, so that the first interval is never taken for a count."""
    text = f"{value:.6f}".rstrip("0")
    return text + "0" if text.endswith(".") else text


def interval_csv_lines(series: Series, start_s: float, decimal_comma: bool) -> Iterator[str]:
    """``time_s`` is where each interval ends; ``follows`` is 0 for the first and after a gap."""
    yield csv_line(("time_s", "rr_ms", "follows"), decimal_comma)
    columns = (np.round(series.times_s - start_s, 9), series.rr_ms, series.follows.astype(int))
    for row in zip(*(column.tolist() for column in columns), strict=True):
        yield csv_line(row, decimal_comma)
