"""The likeliest train of beats through a row of peaks, by dynamic programming.

Each peak brings its own log odds of being a beat, and each interval those of its length. The
rhythm only settles doubt: its penalties are bounded, so a plain beat is kept however early it
comes, and a pause stays empty unless something in it looks like a beat.
"""

from dataclasses import dataclass
from operator import add

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.model.arrays import Floats, Ints
from vfctui.engine.running import running_quantile

_REFRACTORY_S = 0.17  # under the 200 ms of 300 a minute, by the error of a peak's time
_T_WAVE_S = 0.36  # Pan and Tompkins 1985
_T_WAVE_SHARE = 0.7  # of the usual interval, at fast rates
_T_WAVE_COST = 20.0  # for each second short of that
_ON_TIME = 1.0
_FREE_EARLY = 0.45  # an ectopic beat often comes at exp(-0.45) = 64 % of the interval
_EARLY_COST = 4.0
_LATE_COST = 1.5
_PAUSE_COST = 1.5
_USUAL_BEATS = 31
_SPREAD_LIMITS = (0.05, 0.4)
_RESTING_S = 0.7
_SLOW_SHARE = 0.8
_NO_RHYTHM = 5.0  # a spread so wide that no interval is on time
_HOPELESS = -5.0
_CERTAIN = 4.0
_FORCED = 50.0
_LOOK_BACK = 12  # peaks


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
        spread = 1.5 * running_quantile(np.abs(np.log(rr_s / usual_s)), _USUAL_BEATS)
        which = np.searchsorted(beats_s[1:-1], peaks_s)
        return cls(usual_s[which], np.clip(spread, *_SPREAD_LIMITS)[which])


def best_path(times_s: Floats, odds: Floats, pace: Pace) -> Ints:
    """The positions of the peaks that are beats."""
    live = np.flatnonzero(odds > _HOPELESS)
    if not len(live):
        return live
    apart = np.r_[True, np.diff(times_s[live]) > _T_WAVE_S, True]
    certain = np.pad((odds[live] > _CERTAIN) & apart[:-1] & apart[1:], 1, constant_values=True)
    # A certain beat between two others settles nothing, and in a clean ECG nearly all are such.
    settled = certain[:-2] & certain[1:-1] & certain[2:]
    rest = live[~settled]
    gains = odds[rest] + _FORCED * certain[1:-1][~settled]
    earlier_s = np.r_[np.full(_LOOK_BACK, -np.inf), times_s[rest], 0.0]
    rr_s = times_s[rest, None] - sliding_window_view(earlier_s, _LOOK_BACK)[:-2]
    steps = _interval_odds(rr_s, pace.usual_s[rest, None], pace.spread[rest, None])
    return np.sort(np.r_[live[settled], rest[_viterbi(gains, steps)]])


def _interval_odds(rr_s: Floats, usual_s: Floats, spread: Floats) -> Floats:
    late = np.log(rr_s / usual_s)
    on_time = _ON_TIME / spread * np.exp(-0.5 * np.minimum(np.abs(late / spread), 10) ** 2)
    off_time = _EARLY_COST * np.maximum(-late - _FREE_EARLY, 0)
    off_time += np.clip(_LATE_COST * late, 0, _PAUSE_COST)
    in_t_wave_s = np.maximum(np.minimum(_T_WAVE_S, _T_WAVE_SHARE * usual_s) - rr_s, 0)
    odds = np.log(on_time + np.exp(-off_time)) - _T_WAVE_COST * in_t_wave_s
    return np.where(rr_s < _REFRACTORY_S, -np.inf, odds)


def _viterbi(gains: Floats, steps: Floats) -> Ints:
    """``steps[i]`` holds the odds of reaching peak ``i`` from each of the peaks just before it."""
    totals, sources = [-np.inf] * _LOOK_BACK, []
    distant, distant_source = 0.0, -1  # the best path that ends too far back to be in the row
    for peak, (gain, row) in enumerate(zip(gains.tolist(), steps.tolist(), strict=True)):
        ways = list(map(add, totals[peak:], row))
        total = max(ways)
        if total < distant - _PAUSE_COST:
            total, source = distant - _PAUSE_COST, distant_source
        else:
            source = peak - _LOOK_BACK + ways.index(total)
        if totals[peak] > distant:
            distant, distant_source = totals[peak], peak - _LOOK_BACK
        totals.append(total + gain)
        sources.append(source)
    path, peak = [], int(np.argmax(totals)) - _LOOK_BACK
    while peak >= 0:
        path.append(peak)
        peak = sources[peak]
    return np.array(path[::-1], dtype=np.int64)
