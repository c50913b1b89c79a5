"""What a table holds: samples, intervals, beat times, or something to refuse by name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.signal import Signal
from vfctui.engine.model.text import printable
from vfctui.engine.settings.source import UNITS, InputSettings
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.channels import beats_clearly, find_label, which_channel
from vfctui.formats.content import Content
from vfctui.formats.delimited import shapes
from vfctui.formats.delimited.devices import HEADER_LINES, read_hints
from vfctui.formats.delimited.layout import Column
from vfctui.formats.delimited.lists import one_value_a_line
from vfctui.formats.delimited.names import SECONDS_PER_UNIT, Meaning
from vfctui.formats.delimited.scan import PREVIEW_LINES, Table
from vfctui.formats.intervals.from_table import read_beat_times, read_intervals
from vfctui.formats.intervals.units import (
    HEART_RATE_BPM,
    heart_rate_refusal,
    is_plausible,
    plausible_unit,
)
from vfctui.formats.limits import MIN_BEAT_FS_HZ
from vfctui.formats.signals.clock import usual_step
from vfctui.formats.signals.from_table import missing_rate, read_samples, wave_labels

_INTERVALS = (Meaning.RR, Meaning.PULSE_INTERVAL)
_NO_DATA = (Meaning.OTHER, Meaning.BAD, Meaning.OFFLINE, Meaning.FOLLOWS, Meaning.LABEL)
_SHORTEST_SIGNAL_S = 3.0
_BELOW_ANY_BASELINE = 120  # a converter of 8 bits rests at 128, and wider ones higher


@dataclass(frozen=True)
class _Sorted:
    """A table's columns of numbers: those that tell the time, those that count, and the data."""

    table: Table
    clocks: list[Column]
    counters: list[Column]
    data: list[Column]

    def having(self, *meanings: Meaning) -> list[Column]:
        return [column for column in self.data if column.meaning in meanings]

    def median(self, column: Column) -> float:
        values = self.table.preview(column)
        return float(np.median(values[values > 0])) if np.any(values > 0) else 0.0

    @property
    def waves(self) -> list[Column]:
        named = self.having(Meaning.WAVE)
        return [
            c for c in self.having(Meaning.WAVE, Meaning.UNKNOWN) if c.filled > 0.5 or c in named
        ]


def open_table(blocks: Iterator[str]) -> Table:
    blocks = one_value_a_line(blocks)
    first = next(blocks, "")
    return Table(first, blocks, read_hints(first.split("\n", HEADER_LINES)[:HEADER_LINES]))


def read_delimited(blocks: Iterator[str], options: InputSettings) -> Content:
    """Read the text of a table, given in blocks of whole lines."""
    found = _sort(open_table(blocks))
    if options.channel is not None:
        return _read_chosen(found, options.channel, options)
    named = found.having(*_INTERVALS)
    if _is_sampled(found, options) and not (named and options.unit):
        return _samples(found, options)
    _refuse_results(found)
    if named:
        return _intervals(found, _only(named, found), options)
    unknown = [c for c in found.having(Meaning.UNKNOWN, Meaning.WAVE) if _varies(found, c)]
    likely = [c for c in unknown if _could_be_intervals(found.table.preview(c))]
    if rates := found.having(Meaning.HEART_RATE):
        likely = [column for column in likely if not column.name]
        if not likely:
            raise heart_rate_refusal(f"column {printable(rates[0].label)!r}")
    if found.clocks and not likely and _times_are_beats(found, unknown):
        return read_beat_times(found.table, _finest(found), options)
    if not unknown:
        labels = ", ".join(printable(column.label)[:40] for column in found.table.columns[:12])
        raise InputError(f"none of its columns holds intervals, beat times or samples: {labels}")
    if len(likely or unknown) > 1 and not options.unit and _any_wave(found, unknown, options):
        return _samples(found, options)
    return _read_unnamed(found, _only(likely or unknown, found), options)


def _sort(table: Table) -> _Sorted:
    found = _Sorted(table, [], [], [])
    for column in table.columns:
        if column.holds == "stamps":
            found.clocks.append(column)
        elif column.holds == "nothing" and column.meaning in (*_INTERVALS, Meaning.WAVE):
            found.data.append(replace(column, holds="numbers"))  # perhaps filled further down
        elif column.holds == "numbers" and column.meaning not in _NO_DATA:
            _place(found, column)
    # A device's own numeric clock is finer than a phone's time of day.
    found.clocks.sort(key=lambda column: column.holds == "stamps")
    return found


