"""Every burst of energy that might be a QRS complex.

Energy is measured in three bands, each weighted against its own noise: electrode motion fills
the low band and muscle the high one, so the cleanest band decides.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.detection.auto.trace import RATE_HZ, ROW, Singles, Stretch
from vfctui.engine.model.arrays import Floats, Ints
from vfctui.engine.running import running_quantile

BANDS_HZ = (7.5, 14.0, 27.0)  # wide ventricular beats, most beats, narrow ones
_BAND_SD = 0.35  # of the logarithm of frequency: steep below, where T waves lie
_HOP = 2  # samples between two readings of the energy
_QUIET = 6  # the rank, among a row's 16 readings, that is still noise at 300 a minute
_NOISE_ROWS = 9  # 2.3 s
LEVEL_ROWS = 12  # 3 s, which hold a beat even at 25 a minute
_LEVEL_SPANS = 9  # 28 s
_TRUST = (0.5, 1.0, 1.0)  # the low band holds P and T waves too
_FLOOR = 0.01  # no band counts as cleaner than 20 dB
_FAINTEST = 0.004  # of the usual energy: a sixteenth of the usual height
_APART = 4  # readings, 64 ms: the lobes of one complex make one peak
_CACHED_ROWS = 384  # filtered at once: few enough to stay in a processor's cache
TINY = np.float32(1e-12)  # against a trace scaled to about one


@dataclass(frozen=True, eq=False)
class Peaks:
    """Peaks at the samples ``at``. The other fields have a row for each band.

    ``power`` is each peak's own, ``noise`` that of the quiet around it, and ``level`` that of
    the tallest peaks in the half minute around it.
    """

    at: Ints
    power: Singles
    noise: Singles
    level: Singles

    @property
    def times_s(self) -> Floats:
        return self.at / RATE_HZ


def find_peaks(stretch: Stretch) -> Peaks:
    """The peaks of a stretch whose length is a multiple of ``LEVEL_ROWS`` rows."""
    power = _band_power(stretch.values)
    ranked = np.sort(power, axis=-1)
    noise = running_quantile(ranked[..., _QUIET] + stretch.leak**2, _NOISE_ROWS)
    tallest = ranked[..., -1].reshape(len(power), -1, LEVEL_ROWS).max(axis=-1)
    level = np.repeat(running_quantile(tallest, _LEVEL_SPANS), LEVEL_ROWS, axis=1) + TINY
    energy = np.einsum("br,brk->rk", band_weights(noise, level), power).ravel()
    inner = energy[1:-1]
    at = 1 + np.flatnonzero((inner > energy[:-2]) & (inner >= energy[2:]) & (inner > _FAINTEST))
    around = sliding_window_view(np.pad(energy, _APART), 2 * _APART + 1)[at]
    at = at[around.argmax(axis=1) == _APART]
    row = at * _HOP // ROW
    return Peaks(at * _HOP, power.reshape(len(power), -1)[:, at], noise[:, row], level[:, row])


def band_weights(noise: Singles, level: Singles) -> Singles:
    """Weights that favour the clean bands, and give a beat of this level an energy of one."""
    weights = np.array(_TRUST, dtype=np.float32)[:, None] / (noise + _FLOOR * level)
    return np.asarray(weights / (weights * level).sum(axis=0))


def _band_power(trace: Singles) -> Singles:
    """Squared envelopes, by band, row and reading."""
    rows = sliding_window_view(np.pad(trace, ROW), 3 * ROW)[::ROW]
    power = np.empty((len(BANDS_HZ), len(rows), ROW // _HOP), dtype=np.float32)
    for first in range(0, len(rows), _CACHED_ROWS):
        parts = rows[first : first + _CACHED_ROWS].copy() @ _band_kernels()
        parts *= parts
        np.add(parts[0], parts[1], out=power[:, first : first + _CACHED_ROWS])
    return power


@cache
def _band_kernels() -> Singles:
    """Log-Gabor filters in quadrature, each passing white noise at its own power."""
    frequencies_hz = np.fft.fftfreq(8 * ROW, 1 / RATE_HZ)
    distances = np.log(np.maximum(frequencies_hz, 1e-9) / np.array(BANDS_HZ)[:, None])
    lags = np.arange(-ROW, 2 * ROW)[:, None] - np.arange(0, ROW, _HOP)
    kernels = np.fft.ifft(np.exp(-0.5 * (distances / _BAND_SD) ** 2))[:, lags]
    kernels *= np.cos(np.pi / 2 * np.minimum(np.abs(lags) / ROW, 1)) ** 2
    kernels /= np.linalg.norm(kernels, axis=1, keepdims=True)
    return np.array([kernels.real, kernels.imag], dtype=np.float32)
