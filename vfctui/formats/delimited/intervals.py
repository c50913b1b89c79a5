"""Intervals or beat times from the columns of a table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.beats import Flag
from vfctui.engine.model.notices import Doubt, Notice
from vfctui.engine.model.summary import Kind
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.content import Timed, heart_of
from vfctui.formats.dates import later
from vfctui.formats.delimited.layout import Column
from vfctui.formats.delimited.names import Meaning
from vfctui.formats.delimited.scan import Rows, Table, stray_notice
from vfctui.formats.delimited.shapes import (
    epoch_unit,
    is_flag_column,
    is_whole,
    steps_by,
    time_unit,
)
from vfctui.formats.delimited.timeline import marked_events, start_at_line
from vfctui.formats.intervals import build, labels, stamps, units
from vfctui.formats.limits import MIN_BEAT_FS_HZ, check_beats, check_duration
from vfctui.formats.summaries import unnamed_at_end
from vfctui.formats.zones import skipped_time_s
from vfctui.text import plural

_MAX_STRAY_SHARE = 0.5
_MARKS = (Meaning.BAD, Meaning.OFFLINE, Meaning.FOLLOWS)


class _Columns:
    """All rows of some columns."""

    def __init__(self, table: Table, main: Column, others: Sequence[Column]) -> None:
        self._table, self._columns = table, [main, *others]
        first = table.columns[0]  # where a row of totals says what it is
        if first.holds == "numbers" and first.position not in (c.position for c in self._columns):
            self._columns.append(first)
        parts, count = [], 0
        for part in table.scan(self._columns):
            check_beats(count := count + len(part.lines))
            parts.append(part)
        self.rows = Rows.join(parts)
        self.notices = list(table.layout.notices)
        if len(table.columns) == 1 and _starts_with_count(table, self.rows.values[:, 0]):
            count = int(self.rows.values[0, 0])
            text = f"the first number, {count}, was taken as the count of the rest"
            self.notices.append(Notice("layout_assumed", text))
            self.keep(np.arange(len(self.rows.lines)) > 0)

    def __getitem__(self, column: Column) -> Floats:
        return self.rows.values[:, self._columns.index(column)]

    def times(self, clock: Column, which: Mask, options: InputSettings) -> Floats:
        """Those of some rows. Stamps run on evenly through midnight and summer time."""
        if clock.holds != "stamps" or not which.any():
            return self[clock][which]
        times_s = stamps.unwrap_clock(self[clock][which])
        start = start_at_line(self._table, int(self.rows.lines[which][0]))
        skipped_s, notices = skipped_time_s(
            times_s[:-1] - times_s[0],
            np.diff(times_s),
            options.started_at or start,
            options.time_zone,
        )
        self.notices += notices
        return np.asarray(times_s - np.r_[0, np.cumsum(skipped_s)])

    def keep(self, which: Mask) -> None:
        self.rows = Rows(self.rows.values[which], self.rows.lines[which], self.rows.stray[which])

    def skip(self, bad: Mask, what: str) -> Mask:
        """Drop and report the bad rows; gives, for the others, whether one lay just above."""
        if np.mean(bad) > _MAX_STRAY_SHARE and np.count_nonzero(bad) > 3:
            first = self.rows.lines[bad][0]
            raise InputError(f"most of its lines hold no {what}, beginning with line {first}")
        if bad.any():
            self.notices.append(stray_notice(int(bad.sum()), self.rows.lines[bad].tolist(), what))
        self.keep(~bad)
        return build.breaks_after(~bad)


def _starts_with_count(table: Table, values: Floats) -> bool:
    first, rest = values[0], values[1:]
    if first < 3 or first not in (len(rest), np.count_nonzero(rest > 0)):
        return False
    return "." not in table.first_line or not np.any(np.abs(rest[:10] - first) < 0.3 * first)


def read_intervals(
    table: Table, column: Column, clocks: Sequence[Column], options: InputSettings
) -> Timed:
    """The intervals in ``column``; any of the ``clocks`` may reveal gaps between them."""
    if column.unit == "samples":
        options = replace(options, fs_hz=options.fs_hz or table.hints.fs_hz)
    marks = _mark_columns(table, [column, *clocks])
    data = _Columns(table, column, [*clocks, *marks])
    if column.filled < 0.5:  # intervals beside samples, noted only where a beat falls
        data.keep(~np.isnan(data[column]) | data.rows.stray)
    good = build.are_intervals(data[column])
    declared = column.unit or _unit_by_clock(data, column, clocks, good)
    unit = units.choose_unit(float(np.median(data[column][good])), declared, options)
    good &= ~unnamed_at_end(data[column], good)
    good &= ~_false_ends(data[column] * unit.seconds, good, table.ends_abruptly)
    broken = data.skip(~good, "interval")
    rr_s = data[column] * unit.seconds
    check_duration(rr_s.sum())
    lost_s = _lost_by_stamps(data, clocks, rr_s, options)
    for line, duration_s, before in table.gap_marks:
        row = np.searchsorted(data.rows.lines, line) if before is None else before - 1
        if 0 < row < len(rr_s):
            lost_s[row], broken[row] = lost_s[row] + duration_s, True
    given = build.Intervals(rr_s, lost_s, broken, _label_numbers(data, marks))
    for mark_column in marks:
        given = _with_mark(given, mark_column.meaning, data[mark_column])
    beats, remarks = build.beats_of_intervals(given)
    kind: Kind = "ppi" if column.meaning is Meaning.PULSE_INTERVAL else "rr"
    notices = (*data.notices, *unit.notices, *remarks)
    # A row's stamp, like its label, belongs to the beat that ends its interval.
    start = later(start_at_line(table, int(data.rows.lines[0])), -rr_s[0]) or table.hints.started_at
    if table.hints.format == "empatica" and clocks:  # whose times count from its header's
        start = later(start, data[clocks[0]][0] - rr_s[0])
    events = marked_events(table, data.rows.lines, np.cumsum(rr_s + lost_s))
    return Timed(
        table.hints.format,
        beats,
        unit.name,
        kind,
        notices,
        unit.obeyed | {"channel"},
        started_at=start,
        events=events,
    )


def _unit_by_clock(data: _Columns, column: Column, clocks: Sequence[Column], good: Mask) -> str:
    """The ticks that intervals are counted in, if the times of their beats show that they are."""
    for clock in clocks:
        known = good & ~np.isnan(data[clock])
        times, values = data[clock][known], data[column][known]
        seconds = units.seconds_in(time_unit(clock, times))
        if seconds and len(times) > 10 and steps_by(times, values):
            fs_hz = np.median(values[1:]) / np.median(np.diff(times)) / seconds
            if 50 < fs_hz < 100_000 and abs(fs_hz / 1000 - 1) > 0.1:
                paces = values[1:] / np.maximum(np.diff(times) * seconds, 1e-9)
                return f"1/{np.median(paces):.0f}"
    return ""


def _false_ends(rr_s: Floats, good: Mask, ends_abruptly: bool) -> Mask:
    """A count above the list, a total below it, or a last number cut off in its digits."""
    false = np.zeros(len(rr_s), dtype=bool)
    if np.count_nonzero(good) > 2:
        false[[0, -1]] = rr_s[[0, -1]] > max(build.LONGEST_INTERVAL_S, 20 * np.median(rr_s[good]))
        false[-1] |= ends_abruptly and rr_s[-1] < 0.2 * np.median(rr_s[good])
    return false


def _mark_columns(table: Table, taken: Sequence[Column]) -> list[Column]:
    """The columns that say something about each beat."""
    marks = []
    for column in table.columns:
        if column in taken or column.holds not in ("text", "numbers"):
            continue
        named, width = column.meaning is Meaning.LABEL, len(table.columns)
        if column.meaning in _MARKS:
            marks.append(column)
        elif column.holds == "text":
            likely = named or not column.name or width == 2
            marks += [column] if likely and labels.is_label_column(table.preview(column)) else []
        elif named or (not column.name and width <= 3):
            marks += [column] if is_flag_column(table.preview(column)) else []
    return marks


def _label_numbers(data: _Columns, marks: Sequence[Column]) -> Floats:
    numbers = np.full(len(data.rows.lines), float(labels.UNKNOWN))
    for column in marks:
        values = data[column]
        if column.meaning is Meaning.BAD:
            numbers[_is_set(values)] = labels.ARTEFACT
        elif column.meaning in (Meaning.LABEL, Meaning.UNKNOWN):
            if column.holds == "numbers":  # flags have no standard beyond 0 for normal
                values = np.where(_is_set(values), labels.ARTEFACT, labels.UNKNOWN)
            numbers = np.where(numbers == labels.UNKNOWN, values, numbers)
    if marked := np.count_nonzero((numbers > labels.NORMAL) & (numbers < labels.NO_BEAT)):
        text = f"the file marks {plural(int(marked), 'beat')} as not normal"
        data.notices.append(Notice("labels_in_file", text))
    return numbers


def _is_set(values: Floats) -> Mask:
    return np.asarray((values > 0) & (values != labels.UNKNOWN))


def _with_mark(given: build.Intervals, meaning: Meaning, values: Floats) -> build.Intervals:
    if meaning is Meaning.FOLLOWS:
        return replace(given, broken=given.broken | (values == 0))
    online = ~_is_set(values)
    if meaning is not Meaning.OFFLINE or not online.any():
        return given
    lost_s = np.diff(np.cumsum(given.lost_s + given.rr_s * ~online)[online], prepend=0.0)
    return build.Intervals(given.rr_s[online], lost_s, given.broken[online], given.labels[online])


def _lost_by_stamps(
    data: _Columns, clocks: Sequence[Column], rr_s: Floats, options: InputSettings
) -> Floats:
    """By the clock that reveals most: another may be no more than the sum of the intervals."""
    lost_s, notices = np.zeros(len(rr_s)), []
    for clock in clocks:
        known = ~np.isnan(data[clock])
        if np.count_nonzero(known) < 2:
            continue
        own_s = np.diff(np.cumsum(rr_s)[known], prepend=0.0)  # with those that have no stamp
        values = data.times(clock, known, options)
        if len(values) > 10 and np.mean(np.diff(values) < 0) > 0.5 and values[-1] < values[0]:
            raise InputError("its rows run from the newest to the oldest: sort them by time")
        scale_s = stamps.scale_of_stamps(values, own_s) or _declared_s(clock, values, options)
        _check_not_resampled(values * (scale_s or 1.0), own_s)
        if (
            scale_s is None
            and not steps_by(values, own_s)
            and stamps.scale_of_stamps(2 * values, own_s)
        ):
            notices.append(stamps.repeats_notice(2))
            continue
        step = float(np.median(np.diff(values)))
        if (
            scale_s is None
            and not options.unit
            and 1 / MIN_BEAT_FS_HZ < step < np.median(own_s) / 2
        ):
            text = (
                f"the times in {clock.label} advance much faster than heartbeats, as those of "
                "samples do: give --fs if the numbers are samples, or --unit if they are intervals"
            )
            notices.append(Notice("unit_doubt", text))
            continue
        if scale_s is None or values[-1] <= values[0]:
            text = f"the times in {clock.label} do not fit the intervals and were ignored"
            notices.append(Notice("clock_doubt", text))
            continue
        stamps_s = (values - values[0]) * scale_s
        only_counts = len(values) > 2 and np.ptp(np.diff(values)) == 0
        found_s = np.zeros(len(own_s)) if only_counts else stamps.lost_time_s(stamps_s, own_s)
        notices += stamps.disagreement(stamps_s, own_s, found_s, bool(options.unit))
        if found_s.sum() > lost_s.sum():
            lost_s[:], lost_s[known] = 0.0, found_s
    data.notices += sorted(notices, key=lambda notice: not notice.spoils)[:1]
    return lost_s


def _declared_s(clock: Column, values: Floats, options: InputSettings) -> float | None:
    unit = time_unit(clock, values)
    if unit == "samples" and options.fs_hz:
        return 1 / options.fs_hz
    return units.seconds_in(unit)


def _check_not_resampled(stamps_s: Floats, rr_s: Floats) -> None:
    steps_s = np.diff(stamps_s)
    even = len(steps_s) > 10 and np.ptp(steps_s) < 0.05 * steps_s[0]
    if even and np.ptp(rr_s) > 0 and steps_s[0] < 0.7 * np.median(rr_s):
        raise InputError(
            f"it has a row every {steps_s[0]:.4g} s, not one for each beat: "
            "HRV needs the intervals as they were before resampling"
        )


def read_beat_times(table: Table, column: Column, options: InputSettings) -> Timed:
    marks = _mark_columns(table, [column])
    data = _Columns(table, column, marks)
    for mark in marks:
        if mark.holds == "text":
            data.keep(data[mark] != labels.NO_BEAT)
    broken = data.skip(np.isnan(data[column]) | _out_of_place(data[column]), "beat time")
    times = data.times(column, np.ones(len(data.rows.lines), dtype=bool), options)
    steps = np.diff(times)
    if not len(steps):
        raise InputError("it holds no intervals")
    if np.any(steps <= 0):
        line = data.rows.lines[1:][steps <= 0][0]
        raise InputError(f"its beat times go backwards at line {line}")
    whole = bool(np.all(times == np.rint(times)))
    if whole and np.median(steps) < 10 and not (options.unit or "." in table.first_line):
        raise InputError("its times are whole seconds or a count, which is too coarse for HRV")
    unit = _unit_of_times(column, times, options, table.hints.fs_hz)
    if column.holds == "stamps" or epoch_unit(times):
        text = (
            "the time stamps were taken as those of the beats; arrival times would give wrong HRV"
        )
        data.notices.append(Notice("clock_doubt", text))
    # A skipped line may have been a beat.
    hides_beat = broken & np.r_[False, steps > 1.5 * np.median(steps)]
    flags = np.where(hides_beat, Flag.GAP, broken * Flag.BREAK).astype(np.uint8)
    numbers = _label_numbers(data, marks)
    beats, remarks = build.beats_of_times((times - times[0]) * unit.seconds, numbers, flags)
    notices = (*data.notices, *unit.notices, *remarks)
    name = "beat-times" if table.hints.format == "text" else table.hints.format
    start = start_at_line(table, int(data.rows.lines[0]))
    start = start or later(table.hints.started_at, times[0] * unit.seconds)
    events = marked_events(table, data.rows.lines, beats.times_s)
    return Timed(
        name,
        beats,
        unit.name,
        "rr",
        notices,
        unit.obeyed | {"channel"},
        started_at=start,
        events=events,
    )


def _out_of_place(times: Floats) -> Mask:
    """A time that repeats, or the one time that does not lie between its rising neighbours."""
    known = np.flatnonzero(~np.isnan(times))
    values, bad = times[known], np.zeros(len(times), dtype=bool)
    padded = np.r_[-np.inf, -np.inf, values, np.inf, np.inf]
    earlier, before, after, later = padded[:-4], padded[1:-3], padded[3:-1], padded[4:]
    too_late = (before < after) & (values > after) & ((values > later) | np.isinf(later))
    too_early = (before < after) & (values < before) & (values <= earlier)
    bad[known] = (values == before) | too_early | (too_late & ~np.r_[too_early[1:], False])
    return bad


def _unit_of_times(
    column: Column, times: Floats, options: InputSettings, header_hz: float | None
) -> units.Unit:
    """Whole numbers are ms or sample numbers, and only the rate that each gives can tell."""
    step, heart = float(np.median(np.diff(times))), heart_of(options)
    with_rate = replace(options, fs_hz=options.fs_hz or header_hz)
    if options.unit and column.holds == "numbers":
        return units.named_unit(options.unit, with_rate, step)
    declared = time_unit(column, times)
    if declared or step < 10 or not is_whole(times):
        return units.choose_unit(step, declared, replace(with_rate, unit=None))
    low, high = heart.usual_bpm
    likely_as_ms = low <= 60_000 / step <= high
    by_header = header_hz and units.can_last(60 * header_hz / step, heart)
    if (
        options.fs_hz
        or not units.is_plausible(step, 1e-3, heart)
        or (by_header and not likely_as_ms)
    ):
        return units.named_unit("samples", with_rate, step)
    notice: Notice
    if not likely_as_ms:
        notice = units.ms_doubt("sample numbers", "--fs", step, options)
    elif header_hz and header_hz != 1000 and low <= 60 * header_hz / step <= high:
        text = (
            f"its beat times were read as ms, but may count samples at its {header_hz:g} Hz: "
            "give --unit ms or --unit samples"
        )
        notice = Doubt("unit_doubt", text).settled_by(
            *({"input.unit": u} for u in ("ms", "samples"))
        )
    else:
        text = "the beat times were read as ms; if they are sample numbers, give --fs"
        notice = Notice("unit_assumed", text)
    return units.Unit("ms", units.SECONDS_PER_UNIT["ms"], (notice,))
