"""Signals from the columns of a table. The text is parsed once, in blocks, into a spool."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from vfctui.engine.model.arrays import Mask
from vfctui.engine.model.events import Start
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.signal import Gap, Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.content import Sampled, gaps_notice
from vfctui.formats.delimited.layout import Column
from vfctui.formats.delimited.names import VOLTAGES
from vfctui.formats.delimited.scan import GapMark, Rows, Table, stray_notice
from vfctui.formats.delimited.shapes import time_unit
from vfctui.formats.delimited.timeline import start_at_line
from vfctui.formats.delimited.waves import wave_odds, which_rate
from vfctui.formats.events import at_samples
from vfctui.formats.intervals.units import SECONDS_PER_UNIT, seconds_in
from vfctui.formats.limits import MIN_BEAT_FS_HZ, check_duration, check_rate
from vfctui.formats.signals.clock import counter_gaps, read_clock, usual_step
from vfctui.formats.signals.frames import Fetch, Frames
from vfctui.formats.spool import Spool
from vfctui.formats.zones import skipped_time_s

_TOLERATED_WANDER_S = 0.1
_SAME_RATE_WITHIN = 0.01


@dataclass
class _Stored:
    """The rows that were kept, and the stray lines that were not."""

    spool: Spool = field(default_factory=Spool)
    count: int = 0
    stray_count: int = 0
    stray_lines: list[int] = field(default_factory=list)
    stray_before: set[int] = field(default_factory=set)
    marked_s: dict[int, float] = field(default_factory=dict)
    first_line: int = 0
    events: list[tuple[int, str]] = field(default_factory=list)

    def mark(self, rows: Rows, bad: Mask, marks: list[GapMark]) -> None:
        """Take the marks of gaps among these rows out of the list."""
        while marks:
            mark = marks.pop()
            row = self.count + int(np.searchsorted(rows.lines[~bad], mark.line))
            if row and mark.before is None:
                self.marked_s[row] = self.marked_s.get(row, 0.0) + mark.duration_s

    def place(self, rows: Rows, bad: Mask, marked: list[tuple[int, str]]) -> None:
        """Find the rows of the events that were marked since the last call."""
        lines = rows.lines[~bad]
        self.events += [
            (self.count + int(lines.searchsorted(line)), name)
            for line, name in marked[len(self.events) :]
        ]

    def add(self, rows: Rows, bad: Mask) -> None:
        if not (self.count or bad.all()):
            self.first_line = int(rows.lines[~bad][0])
        self.stray_count += int(bad.sum())
        self.stray_lines = [*self.stray_lines, *rows.lines[bad][:5].tolist()][:5]
        self.stray_before.update((self.count + np.cumsum(~bad)[bad]).tolist())
        self.spool.append(rows.values[~bad].tobytes())
        self.count += int((~bad).sum())
        if self.stray_count > max(self.count, 3):
            raise InputError(
                f"most of its lines hold no sample, from line {self.stray_lines[0]} on"
            )


def read_samples(
    table: Table,
    waves: Sequence[Column],
    clock: Column | None,
    counter: Column | None,
    options: InputSettings,
) -> Sampled:
    """The rate is the user's, else the header's, else that of the times in ``clock``."""
    fs_hz = options.fs_hz or table.hints.fs_hz
    scale_s, notices = _seconds_per_tick(table, clock, fs_hz) if clock else (None, [])
    if not (fs_hz or scale_s):
        raise which_rate(max(map(table.preview, waves[:4]), key=wave_odds), options)
    timing = clock if scale_s else counter
    columns = [*waves, *([timing] if timing else [])]
    stored = _Stored()
    table.leave_triggers(waves)
    for rows in table.scan(columns):
        bad = rows.stray | np.isnan(rows.values[:, -1]) if timing else rows.stray
        stored.mark(rows, bad, table.gap_marks)
        stored.place(rows, bad, table.marked)
        stored.add(rows, bad)
    frames = Frames(stored.spool, 0, 8 * len(columns))
    fetches = [frames.channel(8 * i, "=f8") for i in range(len(columns))]
    gaps: Sequence[Gap] = ()
    if clock and scale_s:
        fs_hz, gaps, remarks = _by_clock(fetches[-1], stored.count, scale_s, clock, fs_hz)
        notices += remarks
    assert fs_hz
    start = table.hints.started_at or start_at_line(table, stored.first_line)
    if clock and clock.holds == "stamps" and gaps:
        gaps, changes = _without_summer_time(gaps, fs_hz, options.started_at or start, options)
        notices += changes
    check_rate(fs_hz)
    if counter and not scale_s:
        gaps = counter_gaps(fetches[-1], stored.count, table.hints.counter_period, fs_hz)
    lost_s = stored.marked_s | {gap.sample: gap.duration_s for gap in gaps if gap.duration_s}
    gaps = [Gap(row, lost_s.get(row, 0.0)) for row in {*lost_s, *(gap.sample for gap in gaps)}]
    check_duration(stored.count / fs_hz + sum(gap.duration_s for gap in gaps))
    notices += gaps_notice(gaps)
    if stored.stray_count:
        notices.append(stray_notice(stored.stray_count, stored.stray_lines, "sample"))
        # Whether the line replaced a sample or came between two, no interval may span it.
        known = {0, *(gap.sample for gap in gaps)}
        gaps = [*gaps, *(Gap(row, 0.0) for row in stored.stray_before - known)]
    signals = []
    for wave, label, fetch in zip(waves, wave_labels(waves), fetches, strict=False):
        signal = Signal(label, fs_hz, stored.count, fetch, _unit(wave), _full_scale(table, wave))
        signals.append(signal.with_gaps(gaps))
    notices = [*table.layout.notices, *notices]
    return Sampled(
        table.hints.format,
        tuple(signals),
        tuple(notices),
        rate_applied=True,
        started_at=start,
        events=at_samples(stored.events, fs_hz, gaps),
    )


def _without_summer_time(
    gaps: Sequence[Gap], fs_hz: float, start: Start | None, options: InputSettings
) -> tuple[list[Gap], Notices]:
    samples, lost_s = np.array([(gap.sample, gap.duration_s) for gap in gaps]).T
    before_s = (samples - 1) / fs_hz + np.cumsum(lost_s) - lost_s
    skipped_s, notices = skipped_time_s(before_s, lost_s + 2 / fs_hz, start, options.time_zone)
    left = zip(gaps, skipped_s.tolist(), strict=True)
    return [
        Gap(gap.sample, gap.duration_s - less_s)
        for gap, less_s in left
        if not less_s or gap.duration_s - less_s > _TOLERATED_WANDER_S
    ], notices


def wave_labels(waves: Sequence[Column]) -> list[str]:
    bare = (re.sub(r"\s*[(\[].*[)\]]$", "", w.name) if _unit(w) else w.name for w in waves)
    return [name or f"channel {number}" for number, name in enumerate(bare, 1)]


def _unit(wave: Column) -> str:
    return wave.unit if wave.unit in VOLTAGES else ""


def _full_scale(table: Table, wave: Column) -> tuple[float, float] | None:
    """The header's range, unless the values were converted to something else since."""
    scale = table.hints.full_scales.get(wave.position)
    return scale if scale and np.all(table.preview(wave) % 1 == 0) else None


