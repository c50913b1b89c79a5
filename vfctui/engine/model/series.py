"""Intervals on the recording's clock, with their gaps."""

from dataclasses import dataclass, field
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from vfctui.engine.model.arrays import Bytes, Floats, Ints, Mask, round_ms
from vfctui.engine.model.notices import Notices


@dataclass(frozen=True, eq=False)
class Series:
    """Intervals ``rr_ms`` that end at ``times_s``.

    ``follows[i]`` says that interval ``i`` comes directly after interval ``i − 1``; it is false
    for the first one and after every gap or removed beat.
    """

    times_s: Floats
    rr_ms: Floats
    follows: Mask

    @classmethod
    def unbroken(cls, rr_ms: ArrayLike) -> "Series":
        """Successive intervals, the first starting at zero."""
        rr = round_ms(rr_ms)
        return cls(np.cumsum(rr) / 1000, rr, np.arange(len(rr)) > 0)

    def __len__(self) -> int:
        return len(self.rr_ms)

    @property
    def starts_s(self) -> Floats:
        return self.times_s - self.rr_ms / 1000

    @property
    def span_s(self) -> float:
        """From the start of the first interval to the end of the last, gaps included."""
        return float(self.times_s[-1] - self.times_s[0] + self.rr_ms[0] / 1000) if self else 0.0

    @property
    def differences_ms(self) -> Floats:
        """Successive differences, none across a gap."""
        return round_ms(np.diff(self.rr_ms)[self.follows[1:]])

    @property
    def run_ids(self) -> Ints:
        """A number that two intervals share only if no gap lies between them."""
        return np.cumsum(~self.follows, dtype=np.int64)

    def take(self, which: slice | Mask) -> "Series":
        """Some of the intervals; leaving one out makes a gap."""
        kept = np.arange(len(self))[which]
        adjacent = np.diff(kept, prepend=-2) == 1
        return Series(self.times_s[kept], self.rr_ms[kept], self.follows[kept] & adjacent)


class Status:
    """What became of the interval between two neighbouring beats."""

    KEPT: Final = 0
    CORRECTED: Final = 1  # by the filter
    REMOVED: Final = 2  # by the filter
    EXCLUDED: Final = 3  # by a person
    UNUSABLE: Final = 4  # it spans a gap or touches an unusable stretch


STATUS_NAMES = ("kept", "corrected", "removed", "excluded", "unusable")


@dataclass(frozen=True, eq=False)
class Verdict:
    """A filter's answer.

    ``status`` is KEPT, CORRECTED or REMOVED for each interval it was given. ``replacements`` has
    a ``(start_s, end_s, rr_ms)`` row for each interval that stands in for the corrected ones.
    """

    status: Bytes
    replacements: Floats = field(default_factory=lambda: np.empty((0, 3)))
    notices: Notices = ()


@dataclass(frozen=True, eq=False)
class Filtered:
    """The NN series of some beats; ``status[i]`` is the fate of the interval from beat ``i``.

    ``chances`` are each beat's of not being sinus, by its timing; zero if the beats have labels.
    ``replacements`` are the ``Verdict``'s.
    """

    nn: Series
    status: Bytes
    chances: Floats
    notices: Notices = ()
    replacements: Floats = field(default_factory=lambda: np.empty((0, 3)))

    def count(self, status: int) -> int:
        return int(np.count_nonzero(self.status == status))
