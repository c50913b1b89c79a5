"""Whether "acceptable" means right, on five-minute windows that are analysed alone.

    python -m benchmarks.trust DATA [--tuning]

It scores the checking part of each database, unless asked for the other.
"""

import argparse
import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import median_filter
from scipy.signal import butter, sosfiltfilt

from benchmarks import people
from benchmarks.accuracy import peer_from_ecg, peer_from_intervals
from benchmarks.measure import print_table
from benchmarks.scoring import (
    TOLERANCE,
    Record,
    Window,
    hands_free_percent,
    sinus_windows,
    windows_in,
)
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.progress import no_progress
from vfctui.engine.model.recording import Recording
from vfctui.engine.model.signal import Signal
from vfctui.errors import VfctuiError
from vfctui.storage.sidecar import Sidecar
from vfctui.workflow.analysis import analyse
from vfctui.workflow.document import assemble, beat_finder
from vfctui.workflow.options import Options

MISLEADING = 0.1  # how much too high an RMSSD is
_SKIPPED, _AROUND = 1.7, 11  # a normal interval this many times the median of those around it
_OF_A_LONG_RECORD = 12
_COMPLEX_S, _MOVE_S = 0.08, 0.04  # either side of a reference mark
_FINE_HZ = 2000
_DEEP_MS = 50.0


@dataclass(frozen=True)
class Scores:
    """Percentages, but for the counts of ``windows`` and of those that ``mislead``."""

    windows: int
    mislead: int
    misleading: float
    within_5: float
    acceptable: float


def trust_windows(records: Iterable[Record]) -> list[Window]:
    """Sinus rhythm in which the reference skips no beat; of a long record, 12 evenly spread."""
    chosen = []
    for record in records:
        whole = [window for window in sinus_windows([record]) if not skips_a_beat(window)]
        chosen += spread(whole)
    return chosen


def spread(windows: list[Window], most: int = _OF_A_LONG_RECORD) -> list[Window]:
    places = np.linspace(0, len(windows) - 1, min(len(windows), most))
    return [windows[round(place)] for place in places]


def skips_a_beat(window: Window) -> bool:
    normal = window.record.normal[window.inside]
    long = window.rr_ms > _SKIPPED * median_filter(window.rr_ms, _AROUND, mode="nearest")
    return bool((long & normal[:-1] & normal[1:]).any())


def with_fine_marks(record: Record) -> Record:
    """The normal marks at their best match with the median complex, since whole samples inflate a
    small RMSSD."""
    ecg = sosfiltfilt(butter(2, 3, "high", fs=record.fs_hz, output="sos"), record.leads[0])
    trace = CubicSpline(np.arange(len(ecg)) / record.fs_hz, ecg)
    lags_s = np.arange(-_COMPLEX_S, _COMPLEX_S, 1 / record.fs_hz)
    marks_s = record.times_s[record.normal]
    for reach_s, step_s in ((_MOVE_S, 0.004), (0.008, 0.002), (0.002, 1 / _FINE_HZ)):
        usual = np.median(trace(marks_s[:, None] + lags_s), axis=0) * np.hanning(len(lags_s))
        moves_s = np.arange(-reach_s, reach_s + step_s / 2, step_s)
        fits = [trace(marks_s[:, None] + move_s + lags_s) @ usual for move_s in moves_s]
        marks_s = marks_s + moves_s[np.argmax(fits, axis=0)]
    times_s = record.times_s.copy()
    times_s[record.normal] = marks_s
    return replace(record, times_s=times_s)


def recording_of(window: Window, leads: int = 2) -> Recording:
    """The window's first ``leads``; or if there are none, its intervals without their labels."""
    record = window.record
    if not (count := min(leads, len(record.leads))):
        return Recording("window", "array", "rr", beats=Beats.from_intervals(window.rr_ms))
    signals = (Signal.from_array(window.ecg(n), record.fs_hz, f"ECG{n + 1}") for n in range(count))
    return Recording("window", "array", "ecg", tuple(signals))