def _seconds_per_tick(
    table: Table, clock: Column, fs_hz: float | None
) -> tuple[float | None, list[Notice]]:
    """None if the column is of no use as a clock."""
    times = table.preview(clock)
    step = usual_step(times)
    unit = time_unit(clock, times)
    if step <= 0:
        return None, []
    if seconds := seconds_in(unit):
        return seconds, []
    if fs_hz and step > 1 / MIN_BEAT_FS_HZ:
        return 1 / (step * fs_hz), []
    if step == 1 or unit == "samples":
        return None, []
    for unit in ("s", "ms", "us", "ns"):
        if step * SECONDS_PER_UNIT[unit] <= 1 / MIN_BEAT_FS_HZ:
            text = f"the times in {clock.label} were read as {unit}; if they are not, give --fs"
            return SECONDS_PER_UNIT[unit], [] if unit == "s" else [Notice("unit_assumed", text)]
    return None, []


def _by_clock(
    times: Fetch, count: int, scale_s: float, column: Column, given_hz: float | None
) -> tuple[float, Sequence[Gap], list[Notice]]:
    clock = read_clock(times, count, scale_s, wraps=column.holds == "stamps")
    notices = []
    if given_hz and abs(clock.fs_hz / given_hz - 1) > _SAME_RATE_WITHIN:
        text = (
            f"the rate of {given_hz:.6g} Hz was used, though the times in {column.label} "
            f"give {clock.fs_hz:.6g} Hz"
        )
        notices.append(Notice("rate_overridden", text))
    if clock.wander_s > _TOLERATED_WANDER_S:
        text = (
            f"the times in {column.label} stray up to {clock.wander_s:.2g} s from even steps, and"
            " the samples were taken as evenly spaced: if they were not, the intervals are wrong"
        )
        notices.append(Notice("clock_doubt", text))
    return given_hz or clock.fs_hz, clock.gaps, notices
