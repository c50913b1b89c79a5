"""Heart rate and RMSSD over the last beats, for a person who is watching."""

from collections import deque

import numpy as np

from vfctui.engine.live.slope_stream import LiveBeat

RMSSD_SPAN_S = 60.0

_RATE_SPAN_S = 8.0
_STALE_S = 5.0  # with no beat for this long there is no rate to show
_PLAUSIBLE = 0.3  # an interval further than this share from the median is a missed or extra beat
_FEWEST_DIFFERENCES = 5


class RunningRate:
    def __init__(self) -> None:
        self._beats: deque[LiveBeat] = deque()

    def add(self, beats: list[LiveBeat]) -> None:
        self._beats.extend(beats)
        while self._beats and self._beats[0][0] < self._beats[-1][0] - RMSSD_SPAN_S:
            self._beats.popleft()

    @property
    def times_s(self) -> list[float]:
        return [time_s for time_s, _ in self._beats]

    def at(self, now_s: float) -> tuple[float | None, float | None]:
        """Beats a minute, and RMSSD in ms; None where there are too few beats."""
        times_s = np.array(self.times_s)
        follows = np.array([follows for _, follows in self._beats], dtype=np.bool_)[1:]
        if not follows.any() or times_s[-1] < now_s - _STALE_S:
            return None, None
        rr_ms = np.diff(times_s) * 1000
        recent_ms = rr_ms[follows & (times_s[1:] > now_s - _RATE_SPAN_S)]
        sound = follows & (np.abs(rr_ms / np.median(rr_ms[follows]) - 1) <= _PLAUSIBLE)
        steps_ms = np.diff(rr_ms)[sound[1:] & sound[:-1]]
        return (
            60_000 / float(np.median(recent_ms)) if len(recent_ms) else None,
            float(np.sqrt(np.mean(steps_ms**2))) if len(steps_ms) >= _FEWEST_DIFFERENCES else None,
        )
