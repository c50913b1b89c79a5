"""A strap's intervals as beats on the recording's clock.

A strap says how long each interval was, but not when. A run of intervals is placed by when its
packets came: each came some time after its last beat, and the least such lag is the truest.
"""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

from vfctui.engine.live.slope_stream import LiveBeat
from vfctui.engine.live.strap_schedule import Packet, Schedule

TICKS_PER_S = 1024

# A strap reports about once a second, so the lag varies by that, and a little for the radio.
_LAG_SPREAD_S = 1.25
_MOST_BEHIND_S = 1.6  # that second, and a radio that delays by half a second
_SETTLE_S = 3.0  # enough for packets that were held up to come, and for one to have little lag
_MOST_AHEAD_S = 3.0  # of the clock, as when a strap sends an interval twice


@dataclass(frozen=True)
class Measurement:
    """``ticks`` are intervals. ``after_loss`` says that what follows does not join what came."""

    arrived_s: float
    ticks: tuple[int, ...] = ()
    contact: bool = True
    after_loss: bool = False

    @property
    def span_s(self) -> float:
        return sum(self.ticks) / TICKS_PER_S


class StrapBeats:
    """Beats lie on whole ticks, which floats hold exactly, so the intervals come back exact."""

    def __init__(self) -> None:
        self._end_s: float | None = None  # of the run; None between runs
        self._least_lag_s = 0.0
        self._held: list[Measurement] = []
        self._given_s = self._no_contact_s = -math.inf
        self._follows = False
        self._schedule = Schedule()

    def push(self, measurement: Measurement) -> list[LiveBeat]:
        beats = self.due(measurement.arrived_s)
        if measurement.after_loss or not measurement.contact:
            beats += self.release()
            self._end_s = None
        if not measurement.contact:
            self._no_contact_s = measurement.arrived_s - _LAG_SPREAD_S
        elif measurement.ticks or self._end_s is not None:
            beats += self._take(measurement)
        return beats

    def due(self, now_s: float) -> list[LiveBeat]:
        """The beats that have been held for long enough."""
        beats = []
        while self._held and now_s - self._held[0].arrived_s >= _SETTLE_S:
            beats += self._settle()
        return beats

    def release(self) -> list[LiveBeat]:
        """All that are held, placed as well as they can be."""
        return self.due(math.inf)

    def _take(self, measurement: Measurement) -> list[LiveBeat]:
        """Held until the run fits the clock again: a packet that is only late leaves no gap."""
        self._held.append(measurement)
        if self._end_s is None:
            return []
        packets = self._packets(self._end_s, self._held)
        if self._schedule.lateness(packets)[-1] > 1:
            return []
        if any(one.ticks for one in self._held) and not self._fits_clock(packets[-1]):
            return []
        return self._go_on(self._end_s, packets)

    def _fits_clock(self, packet: Packet) -> bool:
        lag_s = packet.arrived_s - packet.last_s
        return -_MOST_AHEAD_S <= lag_s <= self._least_lag_s + _MOST_BEHIND_S

    def _go_on(self, end_s: float, packets: list[Packet], skipped: int = 0) -> list[LiveBeat]:
        self._least_lag_s = min(self._least_lag_s, packets[-1].arrived_s - packets[-1].last_s)
        self._schedule.add(packets, skipped)
        held, self._held = self._held, []
        return self._extend(end_s, held)

    @staticmethod
    def _packets(end_s: float, measurements: list[Measurement]) -> list[Packet]:
        ends_s = list(accumulate((one.span_s for one in measurements), initial=end_s))
        return [
            Packet(one.arrived_s, before_s + sum(one.ticks[:1]) / TICKS_PER_S, last_s)
            for one, (before_s, last_s) in zip(measurements, pairwise(ends_s), strict=True)
        ]

    def _settle(self) -> list[LiveBeat]:
        """The held packets stayed late, so one before them was lost, or the strap sent none."""
        if self._end_s is not None:
            packets = self._packets(self._end_s, self._held)
            if (count := self._schedule.before_loss(packets)) and self._fits_clock(
                packets[count - 1]
            ):
                self._held, later = self._held[:count], self._held[count:]
                beats = self._go_on(self._end_s, packets[:count])
                return beats + [beat for one in later for beat in self._take(one)]
            if skipped := self._schedule.empty_before(packets):
                return self._go_on(self._end_s, packets, skipped)
            del self._held[: self._schedule.first_after_loss(packets)]
        self._end_s = None
        while self._held and not self._held[0].ticks:
            del self._held[0]
        return self._begin_run() if self._held else []

    def _begin_run(self) -> list[LiveBeat]:
        held, self._held = self._held, []
        starts_s = [packet.arrived_s - packet.last_s for packet in self._packets(0.0, held)]
        count = starts_s.index(start_s := min(starts_s)) + 1
        start_s = round(start_s * TICKS_PER_S) / TICKS_PER_S
        self._least_lag_s, self._follows = 0.0, False
        self._schedule.restart()
        self._schedule.add(self._packets(start_s, held[:count]))
        beats = self._extend(start_s, held[:count])
        return beats + [beat for later in held[count:] for beat in self._take(later)]

    def _extend(self, time_s: float, measurements: list[Measurement]) -> list[LiveBeat]:
        """A run leaves out what reaches back into the last one, or into a loss of contact."""
        beats: list[LiveBeat] = []
        for ticks in (ticks for one in measurements for ticks in one.ticks):
            if not self._follows and time_s > max(self._given_s, self._no_contact_s):
                beats.append((time_s, False))
                self._follows = True
            time_s += ticks / TICKS_PER_S
            if self._follows:
                beats.append((time_s, True))
                self._given_s = time_s
        self._end_s = time_s
        return beats
