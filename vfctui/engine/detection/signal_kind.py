"""Whether a signal is an ECG or a pulse wave, by the shape of what recurs in it.

A trigger, a sine and a breath recur as evenly as a heartbeat does, and any detector finds "beats"
in them. Only an ECG has spikes, and only a pulse has one narrow, rounded peak or rises faster than
it falls.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from vfctui.engine.detection.auto.detector import detect_auto
from vfctui.engine.detection.pulse import find_pulses
from vfctui.engine.detection.slow_wave import read_slow_wave
from vfctui.engine.model.arrays import Floats, Mask, overlaps
from vfctui.engine.model.beats import Flag
from vfctui.engine.model.signal import Signal

Shape = Literal["ecg", "pulse", "steps", "other cycles", "unclear"]

CLEAR = 0.5  # a score above this says that the signal is of that kind
_STRETCHES, _STRETCH_S = 5, 20.0
_GLANCE_S = 10.0
_FEWEST_INTERVALS = 2
_QRS_REACH_S = 0.12  # a QRS complex has begun and ended within this time of its peak
_READING_S = 0.008
# An ECG is under the first of each pair and a pulse wave over the second: the time that the beat's
# height takes at its steepest slope, and the share of that height that is left at its end.
_RISE_S, _STEP = (0.042, 0.064), (0.4, 0.7)
_RISE_OVER_FALL = (1.1, 1.3)  # of the steepest slopes: 1 in a sine, and about 2 in a finger's pulse
# A sensor that passes only changes makes the fall as steep as the rise, but the peak stays narrow.
_PULSE_SKEW = (0.4, 0.8)  # 0 in a sine
_LONGEST_PULSE_S = 2.0  # breaths take longer
# How far a point stands out from those 24 ms to each side, as a share of the cycle's height. Pulses
# stay under the first, and even a small QRS complex beside a tall T wave is over the second.
_BEND, _BEND_READINGS = (0.15, 0.22), 3
_CYCLE_RATE_HZ = 100.0
_AT_LEVEL = 0.15  # of the height of a step


def heartbeat_score(signal: Signal, speed: float = 1.0) -> float:
    """From 0 to 1; above ``CLEAR``, the signal is an ECG that beats. ``speed`` is the species'."""
    return _over_stretches(_ecg_score, signal, speed)


def pulse_score(signal: Signal, speed: float = 1.0) -> float:
    """From 0 to 1; above ``CLEAR``, the signal is a pulse wave, unless it is an ECG."""
    return _over_stretches(_pulse_score, signal, speed)


def shape_of(signal: Signal, speed: float = 1.0) -> Shape:
    """The cheap tests come first, so that an ordinary ECG is not searched for beats twice."""
    fs_hz = signal.fs_hz / speed
    middle, reach = signal.n_samples // 2, round(_GLANCE_S * fs_hz / 2)
    if _shows_spikes(signal.read(middle - reach, middle + reach), fs_hz):
        return "ecg"
    if _over_stretches(_is_steps, signal, speed) > CLEAR:
        return "steps"
    if _over_stretches(_slow_cycles, signal, speed) <= CLEAR:
        return "unclear"
    as_ecg, as_pulse = heartbeat_score(signal, speed), pulse_score(signal, speed)
    if max(as_ecg, as_pulse) <= CLEAR:
        # A slower heart than the preset's is no reason to doubt the channel.
        return "ecg" if speed > 1 and heartbeat_score(signal) > CLEAR else "other cycles"
    return "pulse" if as_pulse > as_ecg else "ecg"


