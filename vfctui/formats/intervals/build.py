"""From a device's intervals or beat times to beats on a clock that starts at zero."""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.model.arrays import Bytes, Floats, Mask
from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.notices import Notice, Notices
from vfctui.errors import InputError
from vfctui.formats.content import lost_time_notice
from vfctui.formats.intervals import labels
from vfctui.formats.intervals.units import positive_median
from vfctui.formats.limits import check_beats, check_duration
from vfctui.text import plural

LONGEST_INTERVAL_S = 66.0  # above all that a device can store in 16 bits of milliseconds
_SHORTEST_SHARE = 0.02  # of the median: a zero, or a number that lost its digits
_GRID_HZ = 2**20
_REPEATS, _FEWEST_RUNS = (2, 3, 4), 15


@dataclass(frozen=True)
class Intervals:
    """Intervals in file order, each with what the file says about it.

    ``lost_s`` is the time lost before each, ``broken`` says that it does not follow the one before
    though no time is known to be lost, and ``labels`` are those of the beats that end them.
    """

    rr_s: Floats
    lost_s: Floats
    broken: Mask
    labels: Floats


def are_intervals(values: Floats) -> Mask:
    """Which values, in any unit, can be the time between two beats at all."""
    if not (median := positive_median(values)):
        raise InputError("it holds no intervals")
    return np.asarray(values > _SHORTEST_SHARE * median)


def breaks_after(kept: Mask) -> Mask:
    """For each kept value, whether one was skipped just before it."""
    return np.asarray(np.diff(np.flatnonzero(kept), prepend=-1) > 1)


def beats_of_values(rr_s: Floats, lost_s: Floats | None = None) -> tuple[Beats, Notices]:
    """The beats of a plain list, whose zeros and unreadable values are skipped and counted."""
    kept = are_intervals(rr_s)
    so_far_s = np.zeros(len(rr_s)) if lost_s is None else np.cumsum(lost_s)
    unlabelled = np.full(np.count_nonzero(kept), float(labels.UNKNOWN))
    beats, notices = beats_of_intervals(
        Intervals(rr_s[kept], np.diff(so_far_s[kept], prepend=0.0), breaks_after(kept), unlabelled)
    )
    if skipped := int(np.count_nonzero(~kept)):
        text = f"skipped {plural(skipped, 'value')} that cannot be an interval"
        notices = (Notice("skipped_lines", text), *notices)
    return beats, notices


def beats_of_intervals(given: Intervals) -> tuple[Beats, Notices]:
    """Lost time gets a beat of its own at its end, so that every interval keeps its length."""
    count = len(given.rr_s)
    lost_s = np.r_[0.0, given.lost_s[1:]]
    resumes = lost_s > 0
    ends = np.arange(1, count + 1) + np.cumsum(resumes)
    steps_s = np.zeros(ends[-1] + 1)
    steps_s[ends], steps_s[ends[resumes] - 1] = given.rr_s, lost_s[resumes]
    flags = np.zeros(len(steps_s), dtype=np.uint8)
    flags[ends[resumes] - 1] = Flag.GAP
    flags[ends[given.broken & ~resumes] - 1] |= Flag.BREAK
    numbers = np.full(len(steps_s), float(labels.NORMAL))
    numbers[ends] = given.labels
    # The coarse parts add up exactly, so no error builds up. Windows has no wider float for that.
    coarse_s = np.rint(steps_s * _GRID_HZ) / _GRID_HZ
    times_s = np.cumsum(coarse_s) + np.cumsum(steps_s - coarse_s)
    return beats_of_times(times_s, numbers, flags)


def beats_of_times(times_s: Floats, numbers: Floats, flags: Bytes) -> tuple[Beats, Notices]:
    """Beats at rising times, with the label ``numbers`` and the flags that the file gives."""
    if len(times_s) < 2:
        raise InputError("it holds no intervals")
    check_beats(len(times_s))
    check_duration(times_s[-1] - times_s[0])
    codes, own_flags = labels.codes_and_flags(numbers)
    too_long = np.diff(times_s, prepend=times_s[0]) > LONGEST_INTERVAL_S
    flags = flags | own_flags | (too_long * Flag.GAP).astype(np.uint8)
    labelled = labels.classifies_every_beat(numbers)
    beats = Beats.at(times_s - times_s[0], codes, flags, labelled=labelled)
    return beats, _remarks(beats)


def _remarks(beats: Beats) -> Notices:
    gaps = beats.flagged(Flag.GAP)[1:]
    if gaps.all():
        raise InputError(f"its beats lie over {LONGEST_INTERVAL_S:.0f} s apart: check the unit")
    lost = lost_time_notice(int(gaps.sum()), beats.rr_ms[gaps].sum() / 1000)
    return lost + _repeats(beats.rr_ms[~gaps])


def _repeats(rr_ms: Floats) -> Notices:
    """A log that holds each interval twice or more; a pacemaker's runs have any length."""
    changes = np.flatnonzero(np.abs(np.diff(rr_ms)) > 1e-3)
    runs = np.diff(changes)
    for times in _REPEATS if len(runs) >= _FEWEST_RUNS else ():
        if np.mean(runs % times == 0) > 0.9 and np.mean(runs == times) > 0.5:
            text = f"nearly every interval stands {times} times in a row: keep one of each"
            return (Notice("repeated_intervals", text),)
    return ()
