"""What every family of indices takes and gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.results import IndexValue, Manoeuvre, Spectrum
from vfctui.engine.model.series import Series
from vfctui.engine.settings import Settings
from vfctui.engine.spectra.fill import LONGEST_FILL_S, Filled, fill_gaps
from vfctui.engine.spectra.resample import LONGEST_BRIDGE_S, EvenSeries, closed_up, resample
from vfctui.engine.spectra.trend import detrended

# By index key: a number, or the reason why there is none.
Values = dict[str, float | str]

NO_VARIATION = "the intervals do not vary"
# Intervals are rounded to 1e-6 ms, so a spread below this is the rounding of equal ones.
NEGLIGIBLE_MS = 1e-5
# A recording loses a beat or two at each end, and a few to the filter, and still counts as whole.
_COMPLETE = 0.95
_LENGTHS_PER_PIECE, _MOST_PIECES = 4, 24  # which keeps them to a small part of an analysis


@dataclass(frozen=True, eq=False)
class FamilyValues:
    """The answer of a family that has more to give than values.

    ``units`` holds only those that differ from the catalogue's.
    """

    values: Values
    notices: Notices = ()
    units: dict[str, str] = field(default_factory=dict)
    spectra: dict[str, Spectrum] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class IndexInput:
    """What the families read. Whatever several of them need is worked out once."""

    nn: Series
    settings: Settings
    beats: Beats | None = None
    whole: Series | None = None
    manoeuvre: Manoeuvre | None = None
    between_s: float = 0.0

    @cached_property
    def series(self) -> Series:
        return series_for_indices(self.nn, self.settings)

    @cached_property
    def even(self) -> EvenSeries:
        """The spline of the intervals as measured: at 4 Hz for a person."""
        return resample(closed_up(self.nn), speed=self.settings.heart.speed)

    @cached_property
    def filled(self) -> Filled:
        """The intervals of the spectrum and of DFA. Other indices are better with open gaps."""
        if self.settings.resample.gaps == "spline":
            return Filled.untouched(self.nn)
        return fill_gaps(self.nn, longest_gap_s(self.settings), self._lost_ends_s())

    def _lost_ends_s(self) -> tuple[float, float]:
        """What an ectopic beat took from each end. Left open, the first would move DFA's boxes."""
        if not self.beats or not self.nn:
            return 0.0, 0.0
        times_s, longest_s = self.beats.times_s, LONGEST_BRIDGE_S / self.settings.heart.speed
        ends_s = (self.nn.starts_s[0] - times_s[0], times_s[-1] - self.nn.times_s[-1])
        first_s, last_s = (float(end_s) if 0 < end_s <= longest_s else 0.0 for end_s in ends_s)
        return first_s, last_s


def longest_gap_s(settings: Settings) -> float:
    """The longest gap that the spectrum and DFA go across."""
    longest_s = LONGEST_FILL_S if settings.resample.gaps == "model" else LONGEST_BRIDGE_S
    return longest_s / settings.heart.speed


def series_for_indices(nn: Series, settings: Settings) -> Series:
    """The intervals of the time-domain and non-linear indices, detrended if the settings say so.

    They stay as measured if detrending would make one of them zero or less.
    """
    if not settings.detrend.all_indices or not nn:
        return nn
    level = detrended(nn, settings.detrend, settings.heart.speed)
    return level if level.rr_ms.min() > 0 else nn


def absent(keys: tuple[str, ...], reason: str) -> Values:
    return dict.fromkeys(keys, reason)


def spread(values_ms: Floats, ddof: int = 1) -> float:
    """The SD, which is exactly zero for equal values."""
    centred = values_ms - values_ms.sum() / len(values_ms)
    sd = math.sqrt(float(centred @ centred) / (len(values_ms) - ddof))
    return sd if sd > NEGLIGIBLE_MS else 0.0


def ratio(above: float, below: float, reason: str = NO_VARIATION) -> float | str:
    return above / below if below else reason


def logarithm(value: float | str, reason: str = NO_VARIATION) -> float | str:
    if isinstance(value, str):
        return value
    return math.log(value) if value > 0 else reason


def medians(keys: tuple[str, ...], pieces: Sequence[Values], reason: str) -> Values:
    """Each index's median over the pieces of a long series that give one."""
    values: Values = {}
    for key in keys:
        numbers = [value for piece in pieces if not isinstance(value := piece[key], str)]
        values[key] = float(np.median(numbers)) if numbers else reason
    return values


def even_pieces(count: int, length: int) -> list[slice]:
    """What stands for a series in an index whose cost grows with the square of its length.

    Up to two lengths that is all of it; beyond, pieces from the middles of equal shares.
    """
    if count <= 2 * length:
        return [slice(0, count)]
    pieces = min(2 + count // (_LENGTHS_PER_PIECE * length), _MOST_PIECES)
    starts = (((2 * number + 1) * count // pieces - length) // 2 for number in range(pieces))
    return [slice(start, start + length) for start in starts]


def sampling_notices(name: str, series: Series, pieces: list[slice]) -> Notices:
    """If the pieces hold less than half of the series."""
    length = pieces[0].stop - pieces[0].start
    text = f"{name}: the median of {len(pieces)} evenly spaced pieces of {length:,} intervals"
    return (Notice("sampled_stretches", text),) if 2 * length * len(pieces) < len(series) else ()


def lasts(found_s: float, needed_s: float) -> bool:
    return found_s >= _COMPLETE * needed_s


def index_value(value: float | str, unit: str) -> IndexValue:
    if not isinstance(value, str) and not math.isfinite(value):
        value = "undefined for these intervals"
    return IndexValue(None, unit, value) if isinstance(value, str) else IndexValue(value, unit)
