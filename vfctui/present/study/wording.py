"""Numbers and lists as a study's tables and notices show them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from vfctui.engine.model.table import Table
from vfctui.engine.statistics.significance import ALPHA
from vfctui.engine.statistics.transforms import DECREASING, LOGARITHMS, UNCHANGED
from vfctui.text import MISSING, format_number, shorten, with_unit
from vfctui.workflow.study.columns import label_of, unit_of
from vfctui.workflow.study.selection import by_reason

_SMALLEST_P = 0.001
_HEADING_WIDTH = 16
_SCALE_WORDS = {
    "log10|x|": "absolute value",
    "sqrt": "square root",
    "atanh": "Fisher's z",
    DECREASING: "as −1/(x+10)",
}
_FIGURES = re.compile(rf"(?:[-+<*±%(),.e\d {MISSING}]|to|of)*")


def narrow(name: str, width: int = _HEADING_WIDTH) -> str:
    """A name that fits a column. Both ends are kept, since names often differ only at one."""
    return shorten(name, width, "both")


@dataclass(frozen=True)
class Style:
    """A terminal has 80 columns and the keys that people type. A page has names and units."""

    transforms: Mapping[str, str]
    on_page: bool = False

    def index(self, key: str) -> str:
        return axis_label(key, self.transforms.get(key, UNCHANGED)) if self.on_page else key

    def fit(self, name: str, width: int = _HEADING_WIDTH) -> str:
        return name if self.on_page else narrow(name, width)

    def transform_notes(self) -> list[str]:
        """On a page, each index's name says its transform."""
        changed = {key: name for key, name in self.transforms.items() if name != UNCHANGED}
        notes = [] if self.on_page else by_reason("Transformed", changed, most=len(changed))
        return [f"{note}." for note in notes]


def holm_note(count: int, p: str = "the p to its left") -> str:
    if count == 1:
        return f"With one index, Holm equals {p}."
    return f"Holm is {p}, adjusted over the {count} indices shown."


def holm_methods(shown: int, analysed: int) -> str:
    if analysed == 1:
        return ""
    more = f", and in the data files also over all {analysed} analysed" if analysed > shown else ""
    return f"Each test's p was adjusted by Holm's method over the {shown} indices shown{more}. "


def fixed(value: float, decimals: int = 2) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}" if math.isfinite(value) else MISSING


def p_text(p: float) -> str:
    return f"<{_SMALLEST_P}" if p < _SMALLEST_P else fixed(p, 3)


def p_equals(p: float) -> str:
    """With the digits that show on which side of the limit it lies."""
    if p < _SMALLEST_P:
        return f"p < {_SMALLEST_P}"
    return f"p = {math.floor(p * 1e4) / 1e4}" if p < ALPHA <= round(p, 3) else f"p = {fixed(p, 3)}"


def mean_sd(mean: float, sd: float) -> str:
    return format_number(mean) + (f" ± {format_number(sd, 3)}" if math.isfinite(sd) else "")


def span(ends: tuple[float, float], digits: int = 4) -> str:
    known = all(map(math.isfinite, ends))
    return " to ".join(format_number(end, digits) for end in ends) if known else MISSING


def r_span(ends: tuple[float, float]) -> str:
    """The interval of a coefficient that lies from -1 to 1."""
    return " to ".join(map(fixed, ends)) if all(map(math.isfinite, ends)) else MISSING


def axis_label(key: str, transform: str = UNCHANGED) -> str:
    label = with_unit(
        label_of(key), unit_of(key) or unit_of(f"{key}1" if key.endswith("_lag") else "")
    )
    return label if transform == UNCHANGED else f"{transform} of {label}"


def rising_name(transform: str) -> str:
    """The name of a transform as the headline applies it."""
    return f"−{transform}" if transform == DECREASING else transform


def name_on_scale(key: str, transform: str) -> str:
    """A logged index keeps its name, since its effect is given as a ratio."""
    return with_unit(label_of(key), _SCALE_WORDS.get(transform, ""))


def unit_on_scale(key: str, transform: str) -> str:
    """The unit in which a sentence gives an effect."""
    if transform in LOGARITHMS:
        return "%"
    unit = unit_of(key) if transform == UNCHANGED else ""
    return "percentage points" if unit == "%" else unit


def level_name(column: str, level: str) -> str:
    """A number alone does not say what it is a number of."""
    return f"{column} {level}" if level.isdigit() else level


def aligned(table: Table) -> Table:
    """Pad each column of figures written as text, such as p values, so that they line up."""
    columns = [list(column) for column in zip(*table.rows, strict=True)]
    for heading, cells in zip(table.columns[1:], columns[1:], strict=False):
        if all(isinstance(cell, str) and _FIGURES.fullmatch(cell) for cell in cells):
            width = max(len(str(cell)) for cell in (heading, *cells))
            cells[:] = [cell.rjust(width) for cell in cells]
    return replace(table, rows=tuple(zip(*columns, strict=True)))
