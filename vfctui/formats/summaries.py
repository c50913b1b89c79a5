"""The rows of means and totals that people add under their numbers: their names and values."""

import re
from collections.abc import Sequence

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.text import fold

_CLEAR = re.compile(
    r"(grand ?)?totals?|suma?|means?|average|avg|median[ae]?|media|promedio|moyenne|mittelwert"
    r"|std(ev)?|desv(est|iacion|io)?( \w+)?"
)
# These may be someone's name or initials too, or the name of an index.
_SHORT = re.compile(r"s ?d|d ?[es]|sem?|ee|(max|min)(im\w+)?|sdnn|rmssd")
_LONGEST_NAME = 30
_FOOTER_ROWS = 8


def names_summary(cell: str, or_short: bool = True) -> bool:
    """Whether a cell says that its row holds a total, a mean or the like."""
    if len(cell) >= _LONGEST_NAME or cell[:1].isdigit():
        return False
    words = re.sub(r"[\W_]+", " ", fold(cell)).strip()
    return bool(_CLEAR.fullmatch(words) or (or_short and _SHORT.fullmatch(words)))


def named_at_end(names: Sequence[str]) -> int:
    """How many of the last rows are summaries by their names. A short name needs a clear one
    above it, since Max may be the last subject."""
    count = 0
    for back, name in enumerate(reversed(names), 1):
        if not names_summary(name):
            break
        count = back if names_summary(name, or_short=False) or fold(name) == "sd" else count
    return count


def unnamed_at_end(values: Floats, good: Mask) -> Mask:
    """The last rows of one column, from the mean of the ``good`` ones above it.

    A value may equal that by chance, so the SD must follow, or it must be the first fraction.
    """
    summary = np.zeros(len(values), dtype=bool)
    for at in range(max(len(values) - _FOOTER_ROWS, _FOOTER_ROWS), len(values) - 1):
        above = values[:at][good[:at]]
        if len(above) > 2 and abs(values[at] - (mean := above.mean())) < 0.001 * mean:
            sd = above.std(ddof=1)
            sd_follows = abs(values[at + 1] - sd) < 0.02 * sd and sd < mean / 3
            summary[at:] |= bool(sd_follows or (values[at] % 1 and not np.any(above % 1)))
    return summary