def _over_stretches(score: Callable[[Floats, float], float], signal: Signal, speed: float) -> float:
    signal = replace(signal, fs_hz=signal.fs_hz / speed)
    size = max(round(_STRETCH_S * signal.fs_hz), 1)
    count = min(max(signal.n_samples // size, 1), _STRETCHES)
    starts = (np.arange(count) + 0.5) / count * max(signal.n_samples - size, 0)
    scores = [score(signal.read(int(s), int(s) + size), signal.fs_hz) for s in starts]
    # The better half decides, since a lead may be off for a part of the recording.
    return float(np.mean(sorted(scores)[count // 2 :]))


def _share(times_s: Floats, sound: Mask, duration_s: float) -> float:
    """The share of the time that lies in the sound intervals between these beats."""
    if np.count_nonzero(sound) < _FEWEST_INTERVALS:
        return 0.0
    intervals_s = np.diff(times_s)
    return float(min(np.sum(intervals_s[sound]) / (duration_s - np.median(intervals_s)), 1))


def _ecg_score(samples: Floats, fs_hz: float) -> float:
    """The share of the time with usable beats that are not in doubt, if they are spikes."""
    if _is_steps(samples, fs_hz):
        return 0.0
    beats = detect_auto(Signal.from_array(samples, fs_hz))
    starts_s, ends_s = beats.times_s[:-1], beats.times_s[1:]
    sound = ~overlaps(starts_s, ends_s, beats.unusable_s) & ~beats.flagged(Flag.UNSURE)[1:]
    share = _share(beats.times_s, sound, len(samples) / fs_hz)
    return share and share * _spikiness(samples, fs_hz, ends_s[sound])


def _typical(samples: Floats, fs_hz: float, times_s: Floats, lags_s: Floats) -> Floats:
    places = np.clip((times_s[:, None] + lags_s) * fs_hz, 0, len(samples) - 1)
    finite = np.nan_to_num(samples, posinf=0, neginf=0)
    shapes = np.interp(places, np.arange(len(samples)), finite)
    return np.asarray(np.median(shapes - shapes.mean(axis=1, keepdims=True), axis=0))


def _spikiness(samples: Floats, fs_hz: float, times_s: Floats) -> float:
    """One if the typical beat is steep and ends where it began; a pulse wave does neither."""
    typical = _typical(samples, fs_hz, times_s, np.arange(-_QRS_REACH_S, _QRS_REACH_S, _READING_S))
    steepest = np.abs(typical[2:] - typical[:-2]).max() / (2 * _READING_S)
    if not steepest:
        return 0.0
    rise_s, step = np.ptp(typical) / steepest, abs(typical[-1] - typical[0]) / np.ptp(typical)
    return float(np.interp(rise_s, _RISE_S, (1, 0)) * np.interp(step, _STEP, (1, 0)))


def _rises(samples: Floats, fs_hz: float) -> tuple[Floats, float]:
    """The times of the steepest rises that are alike, and the share of the time that they cover."""
    duration_s = len(samples) / fs_hz
    pulses = find_pulses(Signal.from_array(samples, fs_hz), 0, duration_s, differentiated=False)
    intervals_s = np.diff(pulses.times_s)
    usual_s = np.median(intervals_s) if len(intervals_s) else 0.0
    sound = pulses.sure[1:] & pulses.sure[:-1] & (np.abs(intervals_s - usual_s) < 0.4 * usual_s)
    return pulses.times_s[pulses.sure], _share(pulses.times_s, sound, duration_s)


def _smooth_cycle(samples: Floats, fs_hz: float) -> tuple[Floats, float]:
    """The typical cycle, and the share of the time with like cycles if it holds no spike."""
    times_s, share = _rises(samples, fs_hz)
    if not share:
        return np.empty(0), 0.0
    signal = Signal.from_array(samples, fs_hz)
    wave = read_slow_wave(signal, 0, signal.duration_s, _CYCLE_RATE_HZ, unwrap=True)
    cycle_s = float(np.median(np.diff(times_s)))
    lags_s = np.arange(-0.5 * cycle_s, 0.6 * cycle_s, _READING_S)
    typical, far = _typical(wave.values, wave.fs_hz, times_s, lags_s), _BEND_READINGS
    bend = np.abs(typical[far:-far] - (typical[2 * far :] + typical[: -2 * far]) / 2).max()
    smooth = np.interp(bend / np.ptp(typical), _BEND, (1, 0)) if bend else 0.0
    return typical, share * float(smooth)


def _shows_spikes(samples: Floats, fs_hz: float) -> bool:
    """Whether like cycles fill the time and are far from smooth."""
    if _is_steps(samples, fs_hz) or _rises(samples, fs_hz)[1] <= CLEAR:
        return False
    return not _slow_cycles(samples, fs_hz)


def _slow_cycles(samples: Floats, fs_hz: float) -> float:
    return _smooth_cycle(samples, fs_hz)[1]


def _pulse_score(samples: Floats, fs_hz: float) -> float:
    typical, share = _smooth_cycle(samples, fs_hz)
    if not share or len(typical) * _READING_S > _LONGEST_PULSE_S or _is_steps(samples, fs_hz):
        return 0.0
    slopes = np.convolve(np.diff(typical), np.ones(len(typical) // 15 + 1), "valid")
    gentler, steeper = sorted((slopes.max(), -slopes.min()))
    if gentler <= 0:
        return 0.0
    centred = typical - typical.mean()
    skew = abs(np.mean(centred**3)) / np.std(centred) ** 3
    lopsided = np.interp(steeper / gentler, _RISE_OVER_FALL, (0, 1))
    return share * float(max(lopsided, np.interp(skew, _PULSE_SKEW, (0, 1))))


def _is_steps(samples: Floats, _fs_hz: float) -> float:
    """One if the signal rests at one level and jumps to another, with next to nothing between."""
    known = samples[np.isfinite(samples)]
    if len(known) < 2:
        return 0.0
    away = np.abs(known - np.percentile(known, 50, method="lower"))
    height = np.partition(away, top := -min(len(away), 4))[top]
    moved = away[away > _AT_LEVEL * height]
    edges = np.count_nonzero(np.diff(away > height / 2))
    return float(edges >= 6 and np.mean(np.abs(moved - height) < _AT_LEVEL * height) > 0.85)
