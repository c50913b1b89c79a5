"""The rate and the gaps of a table of samples, from its column of times or its counter."""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints
from vfctui.engine.model.signal import Gap
from vfctui.errors import InputError
from vfctui.formats.intervals.stamps import unwrap_clock
from vfctui.formats.signals.frames import Fetch

_CHUNK, _MARGIN = 1 << 17, 1 << 13
_BLOCK = 1024  # rows: several radio packets of any device
_SHORTEST_GAP_S = 0.0025  # rounding of the times can look like less, and it moves no beat by much
_SHORTEST_DELAY_S = 0.05
_SETTLED_S = 5.0  # over twice as long as a chunk of samples
_WHOLE_WITHIN = 2e-5  # finer than any recorder's crystal


@dataclass(frozen=True)
class Clock:
    """``wander_s`` is how far the times stray from even steps, beyond their own coarseness."""

    fs_hz: float
    gaps: tuple[Gap, ...]
    wander_s: float


def read_clock(times: Fetch, count: int, scale_s: float, wraps: bool) -> Clock:
    """Fit even steps to the runs between the gaps. ``wraps`` is for times of day."""
    gaps: list[Gap] = []
    products = squares = wander_s = 0.0
    for start in range(0, count, _CHUNK):
        low, stop = max(start - _MARGIN, 0), min(start + _CHUNK, count)
        values = times(low, min(stop + _MARGIN, count))
        times_s = ((unwrap_clock(values) if wraps else values) - values[0]) * scale_s
        found, coarseness_s = _find_gaps(times_s)
        own = [Gap(low + row, lost_s) for row, lost_s in found if start <= low + row < stop]
        gaps += own
        edges = np.array([gap.sample - start for gap in own], int)
        for run in np.split(times_s[start - low : stop - low], edges):
            if len(run) > 1:
                rows, centred = np.arange(len(run)) - (len(run) - 1) / 2, run - run.mean()
                product, square = float(np.sum(rows * centred)), float(np.sum(rows * rows))
                products, squares = products + product, squares + square
                off_s = np.percentile(np.abs(centred - rows * products / squares), 90)
                wander_s = max(wander_s, float(off_s) - coarseness_s)
    if not products > 0:
        raise InputError(
            "its times do not advance, so they give no sampling rate: give it with --fs"
        )
    fs_hz = squares / products
    whole = abs(fs_hz - np.rint(fs_hz)) < _WHOLE_WITHIN * fs_hz
    return Clock(float(np.rint(fs_hz)) if whole else fs_hz, tuple(gaps), wander_s)


def usual_step(times: Floats) -> float:
    """The step from row to row, also where times are rounded or shared by a packet."""
    reach = max(min(_BLOCK, len(times) // 8), 1)
    steps = np.diff(times)
    median = float(np.median(steps)) if len(steps) else 0.0
    if median > 0 and np.mean(np.abs(steps - median) < 0.01 * median) > 0.9:
        return median
    return float(np.median(times[reach:] - times[:-reach])) / reach if len(steps) else 0.0


def _find_gaps(times_s: Floats) -> tuple[list[tuple[int, float]], float]:
    """``(row, seconds lost before it)`` pairs, and the largest step that is usual."""
    steps_s, step_s = np.diff(times_s), usual_step(times_s)
    if step_s <= 0:
        return [], 0.0
    if np.mean(steps_s < 0.5 * step_s) < 0.001:  # each sample has its own time
        limit_s = step_s + max(0.75 * step_s, _SHORTEST_GAP_S)
        rows = np.flatnonzero((steps_s > limit_s) | (steps_s < -limit_s))
        if np.any(steps_s[rows] < 0):
            return _lasting_jumps(times_s, rows + 1, step_s, limit_s), step_s
        return [(int(row) + 1, steps_s[row] - step_s) for row in rows], step_s
    size = max(min(_BLOCK, len(steps_s) // 8), 1)
    largest_s = steps_s[: len(steps_s) // size * size].reshape(-1, size).max(axis=1)
    coarseness_s = max(float(np.percentile(largest_s, 25)), step_s)
    return _lasting_delays(times_s, step_s, coarseness_s), coarseness_s


def _lasting_jumps(
    times_s: Floats, rows: Ints, step_s: float, limit_s: float
) -> list[tuple[int, float]]:
    """Of the jumps before these rows, those that stay. A chunk that was stamped late or early
    makes one jump and then another back."""
    delay_s, reach = times_s - step_s * np.arange(len(times_s)), int(_SETTLED_S / step_s) + 1
    found = []
    for row in rows.tolist():
        own_s = delay_s[row] - delay_s[row - 1]
        change_s = np.median(delay_s[row : row + reach]) - np.median(
            delay_s[max(row - reach, 0) : row]
        )
        stays = change_s / own_s > 0.5 and row + min(reach, 8) < len(times_s)
        if stays and abs(change_s) > limit_s - step_s:
            found.append((row, max(float(own_s), 0.0)))
            delay_s[row:] -= own_s
    return found


def _lasting_delays(times_s: Floats, step_s: float, coarseness_s: float) -> list[tuple[int, float]]:
    """Arrival times lag and catch up; samples are lost only where the least delay rises."""
    steps_s, delay_s = np.diff(times_s), times_s - step_s * np.arange(len(times_s))
    enough_s = max(0.75 * coarseness_s, _SHORTEST_DELAY_S)
    reach = int(min(3 * coarseness_s / step_s, _MARGIN)) + 32
    found, since = [], 0
    for row in (np.flatnonzero(np.abs(steps_s) > max(1.5 * coarseness_s, enough_s)) + 1).tolist():
        ahead = reach + int(min(abs(steps_s[row - 1]) / step_s, _MARGIN))
        change_s = delay_s[row : row + ahead].min() - delay_s[max(row - reach, since) : row].min()
        if change_s > enough_s or (steps_s[row - 1] < 0 and change_s < -max(enough_s, 1.0)):
            found.append((row, max(float(change_s), 0.0)))
            since = row
    return found


def counter_gaps(counts: Fetch, count: int, period: int, fs_hz: float) -> tuple[Gap, ...]:
    """Where a counter of samples skips. It starts again after ``period``, unless that is 0."""
    gaps: list[Gap] = []
    for start in range(1, count, _CHUNK):
        values = counts(start - 1, min(start + _CHUNK, count))
        skipped = np.diff(values) - 1
        skipped = skipped % period if period else np.where(values[1:] > 1, skipped, 0)
        rows = np.flatnonzero(np.abs(skipped) >= 1)
        if len(rows) > max(0.05 * len(skipped), 3):  # it counts something else
            return ()
        gaps += [Gap(start + int(row), max(skipped[row], 0) / fs_hz) for row in rows]
    return tuple(gaps)
