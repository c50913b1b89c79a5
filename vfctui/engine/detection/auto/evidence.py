"""The log odds that a peak is a beat, from the peak alone.

There are three ways to be one: to match the recording's usual complex in shape and size; in any
shape, to be about as sharp and to stand clear of the other peaks around; or, as a wide ventricular
beat does, to tower over them however slowly. ``benchmarks.fit_peaks`` fits the weights.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vfctui.engine.detection.auto.bursts import BANDS_HZ, TINY, Peaks, band_weights
from vfctui.engine.detection.auto.templates import BLOCK, HALF, slopes, snippets
from vfctui.engine.detection.auto.trace import RATE_HZ, Singles
from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.running import running_quantile

Spectra = NDArray[np.complex64]

# A first guess takes what has this share of the tallest peaks' height, and this many times the
# noise's. It trusts the low band less, since a T wave may be the tallest thing there.
_GUESS_HEIGHT, _GUESS_OVER_NOISE, _GUESS_WEIGHT = 0.45, 2.8, 4.0
_GUESS_BANDS = np.array([[0.3], [1.0], [1.0]], dtype=np.float32)
# Between tall ventricular beats the normal ones may be far smaller. They stay sharp, as no P or T
# wave is, so in the high band a first guess takes less height too, if it is well clear of noise.
_SMALL_HEIGHT, _SMALL_OVER_NOISE = 0.15, 6.0
_SHARP_BANDS = np.array([[0.0], [0.0], [1.0]], dtype=np.float32)

_USUAL_BEATS, _USUAL_SHARE = 21, 0.35  # below the median: half the beats may be tall ectopic ones
_OWN_WAVES_S = 0.2  # nearer to a beat than this, a peak is part of it
_BACKGROUND_CELL, _BACKGROUND_CELLS, _BACKGROUND_SHARE = 64, 13, 0.67  # half seconds, over 6.7 s
_BACKGROUND_AS_NOISE = 0.7
_LEAST_BACKGROUND = 0.015
_LEAST_NOISE = 0.001  # of a beat's power
_SHADOW_S, _SHADOW_PEAKS = 0.42, 4  # a T wave follows a taller peak within this time

_GUESS_SHADOW = -2.8
_SWING_HALF = 7  # samples: a wide complex reaches its extreme within 56 ms of its peak of energy
# A ventricular beat is this unlike the template, and its T wave this much blunter than itself.
_UNLIKE, _T_WAVE_BLUNTER = 0.8, 0.7
_LEAST_SWING = 0.05
_TOWERS, _CALM = 0.4, 1.2  # logarithms: a swing over the beats', and theirs over the strays'
_USUAL_SUPPORT, _LEAST_SUPPORT = -0.7, -2.5  # logarithms of a height in the second lead
# The log odds of each way are the sum of these weights times their terms.
WAYS = {
    "same": {"prior": -1.3, "likeness": 2.2, "size_error": -5.0, "clearance": 1.3, "second": 4.0},
    "other": {
        "prior": -1.7,
        "shortfall": -2.7,
        "excess": -1.0,
        "over_noise": 1.5,
        "clearance": 1.5,
        "shadow": -2.8,
        "t_wave": -2.0,
        "second": 5.0,
    },
    "wide": {
        "prior": -0.3,
        "swing_shortfall": -5.3,
        "calm": 1.4,
        "swing_shadow": -2.6,
        "over_noise": -0.6,
        "t_wave": -7.0,
        "second": 3.0,
    },
}
_MOST_CLEARANCE, _MOST_OVER_NOISE, _MOST_LIKENESS = 3.0, 2.5, 1.02

_BINS_HZ = 1 + 3.9 * np.arange(1, 10)
_LAGS = np.arange(-HALF, HALF + 1)
_TAPER = np.cos(np.pi / 2 * _LAGS / (HALF + 1)) ** 2
_SHIFTS = np.arange(-5, 5.1, 0.5)
_TO_BINS = _TAPER[:, None] * np.exp(-2j * np.pi * np.outer(_LAGS, _BINS_HZ) / RATE_HZ)
_TO_SHIFTS = np.exp(-2j * np.pi * np.outer(_SHIFTS, _BINS_HZ) / RATE_HZ)
_BANDS_TO_BINS = np.array([np.interp(np.log(_BINS_HZ), np.log(BANDS_HZ), b) for b in np.eye(3)])
# From a band's quiet power to a bin's mean noise; the lowest bin also takes in the baseline.
_NOISE_GAIN = 1.6 * np.sum(_TAPER**2) * np.where(BANDS_HZ[0] > _BINS_HZ, 3, 1)
_VARIES_ALL, _VARIES_EACH = 0.002, 0.02  # beat to beat, of the strongest bin's power and of its own


@dataclass(frozen=True, eq=False)
class Evidence:
    """For each peak, the logarithms of its odds and of its height over the quiet around it."""

    odds: Floats
    over_noise: Singles
    terms: dict[str, Singles]


def first_odds(peaks: Peaks) -> Floats:
    """Odds from height alone, for when no beat is known yet."""
    weights = band_weights(peaks.noise, peaks.level) * _GUESS_BANDS
    height, over_noise = _heights(peaks, weights, peaks.level)
    margin = np.minimum(height - np.log(_GUESS_HEIGHT), over_noise - np.log(_GUESS_OVER_NOISE))
    sharp, clear = _heights(peaks, np.broadcast_to(_SHARP_BANDS, weights.shape), peaks.level)
    small = np.minimum(sharp - np.log(_SMALL_HEIGHT), clear - np.log(_SMALL_OVER_NOISE))
    odds = _GUESS_WEIGHT * np.maximum(margin, small) + _GUESS_SHADOW * _shadow(
        peaks.times_s, height
    )
    return np.asarray(odds, dtype=np.float64)


def first_over_noise(peaks: Peaks) -> Singles:
    """``Evidence.over_noise``, for when no beat is known yet."""
    return _heights(peaks, band_weights(peaks.noise, peaks.level), peaks.level)[1]


@dataclass(frozen=True, eq=False)
class Looks:
    """What each peak looks like, whichever are beats. ``there`` is its swing in a second lead."""

    spectra: Spectra
    noise: Singles
    swings: Singles
    there: Singles | None

    @classmethod
    def of(cls, trace: Singles, peaks: Peaks, second: Singles | None) -> "Looks":
        shapes = snippets(trace, peaks.at)
        noise = np.exp(np.log(peaks.noise.T + TINY) @ _BANDS_TO_BINS.astype(np.float32))
        there = None if second is None else _swings(snippets(slopes(second), peaks.at))
        return cls(_spectra(shapes), noise * _NOISE_GAIN.astype(np.float32), _swings(shapes), there)


def weigh(peaks: Peaks, looks: Looks, beats: Ints, templates: Singles) -> Evidence:
    """The evidence for every peak, given those (at least one) that are beats so far."""
    times_s = peaks.times_s
    later = np.minimum(np.searchsorted(times_s[beats], times_s), len(beats) - 1)
    sides_s = times_s[beats][[np.maximum(later - 1, 0), later]]
    strays = np.flatnonzero(np.abs(times_s - sides_s).min(axis=0) > _OWN_WAVES_S)
    usual = running_quantile(peaks.power[:, beats], _USUAL_BEATS, _USUAL_SHARE)[:, later] + TINY
    background = np.array([_background(peaks.at, strays, power) for power in peaks.power])
    weights = band_weights(peaks.noise + _BACKGROUND_AS_NOISE * background, usual)
    height, over_noise = _heights(peaks, weights, usual)
    clearance = height - np.log(_background(peaks.at, strays, np.exp(height)) + _LEAST_BACKGROUND)
    correlation, size = _match(looks, peaks.at // BLOCK, templates)

    def against_beats(values: Singles) -> tuple[Singles, Singles]:
        """The logarithms of each value over the beats', and of the beats' over the strays'."""
        ratios = values / (
            running_quantile(values[beats], _USUAL_BEATS, _USUAL_SHARE)[later] + TINY
        )
        return np.log(ratios + _LEAST_SWING), -np.log(
            _background(peaks.at, strays, ratios) + _LEAST_SWING
        )

    swing, beats_clearance = against_beats(looks.swings)
    sharpness, ventricular = (
        np.log(peaks.power[1] + TINY) / 2,
        (correlation < _UNLIKE) & (swing > 0),
    )
    support = np.zeros_like(height)
    if looks.there is not None:
        there, trust = against_beats(looks.there)
        live = running_quantile(there[beats], _USUAL_BEATS)[later] > _USUAL_SUPPORT
        support = (np.clip(there, _LEAST_SUPPORT, 0) - _USUAL_SUPPORT) * np.clip(trust, 0, 1) * live
    terms = {
        "prior": np.ones_like(height),
        "likeness": -np.log(_MOST_LIKENESS - correlation),
        "size_error": np.abs(np.log(np.maximum(size, TINY))),
        "shortfall": np.maximum(-height, 0),
        "excess": np.maximum(height, 0),
        "over_noise": np.minimum(over_noise, _MOST_OVER_NOISE),
        "clearance": np.minimum(clearance, _MOST_CLEARANCE),
        "shadow": _shadow(times_s, height),
        "swing_shortfall": np.maximum(_TOWERS - swing, 0),
        "calm": np.minimum(beats_clearance, _CALM),
        "t_wave": np.minimum(_shadow(times_s, sharpness, ventricular) / _T_WAVE_BLUNTER, 1),
        "swing_shadow": _shadow(times_s, swing),
        "second": support,
    }
    ways = np.array([sum(w * terms[name] for name, w in way.items()) for way in WAYS.values()])
    best = ways.max(axis=0)
    odds = best + np.log(np.exp(np.maximum(ways - best, -50)).sum(axis=0))
    return Evidence(odds.astype(np.float64), over_noise, terms)


