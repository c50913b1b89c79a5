"""The part that each column of numbers plays, and what the columns show about the rows."""

import re
from dataclasses import replace

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.settings.heart import HeartSettings
from vfctui.formats.delimited import shapes, waves
from vfctui.formats.delimited.layout import Column
from vfctui.formats.delimited.names import Meaning
from vfctui.formats.delimited.scan import Table
from vfctui.formats.intervals import stamps, units
from vfctui.formats.limits import MIN_BEAT_FS_HZ
from vfctui.formats.signals.clock import usual_step
from vfctui.text import DAY_S

_INTERVALS = (Meaning.RR, Meaning.PULSE_INTERVAL)
_NO_DATA = (Meaning.OTHER, Meaning.BAD, Meaning.OFFLINE, Meaning.FOLLOWS, Meaning.LABEL)
_SAMPLED_FORMATS = ("opensignals", "biosppy", "apple-watch", "empatica")


class Roles:
    """``clocks`` tell the time, ``counters`` number the rows, and ``data`` are the rest."""

    def __init__(self, table: Table, heart: HeartSettings) -> None:
        self.table, self.heart = table, heart
        self.clocks: list[Column] = []
        self.counters: list[Column] = []
        self.data: list[Column] = []
        for column in table.columns:
            if column.holds == "stamps":
                self.clocks.append(column)
            elif column.holds == "nothing" and column.meaning in (*_INTERVALS, Meaning.WAVE):
                self.data.append(replace(column, holds="numbers"))  # perhaps filled further down
            elif column.holds == "numbers" and column.meaning not in _NO_DATA:
                self._place(column)
        # A device's own numeric clock is finer than a phone's time of day.
        self.clocks.sort(key=lambda column: column.holds == "stamps")
        self.intervals = self.having(*_INTERVALS)
        self.waves = [
            column
            for column in self.having(Meaning.WAVE, Meaning.UNKNOWN)
            if column.filled > 0.5 or column.meaning is Meaning.WAVE
        ]

    def _place(self, column: Column) -> None:
        """A name is believed only where the values bear it out."""
        meaning, beside_others = column.meaning, len(self.table.columns) > 1
        if meaning is Meaning.WAVE or (column.filled < 0.5 and column.name):
            self.data.append(column)
            return
        values, timed = self.values(column), meaning is Meaning.TIME
        if not len(values):
            return
        if beside_others and shapes.is_counter(values) and not (timed and column.unit != "samples"):
            (self.data if meaning in _INTERVALS else self.counters).append(column)
        elif meaning is Meaning.HEART_RATE:
            is_rate = self.median(column) < 2 * units.HEART_RATE_BPM[1] * self.heart.speed
            self.data.append(column if is_rate else replace(column, meaning=Meaning.UNKNOWN))
        elif shapes.is_rising(values) or (timed and beside_others and shapes.advances(values)):
            self.clocks.append(column)
        elif meaning not in (Meaning.TIME, Meaning.COUNTER):
            self.data.append(column)
        elif not beside_others or (not timed and self.could_be_intervals(column)):
            self.data.append(replace(column, meaning=Meaning.UNKNOWN))

    def having(self, *meanings: Meaning) -> list[Column]:
        return [column for column in self.data if column.meaning in meanings]

    def values(self, column: Column) -> Floats:
        return self.table.preview(column)

    def median(self, column: Column) -> float:
        return units.positive_median(self.values(column))

    def could_be_intervals(self, column: Column) -> bool:
        unit = units.plausible_unit(self.median(column), self.heart)
        return bool(unit) and shapes.is_positive(self.values(column))

    def is_informative(self, column: Column) -> bool:
        """Whether a column is more than a constant or a flag beside the data."""
        values = self.values(column)
        if not len(values) or (len(self.data) == 1 and not self.clocks):
            return len(values) > 0
        constant = np.ptp(values) == 0 and not self.could_be_intervals(column)
        return not (constant or shapes.is_flag_column(values))

    def is_even(self, clock: Column) -> bool:
        times = self.values(clock)
        steps, step = np.diff(times), usual_step(times)
        return len(steps) > 10 and bool(np.mean(np.abs(steps - step) < 0.001 * step) > 0.9)

    def says_sampled(self, rate_known: bool, unit_given: bool) -> bool:
        """Whether a clock, a device's header or a column's name says that the rows are samples."""
        if not self.waves:
            return False
        if any(map(self._ticks_quickly, self.clocks)):
            return True
        if self.table.hints.format in _SAMPLED_FORMATS:
            return not self.intervals
        named = [c for c in self.having(Meaning.WAVE) if rate_known or not self._is_misnamed(c)]
        return bool(named) and not unit_given and not any(map(self._is_per_beat, self.intervals))

    def _ticks_quickly(self, clock: Column) -> bool:
        times = self.values(clock)
        unit = shapes.time_unit(clock, times)
        if not 0 < usual_step(times) * (units.seconds_in(unit) or 1.0) <= 1 / MIN_BEAT_FS_HZ:
            return False
        # Small steps of no unit may be the hours or the days of a list of intervals.
        return bool(unit) or not (
            any(map(self._is_per_beat, self.intervals))
            or any(self._keeps_pace(times, column) for column in self.data)
        )

    def _keeps_pace(self, times: Floats, column: Column) -> bool:
        values, unit = self.values(column), units.plausible_unit(self.median(column), self.heart)
        if shapes.steps_by(times, values):
            return True
        count = min(len(values), len(times))  # either may lack a cell
        if not unit or np.any(values <= 0):
            return False
        rr_s = values[:count] * units.SECONDS_PER_UNIT[unit]
        return stamps.scale_of_stamps(times[:count], rr_s) == DAY_S

    def _is_per_beat(self, column: Column) -> bool:
        """Beside samples, an interval is noted only at its beat, or is held until the next."""
        steps = np.diff(self.values(column))
        return column.filled > 0.5 and not 0 < np.count_nonzero(steps) < len(steps) / 10

    def _is_misnamed(self, column: Column) -> bool:
        """A column called "Pulse" may be a rate, and a list titled "ECG of 12" its intervals."""
        values = self.values(column)
        if len(values) and re.match(r"(?i)puls", column.name) and shapes.is_positive(values):
            is_low = self.median(column) < units.HEART_RATE_BPM[1]
            return is_low and waves.wave_odds(values) < waves.CLEAR
        titled = len(self.table.columns) == 1 and len(column.name.split()) > 2
        return titled and self.could_be_intervals(column)
