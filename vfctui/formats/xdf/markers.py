"""Streams of text in an XDF file. They are decoded here, so that a damaged one costs no samples."""

import struct
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from vfctui.engine.model.events import Event
from vfctui.formats.limits import MAX_EVENTS_READ
from vfctui.formats.xdf.clocks import LARGEST_S, synchronised


@dataclass
class MarkerStream:
    """``offsets`` were measured from its clock to that of the computer which recorded it."""

    channels: int
    step_s: float
    offsets: list[tuple[float, float]] = field(default_factory=list)
    _found: list[Event] = field(default_factory=list)

    @property
    def events(self) -> list[Event]:
        """On the recording computer's clock."""
        found = [event for event in self._found if abs(event.time_s) < LARGEST_S]
        times_s = synchronised(np.array([event.time_s for event in found]), self.offsets)
        return list(map(Event, times_s.tolist(), (event.name for event in found)))

    def add_chunk(self, data: bytes) -> None:
        """A count, then samples of an optional time stamp and a text for each channel."""
        with suppress(ValueError, LookupError, struct.error):  # those before the damage stay
            count, at = length_at(data, 0)
            for _ in range(min(count, MAX_EVENTS_READ - len(self._found))):
                if data[at]:
                    (time_s,), at = struct.unpack_from("<d", data, at + 1), at + 9
                else:
                    time_s, at = self._found[-1].time_s + self.step_s, at + 1
                texts = []
                for _ in range(self.channels):
                    size, at = length_at(data, at)
                    (text,), at = struct.unpack_from(f"{size}s", data, at), at + size
                    texts.append(text.decode(errors="replace"))
                self._found.append(Event(time_s, " ".join(texts)))


def length_at(data: bytes, at: int) -> tuple[int, int]:
    """A number after a byte that gives its width, and where it ends."""
    end = at + 1 + data[at]
    if data[at] not in (1, 4, 8) or len(data) < end:
        raise ValueError("no length")
    return int.from_bytes(data[at + 1 : end], "little"), end