def _place(found: _Sorted, column: Column) -> None:
    table, alone = found.table, len(found.table.columns) == 1
    if column.meaning is Meaning.WAVE or (column.filled < 0.5 and column.name):
        found.data.append(column)
        return
    values = table.preview(column)
    timed = column.meaning is Meaning.TIME
    if not len(values):
        return
    if not alone and shapes.is_counter(values) and not (timed and column.unit != "samples"):
        (found.data if column.meaning in _INTERVALS else found.counters).append(column)
    elif column.meaning is not Meaning.HEART_RATE and (
        shapes.is_rising(values)
        or (timed and not alone and values[-1] > values[0] and _sorted(values))
    ):
        found.clocks.append(column)
    elif not alone and (timed or column.meaning is Meaning.COUNTER):
        if column.meaning is Meaning.COUNTER and _could_be_intervals(values):
            found.data.append(replace(column, meaning=Meaning.UNKNOWN))
    elif column.meaning in (Meaning.TIME, Meaning.COUNTER) or (
        column.meaning is Meaning.HEART_RATE and found.median(column) > 2 * HEART_RATE_BPM[1]
    ):
        found.data.append(replace(column, meaning=Meaning.UNKNOWN))
    else:
        found.data.append(column)


def _sorted(values: Floats) -> bool:
    return bool(np.mean(np.diff(values) >= 0) > 0.7)


def _varies(found: _Sorted, column: Column) -> bool:
    """Whether a column is more than a constant or a flag beside the data."""
    values = found.table.preview(column)
    if len(found.data) == 1 and not found.clocks:
        return len(values) > 0
    constant = len(values) == 0 or (np.ptp(values) == 0 and not _could_be_intervals(values))
    return not (constant or shapes.is_flag_column(values))


def _could_be_intervals(values: Floats) -> bool:
    return (
        len(values) > 0
        and shapes.is_positive(values)
        and bool(plausible_unit(float(np.median(values[values > 0]))))
    )


def _is_even(found: _Sorted, clock: Column) -> bool:
    times = found.table.preview(clock)
    steps, step = np.diff(times), usual_step(times)
    return len(steps) > 10 and bool(np.mean(np.abs(steps - step) < 0.001 * step) > 0.9)


def _times_are_beats(found: _Sorted, others: Sequence[Column]) -> bool:
    """Beside other numbers, the times may as well be those of a log, so the user is asked."""
    if not others:
        return True
    times = found.table.preview(found.clocks[0])
    previews = [found.table.preview(column) for column in others]
    if any(np.all(v > 0) and shapes.steps_by(times, 1 / v) for v in previews):
        return True  # each beat with its own rate
    is_rate = HEART_RATE_BPM[0] <= found.median(others[0]) <= HEART_RATE_BPM[1]
    if _is_even(found, found.clocks[0]) or is_rate or not 0.2 < usual_step(times) < 3:
        return False
    raise which_channel(
        "no column holds intervals, though its times may be those of beats",
        [column.label for column in found.table.columns],
    )


def _finest(found: _Sorted) -> Column:
    """Among several columns of beat times, one that needs no sampling rate."""

    def needs_rate(column: Column) -> bool:
        return column.holds == "numbers" and bool(np.all(found.table.preview(column) % 1 == 0))

    return min(found.clocks, key=needs_rate)


def _is_sampled(found: _Sorted, options: InputSettings) -> bool:
    """Whether the header or a clock says that the rows are samples."""
    if not found.waves:
        return False
    for clock in found.clocks:
        times = found.table.preview(clock)
        unit = "s" if clock.holds == "stamps" else clock.unit or shapes.epoch_unit(times)
        step_s = usual_step(times) * SECONDS_PER_UNIT.get(unit, 1.0)
        if 0 < step_s <= 1 / MIN_BEAT_FS_HZ and (unit or not _paces_intervals(found, times)):
            return True
    if found.table.hints.format in ("opensignals", "biosppy", "apple-watch", "empatica"):
        return not found.having(*_INTERVALS)
    dense_intervals = [column for column in found.having(*_INTERVALS) if column.filled > 0.5]
    named = [c for c in found.having(Meaning.WAVE) if not _is_rate_or_interval(found, c, options)]
    return bool(named) and not dense_intervals and not options.unit


def _paces_intervals(found: _Sorted, times: Floats) -> bool:
    """Whether small steps are the hours or days of intervals, rather than seconds of samples."""
    previews = map(found.table.preview, found.data)
    return bool(found.having(*_INTERVALS)) or any(shapes.steps_by(times, v) for v in previews)


def _is_rate_or_interval(found: _Sorted, column: Column, options: InputSettings) -> bool:
    """A column called "Pulse" may be a rate, and a list titled "ECG 12" its intervals."""
    values = found.table.preview(column)
    if options.fs_hz or found.table.hints.fs_hz or not len(values):
        return False
    if re.match(r"(?i)puls", column.name) and shapes.is_positive(values):
        return found.median(column) < HEART_RATE_BPM[1] and not shapes.looks_sampled(values)
    titled = len(found.table.columns) == 1 and len(column.name.split()) > 2
    return titled and _could_be_intervals(values)


def _refuse_results(found: _Sorted) -> None:
    results = found.having(Meaning.RESULT)
    if results and not found.having(*_INTERVALS):
        raise InputError(
            f"it is a table of subjects or results (column {printable(results[0].label)!r}), "
            "not a recording: `vfctui study` reads those"
        )


