"""Pulses in a photoplethysmogram, each timed and measured at its steepest rise.

Echeverría, 1999, measures the peak of the ear densitogram's first derivative in each beat, between
the foot of the wave and the dicrotic notch, and finds it by a threshold.

Departures:
- The derivative is smoothed by a Gaussian of SD 20 ms, which lowers every peak by about the same
  share. A channel that is already a derivative gets the same smoothing, and loses its offset.
- The threshold follows the local height of the peaks above the baseline's own slope. A peak soon
  after a pulse is taken for the dicrotic wave if it is small, or only climbs back out of a notch.
- An upside-down wave is turned over: a pulse rises faster than it falls.
- A wave that overflowed its converter is put together again.
- Times and heights are interpolated between samples.
- His check by eye is automatic: a pulse unlike the others is marked unsure, and a stretch of such
  pulses, or with none, is unusable. Pulses that change their shape, as in a Valsalva strain, are
  judged and timed against their neighbours.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from vfctui.engine.detection.peaks import (
    LEVEL_REACH_S,
    local_maxima,
    overshadowed,
    parabola_top,
    tall_maxima,
)
from vfctui.engine.detection.pulse_shape import ALIKE, NEIGHBOURS, likeness, reshaped
from vfctui.engine.detection.slow_wave import SlowWave, read_slow_wave
from vfctui.engine.model.arrays import Floats, Ints, Mask, merge_spans, overlaps
from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.signal import Signal
from vfctui.engine.running import running_quantile

_RATE_HZ = 100.0
_LOWEST_RATE_HZ = 8.0  # below this a pulse's rise falls between two samples
_CHUNK_S = 120.0
_SMOOTHING_S = 0.02  # half amplitude at 9 Hz, above a pulse's harmonics and far below mains
_OFFSET_S = 4.0  # a derivative averages zero over a few beats
_THRESHOLD = 0.3  # of the usual peak
_BESIDE_SHARE = 0.7  # or of the smaller of the pulses on either side
_REFRACTORY_S = 0.22  # 270 a minute
_DICROTIC_S, _DICROTIC_SHARE = 0.45, 0.6  # the second rise is this soon, and lower than this
# After the notch the wave falls by less than this share of its fall into it. The rise out of it
# comes so long after the pulse's, and is at most so many times as steep.
_NOTCH_SHARE, _NOTCH_S, _NOTCH_TIMES = 0.6, (0.15, 0.36), 1.5
_BASELINE_S = 1.5  # each way: the slope averages zero over a few beats, unless the baseline moves
_ONE_INTERVAL = 1.25  # times the usual one; with an early beat, two make 1.5 or more
_LONGEST_PAUSE_S = 3.0
_MISSING_S, _FLAT_S = 0.05, 1.0  # shorter faults are bridged
_SLOWEST_RISE_PER_S = 0.05  # in SDs of the wave; what the smoothing leaves of hum is less
_POLARITY_STRETCHES, _POLARITY_S = 5, 20.0


@dataclass(frozen=True, eq=False)
class Pulses:
    """``peaks`` are the peak derivatives, in the signal's unit a second."""

    times_s: Floats
    peaks: Floats
    sure: Mask
    unusable_s: Floats


def detect_pulses(
    signal: Signal, differentiated: bool = False, progress: Progress = no_progress
) -> Beats:
    """Every pulse of a channel, with the stretches that the analysis should leave out."""
    pulses = find_pulses(signal, 0, signal.duration_s, differentiated, progress)
    return Beats.at(pulses.times_s, flags=~pulses.sure * Flag.UNSURE, unusable_s=pulses.unusable_s)


def find_pulses(
    signal: Signal,
    start_s: float,
    end_s: float,
    differentiated: bool,
    progress: Progress = no_progress,
) -> Pulses:
    """The pulses of one stretch."""
    start_s, end_s = max(start_s, 0), min(end_s, signal.duration_s)
    if signal.fs_hz < _LOWEST_RATE_HZ or end_s - start_s < 1:
        return _none(start_s, max(start_s, end_s))
    sign = _polarity(signal, start_s, end_s, differentiated)
    edges_s = np.linspace(start_s, end_s, math.ceil((end_s - start_s) / _CHUNK_S) + 1)
    parts = []
    for k in range(len(edges_s) - 1):
        parts.append(_in_chunk(signal, edges_s[k], edges_s[k + 1], differentiated, sign))
        progress((k + 1) / (len(edges_s) - 1))
    times_s = np.concatenate([part.times_s for part in parts])
    bounds_s = np.r_[start_s, times_s, end_s]
    pauses_s = np.column_stack([bounds_s[:-1], bounds_s[1:]])[np.diff(bounds_s) > _LONGEST_PAUSE_S]
    return Pulses(
        times_s,
        np.concatenate([part.peaks for part in parts]),
        np.concatenate([part.sure for part in parts]),
        merge_spans(np.concatenate([pauses_s, *(part.unusable_s for part in parts)])),
    )


def _none(start_s: float, end_s: float) -> Pulses:
    return Pulses(np.empty(0), np.empty(0), np.empty(0, dtype=bool), np.array([[start_s, end_s]]))


def _slope(wave: SlowWave, differentiated: bool) -> Floats:
    sd = max(_SMOOTHING_S * wave.fs_hz, 0.8)  # in samples; a narrower one would not smooth
    lag = np.arange(-math.ceil(5 * sd), math.ceil(5 * sd) + 1)
    bell = np.exp(-0.5 * (lag / sd) ** 2)
    if not differentiated:
        return wave.filtered(-lag * bell * wave.fs_hz / np.sum(lag**2 * bell))
    return wave.filtered(bell / bell.sum()) - _mean_within(wave, _OFFSET_S)


