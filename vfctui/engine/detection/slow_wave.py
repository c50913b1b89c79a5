"""A stretch of a channel at a modest rate, with its faults marked."""

import math
from dataclasses import dataclass

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask, true_runs
from vfctui.engine.model.signal import Signal

_PIECE = 1 << 19  # input samples held at once
_OVERFLOW = 0.8  # of the converter's range: no slow wave moves so far in one sample


@dataclass(frozen=True, eq=False)
class SlowWave:
    """``values`` are all finite: where they are ``missing``, a straight line bridges them."""

    values: Floats
    missing: Mask
    start_s: float
    fs_hz: float

    def time_s(self, positions: Floats) -> Floats:
        return self.start_s + positions / self.fs_hz

    def dead_spans_s(self, missing_s: float, flat_s: float) -> Floats:
        """The stretches that are missing, or constant, for at least these times."""
        still = np.r_[False, np.diff(self.values) == 0]
        spans = [
            runs[runs[:, 1] - runs[:, 0] >= least_s * self.fs_hz]
            for runs, least_s in ((true_runs(self.missing), missing_s), (true_runs(still), flat_s))
        ]
        return self.time_s(np.concatenate(spans) - 0.5)

    def filtered(self, kernel: Floats) -> Floats:
        """Convolved with a kernel of odd length, without delay."""
        padded = np.pad(self.values - self.values[0], len(kernel) // 2, "edge")
        return np.asarray(np.convolve(padded, kernel, "valid"), dtype=np.float64)


def read_slow_wave(signal: Signal, start_s: float, end_s: float, rate_hz: float) -> SlowWave:
    """Means over blocks of samples, at ``rate_hz`` or above unless the signal is slower.

    The blocks lie on one grid, wherever the stretch starts. A wave that overflowed its converter
    and came back in at the other end is put together again.
    """
    step = max(1, int(signal.fs_hz // rate_hz))
    first = max(0, math.floor(start_s * signal.fs_hz / step))
    stop = min(math.ceil(end_s * signal.fs_hz / step), signal.n_samples // step)
    rows, last, means = max(1, _PIECE // step), math.nan, [np.empty(0)]
    for row in range(first, stop, rows):
        raw = signal.read(row * step, min(row + rows, stop) * step)
        raw, last = _unwrap(np.where(np.isfinite(raw), raw, np.nan), last, signal.full_scale)
        means.append(raw.reshape(-1, step).mean(axis=1))
    values = np.concatenate(means)
    missing = np.isnan(values)
    if missing.any():
        known = np.flatnonzero(~missing)
        values[missing] = (
            np.interp(np.flatnonzero(missing), known, values[known]) if len(known) else 0
        )
    return SlowWave(
        values, missing, (first * step + (step - 1) / 2) / signal.fs_hz, signal.fs_hz / step
    )


def _unwrap(
    raw: Floats, last: float, full_scale: tuple[float, float] | None
) -> tuple[Floats, float]:
    """Undo overflows, going on from the value ``last``; also gives the last value of this piece."""
    known = ~np.isnan(raw)
    if full_scale is None or full_scale[0] == full_scale[1] or not known.any():
        return raw, last
    period = abs(full_scale[1] - full_scale[0])
    values = raw[known]
    jumps = np.diff(values, prepend=values[0]) / period
    turns = np.cumsum(np.sign(jumps) * (np.abs(jumps) > _OVERFLOW))
    carried = 0 if math.isnan(last) else round((values[0] - last) / period)
    raw[known] = values = values - (turns + carried) * period
    return raw, float(values[-1])
