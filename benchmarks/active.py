"""Healthy people who cycle, breathe slowly or sleep: lists of intervals between normal beats."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.people import BOTH
from benchmarks.scoring import FEWEST_BEATS, WINDOW_S
from vfctui.engine.model.arrays import Floats, Mask

MEDITATION = ("chi", "yoga", "metron", "normal")  # "normal" are the sleepers
KINDS = ("cycling", *MEDITATION)
_JUMP_S = 0.02  # between two times, beyond their interval: the authors left a beat out there


def lists(data: Path, kind: str, part: slice = BOTH) -> Iterator[tuple[str, Floats, Floats]]:
    """Each recording's name, and the time at which each interval ends, with its length in ms."""
    folder = data / "active" / ("cycling" if kind == "cycling" else f"meditation/{kind}")
    paths = sorted(folder.glob("actes-*" if kind == "cycling" else "*"))
    chosen = list(dict.fromkeys(path.stem for path in paths))[part]
    for path in (path for path in paths if path.stem in chosen):
        if kind == "cycling":
            times_s, rr_ms, _ = np.genfromtxt(path, delimiter=",", skip_header=1).T
            yield path.name, times_s[np.isfinite(rr_ms)], rr_ms[np.isfinite(rr_ms)]
        else:
            times_s, rate_bpm = np.loadtxt(path).T
            starts = kind == "metron"  # its times are those of each interval's first beat
            yield path.name, times_s + starts * 60 / rate_bpm, 60_000 / rate_bpm


def jumps(times_s: Floats, rr_ms: Floats) -> Mask:
    """The intervals that do not begin where the one before them ends."""
    return np.r_[False, np.abs(np.diff(times_s) - rr_ms[1:] / 1000) > _JUMP_S]


def windows(
    data: Path, kind: str, part: slice = BOTH, length_s: float = WINDOW_S
) -> Iterator[tuple[str, Floats]]:
    """The consecutive stretches in which the times have no jump, each with a name."""
    for name, times_s, rr_ms in lists(data, kind, part):
        broken = jumps(times_s, rr_ms)
        for start_s in np.arange(times_s[0], times_s[-1] - length_s, length_s):
            first, last = np.searchsorted(times_s, [start_s, start_s + length_s])
            enough = last - first >= FEWEST_BEATS * length_s / WINDOW_S
            if enough and not broken[first : last + 1].any():
                yield f"{name} at {start_s:.0f} s", rr_ms[first:last]
