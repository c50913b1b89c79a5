"""An axis with its limits settled: where a value falls on it, and where its ticks go."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vfctui.charts.figure import Axis
from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.events import Start
from vfctui.text import clock_ticks, format_clock, format_time_of_day, printable, wall_s

Tick = tuple[float, str]

_LARGEST = 1e100  # anything beyond counts as infinite, so that no span or product overflows
_NARROWEST = 1e-9  # of the values' size: a narrower span is float error, and has no distinct ticks
_MARGIN = 0.04  # of the span, so that no point lies on the frame
_MOST_DECADES = 8  # a density falls to rounding noise, which would flatten the rest of a log axis
_HOUR_S = 3600
_CLOCK_STEPS_S = (
    *(1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800),
    *(_HOUR_S * hours for hours in (1, 2, 3, 4, 6, 12, 24, 48, 96, 192)),
)
_LOG_MANTISSAS = ((1, 2, 3, 4, 5, 6, 8), (1, 2, 5), (1, 3))


@dataclass(frozen=True)
class Scale:
    """``low`` and ``high`` are the limits as drawn: their log10 on a log axis."""

    axis: Axis
    low: float
    high: float

    @classmethod
    def fit(cls, axis: Axis, values: Floats, *, margin: bool = True) -> "Scale":
        """The axis' own limits where they can be drawn; the values decide one that cannot."""
        drawn = _drawn(values, axis.log)
        low, high = _extent(drawn[np.isfinite(drawn)], axis.log, margin)
        if axis.limits:
            asked_low, asked_high = _drawn(axis.limits, axis.log).tolist()
            span = high - low
            if math.isfinite(asked_high):
                low, high = (low if low < asked_high else asked_high - span), asked_high
            if math.isfinite(asked_low) and not asked_low >= asked_high:
                low, high = asked_low, (high if high > asked_low else asked_low + span)
        return cls(axis, *_widened(low, high))

    @property
    def limits(self) -> tuple[float, float]:
        """In the axis' own unit."""
        return self.value_at(0), self.value_at(1)

    @property
    def label(self) -> str:
        if self.axis.values != "clock":
            return printable(self.axis.label)
        if self._is_clock and self.axis.start is not None:
            return f"{printable(self.axis.label)} (clock)"
        unit = ("h:min:s" if self.high >= _HOUR_S else "min:s") if self._is_clock else "s"
        return f"{printable(self.axis.label)} ({unit})"

    @property
    def _is_clock(self) -> bool:
        readable = not self.axis.log and self.low >= 0 and self.high <= 2 * _CLOCK_STEPS_S[-1]
        return self.axis.values == "clock" and readable

    def place(self, values: ArrayLike) -> Floats:
        """0 at the low limit and 1 at the high one; NaN for what cannot be drawn."""
        return (_drawn(values, self.axis.log) - self.low) / (self.high - self.low)

    def value_at(self, place: float) -> float:
        """The inverse of ``place``."""
        drawn = (1 - place) * self.low + place * self.high
        return float(10**drawn) if self.axis.log else drawn

    def ticks(self, most: int) -> tuple[Tick, ...]:
        """The axis' own ticks, or round values that cut it in ``most`` parts or fewer."""
        most = max(most, 2)
        if self.axis.ticks:
            ticks = [(value, printable(label).strip()) for value, label in self.axis.ticks]
        elif self.axis.log and len(values := _log_values(self.low, self.high, most)) >= 2:
            ticks = [(value, _power_label(value)) for value in values]
        else:
            whole = self.axis.values == "whole"
            ticks = _linear_ticks(*self.limits, most, whole, self._is_clock, self.axis.start)
        places = self.place([value for value, _ in ticks])
        return tuple(
            (min(max(place, 0.0), 1.0), label)
            for place, (_, label) in zip(places.tolist(), ticks, strict=True)
            if label and -1e-6 <= place <= 1 + 1e-6
        )


def _drawn(values: ArrayLike, log: bool) -> Floats:
    numbers = np.asarray(values, dtype=np.float64)
    numbers = np.where(np.abs(numbers) < _LARGEST, numbers, np.nan)
    return np.log10(np.where(numbers > 1 / _LARGEST, numbers, np.nan)) if log else numbers


def _extent(drawn: Floats, log: bool, margin: bool) -> tuple[float, float]:
    if len(drawn) == 0:
        return 0.0, 1.0
    low, high = float(drawn.min()), float(drawn.max())
    if log:
        low = max(low, high - _MOST_DECADES)
    pad = _MARGIN * (high - low) if margin else 0.0
    # Counts and powers start at zero: a margin below it would show values that cannot occur.
    return (low if low == 0 and not log else low - pad), high + pad


def _widened(low: float, high: float) -> tuple[float, float]:
    """Constant values get a span around them."""
    size = max(abs(low), abs(high))
    if high - low > max(size * _NARROWEST, 1 / _LARGEST):
        return low, high
    half = 0.05 * size if size > 1 / _LARGEST else 1.0
    return low - half, high + half


def _multiples(low: float, high: float, step: float) -> range:
    return range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)


def _linear_ticks(
    low: float, high: float, most: int, whole: bool, clock: bool, start: Start | None
) -> list[Tick]:
    if clock and start is not None:
        zero_s = wall_s(start, low) - low
        low, high = low + zero_s, max(high + zero_s, wall_s(start, high))
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    steps = [decade * factor for factor in (1, 2, 5, 10, 20, 50)]
    if whole:
        steps = [max(step, 1.0) for step in steps]
    if clock:
        steps = [*(step for step in steps if step < 1), *_CLOCK_STEPS_S]
    chosen = next(i for i, step in enumerate(steps) if len(_multiples(low, high, step)) <= most + 1)
    if len(_multiples(low, high, steps[chosen])) < 2:  # a lone tick gives no scale
        chosen = max(chosen - 1, 0)
    step = steps[chosen]
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    marked = [multiple * step for multiple in _multiples(low, high, step)]
    if clock and start is not None:
        seconds = decimals if step < 60 else None
        return [
            (at, format_time_of_day(shown, seconds)) for at, shown in clock_ticks(start, marked)
        ]
    if clock:
        return [(value, _clock_label(value, decimals, hours=high >= _HOUR_S)) for value in marked]
    size = max(abs(low), abs(high))
    if 1e-4 <= size < 1e7:
        return [(value, f"{value:.{decimals}f}") for value in marked]
    digits = max(math.ceil(math.log10(size / step)), 0) + 1
    return [(value, f"{value:.{digits}g}") for value in marked]


def _clock_label(seconds: float, decimals: int, hours: bool) -> str:
    """Every label of an axis has the same fields, so that 30:00 is never read as hours."""
    label = format_clock(seconds, decimals)
    if hours and label.count(":") == 1:
        minutes, rest = label.split(":")
        return f"0:{minutes:0>2}:{rest}"
    return label


def _log_values(low: float, high: float, most: int) -> list[float]:
    decades = range(math.floor(low), math.ceil(high) + 1)
    for mantissas in _LOG_MANTISSAS:
        values = [mantissa * 10.0**decade for decade in decades for mantissa in mantissas]
        inside = [value for value in values if low - 1e-9 <= math.log10(value) <= high + 1e-9]
        if len(inside) <= most + 1:
            return inside
    stride = math.ceil((high - low) / most)
    return [10.0 ** (multiple * stride) for multiple in _multiples(low, high, stride)]


def _power_label(value: float) -> str:
    if 1e-3 <= value < 1e6:
        return f"{value:g}"
    mantissa, exponent = f"{value:.0e}".split("e")
    return f"{mantissa}e{int(exponent)}"