def _mean_within(wave: SlowWave, reach_s: float) -> Floats:
    window = np.hanning(2 * round(reach_s * wave.fs_hz) + 1)
    return wave.filtered(window / window.sum())


def _polarity(signal: Signal, start_s: float, end_s: float, differentiated: bool) -> int:
    """The sign of the derivative's skewness, by the vote of a few stretches."""
    votes = 0.0
    for at_s in np.linspace(start_s, max(start_s, end_s - _POLARITY_S), _POLARITY_STRETCHES):
        wave = read_slow_wave(signal, at_s, at_s + _POLARITY_S, _RATE_HZ, unwrap=True)
        low, middle, high = np.percentile(_slope(wave, differentiated), (3, 50, 97))
        votes += (high + low - 2 * middle) / (high - low) if high > low else 0
    return -1 if votes < 0 else 1


def _in_chunk(
    signal: Signal, start_s: float, end_s: float, differentiated: bool, sign: int
) -> Pulses:
    margin_s = LEVEL_REACH_S + _OFFSET_S
    wave = read_slow_wave(signal, start_s - margin_s, end_s + margin_s, _RATE_HZ, unwrap=True)
    slope = sign * _slope(wave, differentiated)
    dead_s = wave.dead_spans_s(_MISSING_S, _FLAT_S)
    own = slope - slope[:1] - _mean_within(replace(wave, values=slope), _BASELINE_S)
    at = _steepest_rises(wave, own, dead_s)
    if len(at) < 2:
        return _none(start_s, end_s)
    at = at[~_splitting(at, likeness(own, at, wave.fs_hz))]
    offsets, peaks = parabola_top(slope[at - 1], slope[at], slope[at + 1])
    to_all = likeness(own, at, wave.fs_hz)
    changed, places, to_near = reshaped(own, at, wave.fs_hz, to_all)
    times_s = wave.time_s(np.where(changed, places, at + offsets))
    alike = np.where(changed, np.maximum(to_near, to_all), to_all)
    noisy = running_quantile(alike, NEIGHBOURS) < ALIKE
    # Both intervals of a pulse in noise go, but not the sound ones beyond them.
    reach_s = np.column_stack([np.r_[times_s[0], times_s[:-1]], np.r_[times_s[1:], times_s[-1]]])
    unusable_s = np.clip(np.concatenate([dead_s, reach_s[noisy]]), start_s, end_s)
    inside = (times_s >= start_s) & (times_s < end_s)
    return Pulses(
        times_s[inside],
        peaks[inside],
        ((alike >= ALIKE) & ~noisy)[inside],
        unusable_s[unusable_s[:, 1] > unusable_s[:, 0]],
    )


def _steepest_rises(wave: SlowWave, slope: Floats, dead_s: Floats) -> Ints:
    spread = float(np.median(np.abs(wave.values - np.median(wave.values))))
    tall = tall_maxima(slope, wave, _THRESHOLD, floor=_SLOWEST_RISE_PER_S * spread)
    found = _first_rises(wave, slope, tall, dead_s)
    if len(found) < 2:
        return found
    # The threshold lags where the pulses grow or shrink fast, so it misses the nearest small ones.
    every = local_maxima(slope)
    later = np.clip(np.searchsorted(found, every), 1, len(found) - 1)
    smaller = np.minimum(slope[found[later - 1]], slope[found[later]])
    missed = every[slope[every] > _BESIDE_SHARE * smaller]
    return _first_rises(wave, slope, np.union1d(tall, missed), dead_s)


def _first_rises(wave: SlowWave, slope: Floats, at: Ints, dead_s: Floats) -> Ints:
    """Those of these rises that begin a pulse."""
    at = at[~_out_of_notch(slope, at, wave.fs_hz)]
    times_s = wave.time_s(at)
    dropped = overshadowed(times_s, slope[at], _REFRACTORY_S, _REFRACTORY_S)
    dropped |= overshadowed(times_s, slope[at], _DICROTIC_S, 0, _DICROTIC_SHARE)
    # The step into or out of a dead stretch is no pulse.
    dropped |= overlaps(times_s - 3 * _SMOOTHING_S, times_s + 3 * _SMOOTHING_S, dead_s)
    return at[~dropped]


def _out_of_notch(slope: Floats, at: Ints, fs_hz: float) -> Mask:
    """The rises soon after a pulse that have its steep fall before them, and none of their own.

    When little blood is ejected, the dicrotic wave rises as steeply as the pulse does.
    """
    dicrotic, rises, pulse = np.zeros(len(at), dtype=bool), at.tolist(), -math.inf
    for number, rise in enumerate(rises):
        lag = rise - pulse
        if lag < _NOTCH_S[1] * fs_hz:
            first = int(pulse)
            if lag >= _NOTCH_S[0] * fs_hz and slope[rise] < _NOTCH_TIMES * slope[first]:
                before, after = -slope[first:rise].min(), -slope[rise : 2 * rise - first].min()
                dicrotic[number] = after < _NOTCH_SHARE * before
            if dicrotic[number] or (lag < _REFRACTORY_S * fs_hz and slope[rise] < slope[first]):
                continue
        pulse = rise
    return dicrotic


def _splitting(at: Ints, alike: Floats) -> Mask:
    """The rises, unlike a pulse, that cut one usual interval in two."""
    usual = running_quantile(np.diff(at).astype(np.float64), NEIGHBOURS, 0.7)[1:]
    worst = alike[1:-1] < np.minimum(np.minimum(alike[:-2], alike[2:]), ALIKE)
    return np.pad(worst & (at[2:] - at[:-2] < _ONE_INTERVAL * usual), 1)
