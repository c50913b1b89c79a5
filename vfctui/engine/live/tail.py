"""The last seconds of a signal that is arriving, at their true positions."""

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.signal import Signal


class Tail:
    """Whatever is older than ``keep_s`` reads as missing, so memory stays flat."""

    def __init__(self, fs_hz: float, keep_s: float, full_scale: tuple[float, float]) -> None:
        self._fs_hz = fs_hz
        self._full_scale = full_scale
        self._keep = round(keep_s * fs_hz)
        self._values: Floats = np.empty(0)
        self._count = 0

    def append(self, samples: Floats) -> None:
        self._values = np.concatenate([self._values, samples])[-self._keep :]
        self._count += len(samples)

    def skip(self, count: int) -> None:
        """Let this many samples pass as missing."""
        self.append(np.full(min(count, self._keep), np.nan))
        self._count += max(count - self._keep, 0)

    @property
    def signal(self) -> Signal:
        values, first = self._values, self._count - len(self._values)

        def fetch(start: int, stop: int) -> Floats:
            kept = values[max(start - first, 0) : max(stop - first, 0)]
            return np.concatenate([np.full(stop - start - len(kept), np.nan), kept])

        return Signal("ECG", self._fs_hz, self._count, fetch, full_scale=self._full_scale)