def measured(recording: Recording) -> tuple[float, float, bool]:
    """SDNN and RMSSD with the default settings, and whether the result is acceptable."""
    options = Options(Path(os.devnull))
    document = assemble(None, recording, options, Sidecar(), beat_finder(no_progress))
    try:
        result = analyse(document, keys=("sdnn", "rmssd"))
    except VfctuiError:
        return np.nan, np.nan, False
    sdnn, rmssd = (result.indices[key].value or np.nan for key in ("sdnn", "rmssd"))
    return sdnn, rmssd, result.quality.acceptable


def outcome(window: Window, leads: int = 2) -> tuple[float, float, bool]:
    """The relative errors of SDNN and RMSSD, and whether the result is acceptable."""
    *found, acceptable = measured(recording_of(window, leads))
    with np.errstate(divide="ignore"):  # a short strip's marks can all be equally far apart
        return *(np.divide(found, window.truth_ms) - 1), acceptable


def scores(windows: Sequence[Window], leads: int = 2) -> Scores:
    sdnn, rmssd, acceptable = np.array([outcome(window, leads) for window in windows]).T
    mislead = int(np.sum((rmssd > MISLEADING) & (acceptable > 0)))
    within = np.mean(np.maximum(np.abs(sdnn), np.abs(rmssd)) <= TOLERANCE)
    share = mislead / max(acceptable.sum(), 1)
    return Scores(len(windows), mislead, 100 * share, 100 * within, 100 * acceptable.mean())


def peer_within_5(windows: Sequence[Window]) -> float:
    """NeuroKit2's percentage: from the first lead, or from the intervals if there is none."""
    measure = peer_from_ecg if len(windows[0].record.leads) else peer_from_intervals
    with warnings.catch_warnings(action="ignore"):
        return hands_free_percent(windows, measure)


def windows_of(data: Path, databases: Sequence[str], part: slice) -> list[Window]:
    records = [record for name in databases for record in people.records_of(data, name, part)]
    return trust_windows(with_fine_marks(one) if len(one.leads) else one for one in records)


def deep_windows(data: Path, part: slice) -> list[Window]:
    """Those of healthy people with only normal beats and an RMSSD of over 50 ms."""
    windows = sinus_windows(people.records_of(data, "nsrdb", part))
    clean = (w for w in windows if w.record.normal[w.inside].all() and not skips_a_beat(w))
    return [window for window in clean if window.truth_ms[1] > _DEEP_MS]


def fibrillating_windows(data: Path, part: slice) -> list[Window]:
    records = people.records_of(data, "afdb", part)
    return [window for one in records for window in spread(list(windows_in([one], "(AFIB")))]


def count_refused(windows: Iterable[Window]) -> int:
    return sum(not outcome(window)[2] for window in windows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tuning", action="store_true")
    arguments = parser.parse_args()
    data, part = arguments.data, people.TUNING if arguments.tuning else people.CHECKING
    rows = []
    for databases in (["svdb"], ["qtdb"], people.HEALTHY, ["chf2db"]):
        windows = windows_of(data, databases, part)
        peer = f"{peer_within_5(windows):.1f}"
        for leads in (2, 1) if len(windows[0].record.leads) else (0,):
            found = scores(windows, leads)
            shares = (f"{one:.1f}" for one in (found.misleading, found.within_5, found.acceptable))
            rows.append([", ".join(databases), leads, found.windows, found.mislead, *shares, peer])
    header = ["set", "leads", "windows", "mislead", "%", "within 5 %", "acceptable %"]
    print_table([*header, "NeuroKit2 within 5 %"], rows)
    for name, choose in (("deep healthy", deep_windows), ("fibrillating", fibrillating_windows)):
        windows = choose(data, part)
        print(f"{name} windows refused: {count_refused(windows)} of {len(windows)}")


if __name__ == "__main__":
    main()
