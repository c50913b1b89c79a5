"""Any ECG as the same kind of trace: about 125 Hz, from 3 to 40 Hz, without delay.

Every filter is a finite kernel applied as a matrix product. That needs numpy alone, is faster
than a recursive filter, and gives a sample the same value in whichever piece it is read.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.signal import Signal

Singles = NDArray[np.float32]

RATE_HZ = 125.0  # nominal; a trace's own rate is within 2 % of it
ROW = 32  # samples that one row of the matrix product gives
_TOP_HZ = 36.0  # half amplitude; mains at 50 Hz is 60 dB down
_BASELINE_SD_S = 0.07  # subtracting a Gaussian mean of this width halves 2.7 Hz
_PIECE = 1 << 19  # input samples held at once


def samples(duration_s: float) -> int:
    return round(duration_s * RATE_HZ)


@dataclass(frozen=True, eq=False)
class Trace:
    signal: Signal

    @cached_property
    def _step(self) -> int:
        return max(1, round(self.signal.fs_hz * ROW / RATE_HZ))

    @property
    def fs_hz(self) -> float:
        return self.signal.fs_hz * ROW / self._step

    @property
    def n_samples(self) -> int:
        return self.signal.n_samples * ROW // self._step

    @cached_property
    def _matrix(self) -> Floats:
        fs_hz, step = self.signal.fs_hz, self._step
        lag_s = np.arange(-step, 2 * step)[:, None] / fs_hz - np.arange(ROW) / self.fs_hz
        top_hz = min(_TOP_HZ, 0.38 * fs_hz)
        low = np.sinc(2 * top_hz * lag_s) * np.exp(-0.5 * (lag_s / 0.036) ** 2)
        base = np.exp(-0.5 * (lag_s / _BASELINE_SD_S) ** 2)
        return np.asarray(low / low.sum(axis=0) - base / base.sum(axis=0))

    def read(self, start: int, stop: int) -> tuple[Singles, Mask]:
        first, last = start // ROW, -(-stop // ROW)
        count = max(1, _PIECE // self._step)
        parts = [self._rows(row, min(row + count, last)) for row in range(first, last, count)]
        values = np.concatenate([part[0] for part in parts]).ravel()
        dead = np.concatenate([part[1] for part in parts])
        return values[start - first * ROW : stop - first * ROW].astype(np.float32), dead

    def _rows(self, first: int, last: int) -> tuple[Floats, Mask]:
        step, size = self._step, self.signal.n_samples
        start, stop = (first - 1) * step, (last + 1) * step
        raw = self.signal.read(start, stop)
        if not len(raw):
            return np.zeros((last - first, ROW)), np.ones(last - first, dtype=bool)
        raw = np.pad(raw, (max(-start, 0), max(stop - size, 0)), "edge")
        known = np.isfinite(raw)
        if not known.all():
            at = np.flatnonzero(known)
            raw = np.interp(np.arange(len(raw)), at, raw[at]) if len(at) else np.zeros(len(raw))
        rows, matrix = raw.reshape(-1, step), self._matrix
        out = (
            rows[:-2] @ matrix[:step] + rows[1:-1] @ matrix[step:-step] + rows[2:] @ matrix[-step:]
        )
        flat = np.ptp(rows[1:-1], axis=1) == 0
        out[flat] = 0
        return out, flat | ~known.reshape(-1, step)[1:-1].all(axis=1)
