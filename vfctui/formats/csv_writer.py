"""CSV that a spreadsheet opens as it was meant: numbers in full, and text never as a formula."""

import math
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral

import numpy as np

from vfctui.engine.model.table import Cell
from vfctui.text import printable

FORMULA_STARTS = ("=", "+", "-", "@")


class AsWritten(str):
    """A number as a table already had it, which must not be marked as text."""


def plain_cell(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    text = cell.strip()
    bare = text.removeprefix("'").lstrip()
    return bare if bare.startswith(FORMULA_STARTS) else text


def csv_line(cells: Iterable[Cell], decimal_comma: bool = False, separator: str = "") -> str:
    """One row with its newline. With decimal commas, semicolons usually separate the cells."""
    separator = separator or (";" if decimal_comma else ",")
    return (separator.join(_cell(cell, decimal_comma) for cell in cells) or '""') + "\n"


def _cell(cell: Cell, decimal_comma: bool) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return _text(cell)
    if isinstance(cell, bool | np.bool_):
        return "true" if cell else "false"
    if isinstance(cell, Integral):
        return str(cell)
    number = repr(float(cell)) if math.isfinite(cell) else ""
    return number.replace(".", ",") if decimal_comma else number


def _text(text: str) -> str:
    is_number, text = isinstance(text, AsWritten), printable(text)
    if text.lstrip().startswith(FORMULA_STARTS) and not is_number:
        text = "'" + text
    # Both separators are quoted, since a spreadsheet splits at the one of its own locale.
    if any(mark in text for mark in ',;"') or text.startswith("#"):
        return '"' + text.replace('"', '""') + '"'
    return text


def csv_lines(
    columns: Sequence[str], rows: Iterable[Iterable[Cell]], decimal_comma: bool = False
) -> Iterator[str]:
    yield csv_line(columns, decimal_comma)
    for row in rows:
        yield csv_line(row, decimal_comma)