def _swings(shapes: Singles) -> Singles:
    """The largest deflection near the middle of each."""
    middle = shapes[:, HALF - _SWING_HALF : HALF + _SWING_HALF + 1]
    return np.asarray(np.abs(middle.T, order="C").max(axis=0))  # faster along long rows


def _heights(peaks: Peaks, weights: Singles, level: Singles) -> tuple[Singles, Singles]:
    """The logarithm of each peak's height over this level, and over the noise."""
    own, usual, noise = (
        np.log(np.einsum("bp,bp->p", weights, power) + TINY) / 2
        for power in (peaks.power, level, peaks.noise + _LEAST_NOISE * level)
    )
    return own - usual, own - noise


def _background(at: Ints, strays: Ints, values: Singles) -> Singles:
    """At each peak, the value that the stray peaks around it commonly reach."""
    cells = at // _BACKGROUND_CELL
    tallest = np.zeros(cells[-1] + 1, dtype=np.float32)
    np.maximum.at(tallest, cells[strays], values[strays])
    return np.asarray(running_quantile(tallest, _BACKGROUND_CELLS, _BACKGROUND_SHARE)[cells])


def _shadow(times_s: Floats, height: Singles, casts: Mask | None = None) -> Singles:
    """How much taller than each peak is the tallest just before it.

    If only some peaks ``casts`` one, it falls only on what lies beyond their own complex.
    """
    shadow = np.zeros_like(height)
    for back in range(1, _SHADOW_PEAKS + 1):
        apart_s = times_s[back:] - times_s[:-back]
        near = apart_s < _SHADOW_S
        if casts is not None:
            near &= casts[:-back] & (apart_s > _OWN_WAVES_S)
        shadow[back:] = np.maximum(shadow[back:], (height[:-back] - height[back:]) * near)
    return shadow


def _match(looks: Looks, block: Ints, templates: Singles) -> tuple[Singles, Singles]:
    """Correlation with the template and size against it, by a filter matched to the local noise."""
    own, usual = looks.spectra, _spectra(templates)
    power = np.abs(usual) ** 2
    variation = _VARIES_ALL * power.max(axis=1, keepdims=True) + _VARIES_EACH * power
    weights = 1 / (looks.noise + variation[block])
    cross = own * usual.conj()[block] * weights
    fit = (_pairs(_TO_SHIFTS) @ cross.view(np.float32).T).max(axis=0)
    usual_energy = np.einsum("pk,pk->p", weights, power[block]) + TINY
    own_energy = np.einsum("pk,pk->p", weights, np.abs(own) ** 2) + TINY
    return fit / np.sqrt(usual_energy) / np.sqrt(own_energy), fit / usual_energy


def _spectra(shapes: Singles) -> Spectra:
    return np.asarray((shapes @ _pairs(_TO_BINS)).view(np.complex64))


def _pairs(matrix: NDArray[np.complex128]) -> Singles:
    """Real and imaginary parts side by side, so that a real product does the work."""
    return matrix.astype(np.complex64).view(np.float32)