def _only(columns: Sequence[Column], found: _Sorted) -> Column:
    """The one column of intervals; the same intervals in two units count as one."""
    filled = [column for column in columns if len(found.table.preview(column))] or columns
    first = found.table.preview(filled[0])
    for other in map(found.table.preview, filled[1:]):
        if len(other) != len(first) or not any(
            np.allclose(first, other * scale, rtol=0.005) for scale in (1e-3, 1, 1e3)
        ):
            error = which_channel(
                "several columns could be the intervals", [c.label for c in found.table.columns]
            )
            error.choices = tuple(error.choices[column.position] for column in filled)
            raise error
    return filled[0]


def _any_wave(found: _Sorted, columns: Sequence[Column], options: InputSettings) -> bool:
    if options.fs_hz or found.table.hints.fs_hz:
        return True
    previews = map(found.table.preview, columns)
    return any(not shapes.is_positive(v) or shapes.looks_sampled(v) for v in previews)


def _read_chosen(found: _Sorted, wanted: str, options: InputSettings) -> Content:
    """Signals are numbered among themselves, as in any other format; intervals by their column."""
    columns, waves = found.table.columns, found.waves
    if _is_sampled(found, options) or (
        waves
        and not found.having(*_INTERVALS)
        and not options.unit
        and _any_wave(found, waves, options)
    ):
        by_label = [*wave_labels(waves), *(c.label for c in found.having(*_INTERVALS))]
        by_column = [
            i for i, wave in enumerate(waves) if wanted in (str(wave.position + 1), wave.name)
        ]
        if by_column and not (wanted.isdigit() and int(wanted) <= len(by_label)):
            return _samples(found, options, by_column[0])
        position = find_label(by_label, wanted)
        if position < len(waves):
            return _samples(found, options, position)
        return _intervals(found, found.having(*_INTERVALS)[position - len(waves)], options)
    column = columns[find_label([column.label for column in columns], wanted)]
    if column in found.clocks:
        return read_beat_times(found.table, column, options)
    if column.meaning is Meaning.HEART_RATE:
        raise heart_rate_refusal(f"column {printable(column.label)!r}")
    if column.holds != "numbers":
        raise InputError(f"its column {printable(column.label)!r} holds no numbers")
    return _intervals(found, column, options)


def _read_unnamed(found: _Sorted, column: Column, options: InputSettings) -> Content:
    """One column of numbers, which only its values and the user's flags explain."""
    values = found.table.preview(column)
    if options.unit:
        return _intervals(found, column, options)
    if not shapes.is_positive(values):
        return _samples(found, options)
    fs_hz = options.fs_hz or found.table.hints.fs_hz
    if shapes.looks_sampled(values):
        if fs_hz or found.clocks:
            return _samples(found, options)
        error = missing_rate("its numbers look like the samples of an ECG or a pulse wave")
        raise AmbiguousInputError(
            f"{error.message}, or --unit if they are intervals after all", error.setting
        )
    if fs_hz:
        return _read_with_rate(found, column, fs_hz, options)
    if found.clocks and _ticks_like_samples(found, found.clocks[0]):
        return _samples(found, options)
    return _intervals(found, column, options)


def _ticks_like_samples(found: _Sorted, clock: Column) -> bool:
    """Even steps of a few milliseconds, with no unit to say so."""
    step = usual_step(found.table.preview(clock))
    return clock.holds == "numbers" and not clock.unit and 1 < step <= 50 and _is_even(found, clock)


def _read_with_rate(
    found: _Sorted, column: Column, fs_hz: float, options: InputSettings
) -> Content:
    """With a rate, positive numbers are a converter's counts, or intervals counted in samples."""
    values, median = found.table.preview(column), found.median(column)
    in_samples = options.fs_hz and is_plausible(median, 1 / fs_hz) and np.all(values % 1 == 0)
    counted = replace(column, unit="samples") if in_samples else column
    if len(values) < min(_SHORTEST_SIGNAL_S * fs_hz, PREVIEW_LINES / 2):
        return _intervals(found, counted, options)
    if not shapes.wanders(values) or beats_clearly(Signal.from_array(values, fs_hz)):
        return _samples(found, options)
    if in_samples and median < _BELOW_ANY_BASELINE:
        return _intervals(found, counted, options)
    if len(values) > PREVIEW_LINES / 2 or not (in_samples or _could_be_intervals(values)):
        return _samples(found, options)
    if not options.fs_hz:  # the header names the rate of the ECG that the intervals came from
        return _intervals(found, column, options)
    raise AmbiguousInputError(
        f"no heartbeats were found in its numbers as a signal at {fs_hz:g} Hz; "
        "if they are intervals, give --unit samples or --unit ms",
        "input.unit",
        UNITS,
    )


def _intervals(found: _Sorted, column: Column, options: InputSettings) -> Content:
    return read_intervals(found.table, column, found.clocks, options)


def _samples(found: _Sorted, options: InputSettings, channel: int | None = None) -> Content:
    if not found.waves:
        raise InputError("none of its columns holds samples")
    clock, counter = next(iter(found.clocks), None), next(iter(found.counters), None)
    return replace(read_samples(found.table, found.waves, clock, counter, options), channel=channel)
