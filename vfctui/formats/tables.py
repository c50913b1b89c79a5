"""Tables of subjects and of results, from CSV or a workbook."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.errors import InputError
from vfctui.formats.text import read_text


@dataclass(frozen=True)
class TextTable:
    """Every row has one trimmed cell for each column."""

    columns: tuple[str, ...]
    rows: list[list[str]]
    notices: tuple[str, ...] = ()

    def numbers(self, column: str) -> Floats:
        """A column's values; NaN where a cell is missing or is no number."""
        position = self.columns.index(column)
        return np.array([_number(row[position]) for row in self.rows])


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def read_table(path: str | Path) -> TextTable:
    lines = [line for line in read_text(path).split("\n") if line.strip() and line[0] != "#"]
    if not lines:
        raise InputError(f"{path}: the table is empty")
    header, *rows = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    padded = [[cell.strip() for cell in row + [""] * len(header)][: len(header)] for row in rows]
    return TextTable(tuple(name.strip() for name in header), padded)
