"""Any ECG as the same kind of trace: about 125 Hz, from 3 to 36 Hz, without delay.

Every filter is a finite kernel applied as a matrix product. That needs numpy alone, is faster
than a recursive filter, and gives a sample the same value in whichever piece it is read.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.signal import Signal

Singles = NDArray[np.float32]
Records = NDArray[np.void]

RATE_HZ = 125.0  # nominal; a trace's own rate is within a few percent of it
ROW = 32  # samples that one row of the matrix product gives: a quarter of a second
LOWEST_FS_HZ = 40.0  # below this no QRS complex is left
_TOP_HZ = 36.0  # half amplitude
_TOP_SHARE = 0.38  # of a low sampling rate, clear of its images
_EDGE_SD_S = 0.036  # of the low-pass kernel's window, which puts 50 Hz mains 60 dB down
_BASELINE_SD_S = 0.07  # subtracting a Gaussian mean of this width halves 2.7 Hz
_LEAK = 0.002  # of a wave outside the band, with the kernels cut off as they are
_PIECE = 1 << 16  # input samples held at once
_LARGEST = 1e100  # beyond this a sample is damage, and its square would overflow
_HEADROOM = 1e4  # times the usual height; taller glitches are cut, for single precision

# What the samples of one row were before any filter. ``plateau`` is the highest or the lowest
# value if the signal stays on it for half the row, and otherwise NaN.
RAW_ROW = np.dtype(
    [("missing", np.bool_), *((name, np.float64) for name in ("low", "high", "mean", "plateau"))]
)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some rows of a trace: ``values`` times ``scale`` is in the signal's unit."""

    values: Singles
    scale: float
    raw: Records

    @property
    def leak(self) -> Singles:
        """For each row, the height of what the filters may let through of hum and slow waves."""
        ranges = np.minimum((self.raw["high"] - self.raw["low"]) / self.scale, _HEADROOM)
        beyond = len(self.values) // ROW - len(ranges)
        return np.pad(_LEAK * ranges, (0, beyond), "edge").astype(np.float32)


@dataclass(frozen=True, eq=False)
class Trace:
    signal: Signal

    @property
    def _step(self) -> int:
        """Samples of the signal in a row."""
        return max(1, round(self.signal.fs_hz * ROW / RATE_HZ))

    @property
    def fs_hz(self) -> float:
        return self.signal.fs_hz * ROW / self._step

    @property
    def row_s(self) -> float:
        return ROW / self.fs_hz

    @property
    def n_rows(self) -> int:
        return -(-self.signal.n_samples // self._step)

    def read(self, first: int, last: int) -> Stretch:
        """The rows from ``first`` up to ``last``, of which there must be some in the signal."""
        count, end = max(8, _PIECE // self._step), min(last, self.n_rows)
        values, raw = np.zeros((last - first, ROW)), np.empty(end - first, dtype=RAW_ROW)
        for row in range(first, end, count):
            part = slice(row - first, min(row + count, end) - first)
            values[part], raw[part] = self._rows(row, first + part.stop)
        heights = np.abs(values[:, ROW // 2])
        # A power of two changes no digit, so the scale leaves no mark on the result.
        scale = 2.0 ** np.frexp(np.quantile(heights[heights > 0], 0.9) if heights.any() else 1)[1]
        values /= scale
        np.clip(values, -_HEADROOM, _HEADROOM, out=values)
        return Stretch(values.ravel().astype(np.float32), float(scale), raw)

    def _rows(self, first: int, last: int) -> tuple[Floats, Records]:
        step = self._step
        start, stop = (first - 1) * step, (last + 1) * step
        samples = self.signal.read(start, stop)
        if len(samples) < stop - start:
            beyond = max(-start, 0), max(stop - self.signal.n_samples, 0)
            samples = np.pad(samples, beyond, "reflect")
        missing = lost = np.zeros(last - first + 2, dtype=bool)
        if not -_LARGEST < samples.min() <= samples.max() < _LARGEST:
            known = np.abs(samples) < _LARGEST
            counts = known.reshape(-1, step).sum(axis=1)
            missing, lost = counts < step, counts == 0
            at = np.flatnonzero(known)
            every = np.arange(len(samples))
            samples = np.interp(every, at, samples[at]) if len(at) else np.zeros(len(samples))
        rows = samples.reshape(-1, step)
        before, own, after = _kernels(self.signal.fs_hz, step)
        values = rows[:-2] @ before + rows[1:-1] @ own + rows[2:] @ after
        raw = _describe(rows[:, :: max(1, step // ROW)])
        raw["missing"] = missing
        # What is left of a constant is rounding error, in which a search would find peaks.
        flat = (raw["low"] == raw["high"]) | lost
        values[flat[:-2] & flat[1:-1] & flat[2:]] = 0
        return values, raw[1:-1]


@lru_cache(4)
def _kernels(fs_hz: float, step: int) -> Floats:
    """The weights of the row before, the row itself and the row after."""
    lag_s = np.arange(-step, 2 * step)[:, None] / fs_hz - np.arange(ROW) / (fs_hz * ROW / step)
    top_hz = min(_TOP_HZ, _TOP_SHARE * fs_hz)
    low = np.sinc(2 * top_hz * lag_s) * np.exp(-0.5 * (lag_s / _EDGE_SD_S) ** 2)
    baseline = np.exp(-0.5 * (lag_s / _BASELINE_SD_S) ** 2)
    kernels = low / low.sum(axis=0) - baseline / baseline.sum(axis=0)
    return np.asarray(kernels.reshape(3, step, ROW))


def _describe(rows: Floats) -> Records:
    columns = np.ascontiguousarray(rows.T)  # numpy reduces across long rows much faster
    raw = np.zeros(len(rows), dtype=RAW_ROW)
    low, high = columns.min(axis=0), columns.max(axis=0)
    raw["low"], raw["high"], raw["mean"], raw["plateau"] = low, high, columns.mean(axis=0), np.nan
    for extreme in (low, high):
        stays = 2 * (columns == extreme).sum(axis=0, dtype=np.uint8) >= len(columns)
        raw["plateau"][stays] = extreme[stays]
    return raw
