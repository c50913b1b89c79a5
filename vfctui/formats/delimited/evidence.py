"""What speaks for each reading of a table: what it declares, then how its values behave.

No reading is the default. Each gives its own evidence, and ``read`` takes one only if it is alone
at the top.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Literal

import numpy as np

from vfctui.engine.model.signal import Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.formats.channels import shows_heartbeats
from vfctui.formats.content import heart_of
from vfctui.formats.delimited import shapes, waves
from vfctui.formats.delimited.layout import Column
from vfctui.formats.delimited.names import VOLTAGES, Meaning
from vfctui.formats.delimited.roles import Roles
from vfctui.formats.delimited.scan import PREVIEW_LINES
from vfctui.formats.intervals import stamps, units
from vfctui.formats.signals.clock import usual_step

_SHORTEST_SIGNAL_S = 3.0
_BELOW_ANY_BASELINE = 120  # a converter of 8 bits rests at 128, and wider ones higher
_LONGEST_STEP_MS = 50
_LONGEST_ROW_S = 30.0  # rows further apart are sessions or windows, not beats


class Weight(IntEnum):
    POSSIBLE = 1  # the values lie where this reading's do
    BY_THE_WAY = 2  # a heading names it, but it is often logged beside what is wanted
    SHOWN = 3  # the values behave as no other reading's do
    DECLARED = 4  # by a heading, a flag or a clock
    BORNE_OUT = 5  # declared for the rows as a whole, which outranks one column's heading


@dataclass(frozen=True)
class Reading:
    """One that is ``tentative`` is never taken unasked."""

    kind: Literal["samples", "intervals", "beat times", "heart rate", "results"]
    weight: Weight
    columns: Sequence[Column] = ()
    tentative: bool = False


class Evidence:
    def __init__(self, roles: Roles, options: InputSettings) -> None:
        self.roles, self.options, self.heart = roles, options, heart_of(options)
        self.fs_hz = options.fs_hz or roles.table.hints.fs_hz
        self.said_sampled = roles.says_sampled(bool(self.fs_hz), bool(options.unit))
        self._odds: dict[int, float] = {}

    @cached_property
    def unnamed(self) -> list[Column]:
        """The columns that only their values can explain."""
        roles = self.roles
        return list(filter(roles.is_informative, roles.having(Meaning.UNKNOWN, Meaning.WAVE)))

    def strongest(self) -> list[Reading]:
        """The readings with the most weight."""
        found = [*self._declared()]
        if not found:
            found = [*self._intervals(), *self._beat_times(), *self._samples(), *self._rates()]
        top = max((reading.weight for reading in found), default=None)
        return [reading for reading in found if reading.weight == top]

    def wave_odds(self, column: Column) -> float:
        if column.position not in self._odds:
            self._odds[column.position] = waves.wave_odds(self.roles.values(column))
        return self._odds[column.position]

    def are_waves(self, columns: Sequence[Column]) -> bool:
        """For a user who chose one of them."""
        return not self.options.unit and any(
            self.fs_hz or self._is_signed(column) or self.wave_odds(column) >= waves.CLEAR
            for column in columns
        )

    def _declared(self) -> Iterator[Reading]:
        roles = self.roles
        if self.said_sampled and not (roles.intervals and self.options.unit):
            yield Reading("samples", Weight.BORNE_OUT)
            return
        if roles.intervals:
            yield Reading("intervals", Weight.DECLARED, roles.intervals)
        if results := roles.having(Meaning.RESULT):
            if not roles.intervals:
                yield Reading("results", Weight.DECLARED, results)
            elif self._rows_are_sessions(results):
                yield Reading("results", Weight.BORNE_OUT, results)

    def _rows_are_sessions(self, results: Sequence[Column]) -> bool:
        """An app may log running indices beside each interval; those change little by the row."""
        roles = self.roles
        for clock in roles.clocks:
            times = roles.values(clock)
            if seconds := units.seconds_in(shapes.time_unit(clock, times)):
                return abs(usual_step(times)) * seconds > _LONGEST_ROW_S
        return sum(shapes.is_scattered(roles.values(column)) for column in results) >= 2

    def _rates(self) -> Iterator[Reading]:
        if rates := self.roles.having(Meaning.HEART_RATE):
            yield Reading("heart rate", Weight.BY_THE_WAY, rates)

    def _intervals(self) -> Iterator[Reading]:
        likely = list(filter(self.roles.could_be_intervals, self.unnamed))
        timed = [c for c in likely if c.unit in ("ms", "s") or self._keeps_pace(c)]
        # Beside a heart rate, a column in ms may be an index that the device worked out.
        if self.roles.having(Meaning.HEART_RATE):
            timed = []
        if columns := likely if self.options.unit else timed:
            yield Reading("intervals", Weight.DECLARED, columns)
        elif columns := list(filter(self._gives_rate, likely)):
            yield Reading("intervals", Weight.SHOWN, columns)
        elif self.options.unit and self.unnamed:
            yield Reading("intervals", Weight.POSSIBLE, self.unnamed)
        elif self.options.fs_hz:
            yield from self._counted_intervals(self.options.fs_hz)
        elif likely:
            yield Reading("intervals", Weight.POSSIBLE, likely)

    def _counted_intervals(self, fs_hz: float) -> Iterator[Reading]:
        """With a rate, positive numbers are a converter's counts or intervals in samples."""
        if len(self.unnamed) != 1:
            return
        roles, (column,) = self.roles, self.unnamed
        values, median = roles.values(column), roles.median(column)
        counted = shapes.is_whole(values) and units.is_plausible(median, 1 / fs_hz, self.heart)
        if not shapes.is_positive(values) or not (counted or roles.could_be_intervals(column)):
            return
        columns = [replace(column, unit="samples") if counted else column]
        if self._is_too_short(column, fs_hz):
            yield Reading("intervals", Weight.POSSIBLE, columns)
        elif shapes.wanders(values) and counted and median < _BELOW_ANY_BASELINE:
            yield Reading("intervals", Weight.BY_THE_WAY, columns)
        elif shapes.wanders(values) and len(values) <= PREVIEW_LINES / 2:
            yield Reading("intervals", Weight.POSSIBLE, columns)

    def _keeps_pace(self, column: Column) -> bool:
        """Whether a clock advances by these values, as the times of beats or of their arrival."""
        values = self.roles.values(column)
        return any(
            shapes.steps_by(times, values)
            or (len(times) == len(values) and self._fits(clock, column))
            for clock in self.roles.clocks
            for times in [self.roles.values(clock)]
        )

    def _fits(self, clock: Column, column: Column) -> bool:
        times, values = self.roles.values(clock), self.roles.values(column)
        unit = units.plausible_unit(self.roles.median(column), self.heart)
        own_s = units.seconds_in(shapes.time_unit(clock, times))
        if not own_s or np.any(values <= 0):
            return False
        return stamps.scale_of_stamps(times, values * units.SECONDS_PER_UNIT[unit]) == own_s

    def _gives_rate(self, column: Column) -> bool:
        return any(
            0.85 < self.roles.median(column) * self.roles.median(rate) / minute < 1.15
            for rate in self.roles.having(Meaning.HEART_RATE)
            for minute in (60, 60_000)
        )

    def _beat_times(self) -> Iterator[Reading]:
        roles, others = self.roles, self.unnamed
        if not roles.clocks or any(map(roles.could_be_intervals, others)):
            return
        # Whole numbers may be samples, which need a rate; any other clock is preferred.
        best = [min(roles.clocks, key=self._is_whole)]
        times = roles.values(roles.clocks[0])
        if not others:
            if roles.table.hints.format != "polar-sensor-logger":  # whose stamps are arrivals
                yield Reading("beat times", Weight.POSSIBLE, best)
        elif any(
            np.all(v > 0) and shapes.steps_by(times, 1 / v) for v in map(roles.values, others)
        ):
            yield Reading("beat times", Weight.SHOWN, best)  # each beat with its own rate
        elif (
            not units.is_heart_rate(roles.median(others[0]), self.heart)
            and not roles.is_even(roles.clocks[0])
            and units.is_plausible(usual_step(times), 1.0, self.heart)
        ):  # they may as well be the times of a log
            yield Reading("beat times", Weight.POSSIBLE, best, tentative=True)

    def _samples(self) -> Iterator[Reading]:
        roles, columns = self.roles, self.unnamed
        if self.options.unit or not columns:
            return
        if any(column.unit in VOLTAGES for column in columns):
            yield Reading("samples", Weight.DECLARED)
        elif any(map(self._ticks_in_ms, roles.clocks)) or any(map(self._beats, columns)):
            yield Reading("samples", Weight.SHOWN)
        elif any(map(roles.could_be_intervals, columns)) and not self.options.fs_hz:
            return  # a header may give the rate of the ECG behind the intervals
        elif any(map(self._is_signed, columns)) or (
            self.fs_hz and (columns[1:] or not self._is_too_short(columns[0], self.fs_hz))
        ):
            yield Reading("samples", Weight.POSSIBLE)

    def _beats(self, column: Column) -> bool:
        if self.wave_odds(column) >= waves.CLEAR:
            return True
        if not self.fs_hz or self._is_too_short(column, self.fs_hz):
            return False
        values = self.roles.values(column)
        declared_wave = not self.options.fs_hz and not shapes.wanders(values)
        return declared_wave or shows_heartbeats(Signal.from_array(values, self.fs_hz), self.heart)

    def _is_too_short(self, column: Column, fs_hz: float) -> bool:
        return len(self.roles.values(column)) < min(_SHORTEST_SIGNAL_S * fs_hz, PREVIEW_LINES / 2)

    def _is_signed(self, column: Column) -> bool:
        values = self.roles.values(column)
        return bool(len(values)) and not shapes.is_positive(values)

    def _is_whole(self, clock: Column) -> bool:
        return clock.holds == "numbers" and shapes.is_whole(self.roles.values(clock))

    def _ticks_in_ms(self, clock: Column) -> bool:
        """Steps of a few milliseconds with no unit to say so: even, or as a camera's frames."""
        times = self.roles.values(clock)
        step = usual_step(times)
        if clock.holds != "numbers" or clock.unit or not 1 < step <= _LONGEST_STEP_MS:
            return False
        framed = len(times) * step > 1000 * _SHORTEST_SIGNAL_S and shapes.is_whole(times)
        return self.roles.is_even(clock) or framed
