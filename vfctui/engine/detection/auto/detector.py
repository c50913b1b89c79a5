"""The detector that needs no setting.

The signal is searched in chunks, several at once. Each is read with a margin wider than anything
that a decision looks at, and all windows lie on one grid, so the chunks leave no mark on the beats.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from vfctui.engine.cores import on_cores
from vfctui.engine.detection.auto.bursts import LEVEL_ROWS
from vfctui.engine.detection.auto.fiducial import fiducial_offsets
from vfctui.engine.detection.auto.labels import label
from vfctui.engine.detection.auto.search import search
from vfctui.engine.detection.auto.templates import BLOCK
from vfctui.engine.detection.auto.trace import LOWEST_FS_HZ, ROW, Records, Singles, Trace
from vfctui.engine.detection.auto.unusable import (
    calibration_spans,
    clipped_rows,
    dead_spans,
    noisy_beats,
    only_noise,
    unusable_spans,
)
from vfctui.engine.model.arrays import Floats, Mask, overlaps, true_runs
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.signal import Signal

_BLOCK_ROWS = BLOCK // ROW
_CHUNK_BLOCKS = 146  # an hour
_MARGIN_BLOCKS = 5  # 2 minutes
_MOST_THREADS = 2  # each holds a chunk in memory, and more would mostly wait for Python
_ROOM_S = 0.05  # half a complex: nearer than this to an end of the recording, it is not whole
_SOUND = 0.4  # a misfit that noise seldom gets under
_RECOGNISABLE = 0.8  # correlation with the template
_FAINT = 0.15  # of the usual height


@dataclass(frozen=True, eq=False)
class _Searched:
    """Beats, the template of each block, and whether each row is missing, flat or clipped."""

    beats: Records
    templates: Singles
    faults: Mask


def detect_auto(
    signal: Signal,
    progress: Progress = no_progress,
    *,
    second: Signal | None = None,
    chunk_blocks: int = _CHUNK_BLOCKS,
    labelled: bool = True,
) -> Beats:
    """Every beat, timed below one sample and labelled, with the unusable stretches.

    ``second`` is another lead at the same rate, which helps to find and to label the beats.
    """
    if measured := measure_beats(signal, progress, second, chunk_blocks, labelled):
        found, fs_hz, unusable_s = measured
        return (
            label(*measured) if labelled else Beats.at(found["at"] / fs_hz, unusable_s=unusable_s)
        )
    return Beats.at([], unusable_s=[0, signal.duration_s], labelled=True)


def measure_beats(
    signal: Signal,
    progress: Progress = no_progress,
    second: Signal | None = None,
    chunk_blocks: int = _CHUNK_BLOCKS,
    fine: bool = True,
) -> tuple[Records, float, Floats] | None:
    """A record for each beat, the rate of its samples, and the unusable stretches."""
    if signal.fs_hz < LOWEST_FS_HZ or signal.n_samples < 2:
        return None
    trace = Trace(signal)
    chunk = partial(_chunk, trace, Trace(second) if second else None, fine, chunk_blocks)
    searched = _search_all(chunk, range(0, -(-trace.n_rows // _BLOCK_ROWS), chunk_blocks), progress)
    found, dead_s = _in_live_signal(searched, trace)
    found = _on_one_point(found, searched.templates, trace)
    noisy = noisy_beats(found["at"] / trace.fs_hz, found)
    if only_noise(found, noisy):
        return None
    # With a lead off, the search ends up among peaks far too small to be this heart's.
    real = ~noisy | (found["height"] > _FAINT * np.median(found["height"][~noisy | noisy.all()]))
    spans_s = unusable_spans(
        found["at"][real] / trace.fs_hz, noisy[real], dead_s, signal.duration_s
    )
    return found[real], trace.fs_hz, spans_s


def _on_one_point(found: Records, templates: Singles, trace: Trace) -> Records:
    """The whole beats, moved to the recording's fiducial point.

    Two peaks may thereby land on one complex, and then the first stays. Whether a beat is timed
    there or at its apex, the beats are in order.
    """
    sound = np.bincount(found["block"][found["misfit"] < _SOUND], minlength=len(templates)) > 0
    found["at"] += fiducial_offsets(templates, sound)[found["block"]]
    earliest_s, latest_s = np.sort([found["at"], found["apex"]], axis=0) / trace.fs_hz
    before_s = np.maximum.accumulate(np.r_[0.0, latest_s])[:-1]
    whole = (earliest_s > before_s + _ROOM_S) & (latest_s < trace.signal.duration_s - _ROOM_S)
    return np.asarray(found[whole])


def _in_live_signal(searched: _Searched, trace: Trace) -> tuple[Records, Floats]:
    """The beats, less the steps in and around the dead stretches; and those stretches."""
    times_s = searched.beats["at"] / trace.fs_hz
    missing_s, flat_s, clipped_s = (
        true_runs(rows).astype(np.float64) * trace.row_s for rows in searched.faults.T
    )
    dead_s = dead_spans(times_s, missing_s, flat_s, clipped_s)
    step = overlaps(times_s, times_s, dead_s) & (searched.beats["likeness"] < _RECOGNISABLE)
    calibrating = overlaps(dead_s[:, 0], dead_s[:, 1], calibration_spans(clipped_s))
    step |= overlaps(times_s, times_s, dead_s[calibrating])
    return searched.beats[~step], dead_s


def _search_all(chunk: Callable[[int], _Searched], firsts: range, progress: Progress) -> _Searched:
    parts = []
    with closing(on_cores(chunk, firsts, _MOST_THREADS)) as results:
        for part in results:
            parts.append(part)
            progress(len(parts) / len(firsts))
    return _Searched(
        np.concatenate([part.beats for part in parts]),
        np.concatenate([part.templates for part in parts]),
        np.concatenate([part.faults for part in parts]),
    )


def _chunk(trace: Trace, second: Trace | None, fine: bool, count: int, first: int) -> _Searched:
    """What is found in ``count`` blocks from ``first``."""
    start, last = max(first - _MARGIN_BLOCKS, 0), first + count
    end_row = min((last + _MARGIN_BLOCKS) * _BLOCK_ROWS, trace.n_rows + -trace.n_rows % LEVEL_ROWS)
    stretch = trace.read(start * _BLOCK_ROWS, end_row)
    other = second and second.read(start * _BLOCK_ROWS, end_row)
    found, raw = search(stretch, other.values if other else None, fine), stretch.raw
    beats = found.beats
    beats["block"] += start
    beats["at"] += start * BLOCK
    beats["apex"] += start * BLOCK
    beats["height"] *= stretch.scale
    beats["second"]["height"] *= other.scale if other else 0
    faults = np.column_stack([raw["missing"], raw["low"] == raw["high"], clipped_rows(raw)])
    return _Searched(
        beats[(beats["block"] >= first) & (beats["block"] < last)],
        found.templates[first - start : last - start],
        faults[(first - start) * _BLOCK_ROWS : (last - start) * _BLOCK_ROWS],
    )
