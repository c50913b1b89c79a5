"""The likeliest train of beats through a row of peaks, by dynamic programming.

Each peak brings its own log odds of being a beat, and each interval those of its length. The
rhythm only settles doubt: its penalties are bounded, so a plain beat is kept however early it
comes, and a pause stays empty unless something in it looks like a beat.
"""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.running import running_quantile

_REFRACTORY_S = 0.17  # under the 200 ms of 300 a minute, by the error of a peak's time
_T_WAVE_S = 0.36  # Pan and Tompkins 1985
_T_WAVE_SHARE = 0.7  # of the usual interval, at fast rates
_T_WAVE_COST = 20.0  # for each second short of that
# Costs are log odds for each unit of log(interval / usual interval).
_FREE_EARLY = 0.45  # an ectopic beat often comes at exp(-0.45) = 64 % of the interval
_EARLY_COST, _LATE_COST = 4.0, 1.5
_PAUSE_COST = 1.5  # the most that a long interval costs

_USUAL_BEATS = 31
_SPREAD_LIMITS = (0.05, 0.4)
_MEDIAN_TO_SD = 1.5
_RESTING_S, _SLOW_SHARE = 0.7, 0.8
_NO_RHYTHM = 5.0  # a spread so wide that no interval is on time

_HOPELESS = -3.5  # log odds that no rhythm makes up for
_WEAK = -1.0
_CERTAIN = 1.5  # above what the rhythm could gain by leaving the peak out
_FORCED = 50.0
_LOOK_BACK = 10  # peaks


@dataclass(frozen=True, eq=False)
class Pace:
    """At each peak, the usual interval and the SD of its logarithm."""

    usual_s: Floats
    spread: Floats

    @classmethod
    def rough(cls, beats_s: Floats, peaks_s: Floats) -> "Pace":
        """No rhythm yet, only a rate: a resting one, unless these beats are steadily faster."""
        rr_s = np.diff(beats_s) if len(beats_s) > 1 else np.array([_RESTING_S])
        slow_s = np.minimum(running_quantile(rr_s, _USUAL_BEATS, _SLOW_SHARE), _RESTING_S)
        which = np.searchsorted(beats_s[1:-1], peaks_s)
        return cls(slow_s[which], np.full(len(peaks_s), _NO_RHYTHM))

    @classmethod
    def of(cls, beats_s: Floats, peaks_s: Floats) -> "Pace":
        rr_s = np.diff(beats_s)
        if len(rr_s) < 3:
            return cls.rough(beats_s, peaks_s)
        usual_s = running_quantile(rr_s, _USUAL_BEATS)
        spread = _MEDIAN_TO_SD * running_quantile(np.abs(np.log(rr_s / usual_s)), _USUAL_BEATS)
        which = np.searchsorted(beats_s[1:-1], peaks_s)
        return cls(usual_s[which], np.clip(spread, *_SPREAD_LIMITS)[which])


def best_path(times_s: Floats, odds: Floats, pace: Pace) -> Ints:
    """The positions of the peaks that are beats."""
    live, certain = _contenders(times_s, odds, pace)
    if not len(live):
        return live
    certain = np.pad(certain, 1, constant_values=True)
    # A certain beat between two others settles nothing, and in a clean ECG nearly all are such.
    settled = certain[:-2] & certain[1:-1] & certain[2:]
    rest, forced = live[~settled], certain[1:-1][~settled]
    counts = _possible_sources(times_s[rest], forced)
    ends = np.repeat(np.arange(len(rest)), counts)
    starts = ends + np.arange(len(ends)) - np.cumsum(counts)[ends]
    at = rest[ends]
    steps = _interval_odds(times_s[at] - times_s[rest[starts]], pace.usual_s[at], pace.spread[at])
    path = _viterbi(odds[rest] + _FORCED * forced, counts, steps)
    return np.sort(np.r_[live[settled], rest[path]])


def _possible_sources(times_s: Floats, forced: Mask) -> Ints:
    """How many of the peaks just before each one it may follow: none beyond a certain beat."""
    every, apart = np.arange(len(times_s)), np.diff(np.r_[-np.inf, times_s, np.inf])
    barrier = forced & (np.minimum(apart[:-1], apart[1:]) >= _REFRACTORY_S)
    latest = np.maximum.accumulate(np.r_[0, every * barrier])[:-1]
    return np.asarray(np.minimum(every - latest, _LOOK_BACK))


def _contenders(times_s: Floats, odds: Floats, pace: Pace) -> tuple[Ints, Mask]:
    """The peaks that could be beats, and which of them are beats whatever the others turn out."""
    reach_s = _t_wave_s(pace.usual_s)
    fair = np.flatnonzero(odds > _WEAK)
    sides_s = np.diff(np.r_[-np.inf, times_s[fair], np.inf])
    alone = np.minimum(sides_s[:-1], sides_s[1:]) > reach_s[fair]
    certain = np.zeros(len(odds), dtype=bool)
    certain[fair] = alone & (odds[fair] > _CERTAIN + np.log1p(1 / pace.spread[fair]))
    # The weak peaks beside a certain beat are its own P and T waves.
    beats_s = np.r_[-np.inf, times_s[certain], np.inf]
    passed = np.cumsum(certain)
    beside = np.minimum(times_s - beats_s[passed], beats_s[passed + 1] - times_s) < reach_s
    live = np.flatnonzero((odds > _WEAK) | ((odds > _HOPELESS) & ~beside))
    return live, certain[live]


def _t_wave_s(usual_s: Floats) -> Floats:
    return np.minimum(_T_WAVE_S, _T_WAVE_SHARE * usual_s)


def _interval_odds(rr_s: Floats, usual_s: Floats, spread: Floats) -> Floats:
    late = np.log(rr_s / usual_s)
    on_time = np.exp(-0.5 * np.minimum(np.abs(late / spread), 10) ** 2) / spread
    off_time = _EARLY_COST * np.maximum(-late - _FREE_EARLY, 0)
    off_time += np.clip(_LATE_COST * late, 0, _PAUSE_COST)
    in_t_wave_s = np.maximum(_t_wave_s(usual_s) - rr_s, 0)
    odds = np.log(on_time + np.exp(-off_time)) - _T_WAVE_COST * in_t_wave_s
    return np.where(rr_s < _REFRACTORY_S, -np.inf, odds)


def _viterbi(gains: Floats, counts: Ints, steps: Floats) -> Ints:
    """``steps`` holds in turn the odds of reaching each peak from the ``counts`` just before it."""
    totals, sources, step = [-np.inf] * _LOOK_BACK, [], iter(steps.tolist())
    distant, distant_source = 0.0, -1  # the best path that ends too far back to be among those
    for peak, (gain, count) in enumerate(zip(gains.tolist(), counts.tolist(), strict=True)):
        total, source = distant - _PAUSE_COST, distant_source
        for before in range(peak - count, peak):
            if (way := totals[before + _LOOK_BACK] + next(step)) > total:
                total, source = way, before
        if totals[peak] > distant:
            distant, distant_source = totals[peak], peak - _LOOK_BACK
        totals.append(total + gain)
        sources.append(source)
    path, peak = [], int(np.argmax(totals)) - _LOOK_BACK
    while peak >= 0:
        path.append(peak)
        peak = sources[peak]
    return np.array(path[::-1], dtype=np.int64)
