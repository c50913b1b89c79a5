"""When a strap's next packet is due, so that one that never came can be placed.

Most straps send at even steps of about a second, and some at each beat. The radio only delays a
packet, so the earliest arrivals show the schedule. After a loss, every packet seems late.
"""

from collections import deque
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints

_REMEMBERED, _FEWEST = 60, 10  # packets
_LATE = 0.6  # of the step between packets: more than the radio's usual delay, and less than a loss
_AFTER_LOSS = 1.3  # times that
_MARGIN_S = 0.1  # for the error of the schedule


class Packet(NamedTuple):
    """``first_s`` and ``last_s`` are its first and last beat, if no interval was lost before it.
    In a packet with no interval, both are the beat before it."""

    arrived_s: float
    first_s: float
    last_s: float


class Schedule:
    def __init__(self) -> None:
        self._seen: deque[tuple[int, Packet]] = deque(maxlen=_REMEMBERED)  # each with its number
        self._next, self._at_each_beat = 0, False
        self._step_s: float | None = None

    def restart(self) -> None:
        """After a gap. The step between packets stays as it was."""
        self._seen.clear()

    def add(self, packets: Sequence[Packet], skipped: int = 0) -> None:
        """Those that were held up say nothing of the schedule."""
        self._next += skipped
        on_time = self.lateness(packets) <= 1
        self._seen.extend(compress(enumerate(packets, self._next), on_time))
        self._next += len(packets)
        if len(self._seen) >= _FEWEST:
            numbers, arrived_s, last_s = self._history()
            self._step_s = float(np.polyfit(numbers - numbers[0], arrived_s, 1)[0])
            one_each = all(one.first_s == one.last_s for _, one in self._seen)
            # Near 60 a minute, a strap that sends each second has one beat in each packet too.
            closer = np.std(arrived_s - last_s) < np.std(arrived_s - self._sent_s(numbers))
            self._at_each_beat = bool(
                one_each and np.diff(last_s).all() and (closer or abs(self._step_s - 1) > _MARGIN_S)
            )

    def lateness(self, packets: Sequence[Packet]) -> Floats:
        """For the next packets, in units of what counts as late; 0 if there is no schedule."""
        if not (self._seen and self._step_s and self._step_s > 0):
            return np.zeros(len(packets))
        numbers, arrived_s, last_s = self._history()
        own_s, _, own_last_s = np.transpose(packets)
        if self._at_each_beat:
            lags_s = arrived_s - last_s
            late_s = max(_LATE * self._step_s, np.ptp(lags_s) + _MARGIN_S)
            return np.asarray((own_s - own_last_s - lags_s.min()) / late_s)
        if _spread_s(arrived_s - numbers * self._step_s) > _LATE * self._step_s:
            return np.zeros(len(packets))
        due_s = self._sent_s(self._next + np.arange(len(packets)))
        return np.asarray((own_s - due_s) / (_LATE * self._step_s))

    def before_loss(self, packets: Sequence[Packet]) -> int:
        """How many of these are too little late to follow a loss."""
        return int(np.argmax(np.r_[self.lateness(packets), np.inf] > _AFTER_LOSS))

    def empty_before(self, packets: Sequence[Packet]) -> int:
        """How many packets are missing before these, if they can have held no beat; else 0.

        Each packet is sent before the beat after its last. If the beats seem to break that, some
        were lost.
        """
        late = self.lateness(packets)
        if self._at_each_beat or not (missing := round(float(late.min()) * _LATE)):
            return 0
        numbers, _, last_s = self._history()
        lead_s = (self._sent_s(numbers) - last_s).min()
        before_s = self._sent_s(self._next - 1 + missing + np.arange(len(packets)))
        _, first_s, own_last_s = np.transpose(packets)
        has_beat = np.diff(own_last_s, prepend=last_s[-1]) > 0
        return missing * bool(np.all((before_s - first_s)[has_beat] < lead_s + _MARGIN_S))

    def first_after_loss(self, packets: Sequence[Packet]) -> int:
        """The first that surely follows the loss. Any before it came later still, as in a stall
        of the radio, so the loss may lie among them."""
        late = self.lateness(packets)
        return int(np.argmax(late <= late.min() + 1))

    def _history(self) -> tuple[Floats, Floats, Floats]:
        numbers, arrived_s, _, last_s = np.array([(n, *packet) for n, packet in self._seen]).T
        return numbers, arrived_s, last_s

    def _sent_s(self, wanted: Floats | Ints) -> Floats:
        numbers, arrived_s, _ = self._history()
        step_s = self._step_s or 0.0
        return np.asarray(wanted * step_s + (arrived_s - numbers * step_s).min())


def _spread_s(delays_s: Floats) -> float:
    """Without the few packets that a stall held up."""
    return float(np.quantile(delays_s, 0.8) - delays_s.min())
