"""The beats at which a person's answer could change the result, and by how much."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vfctui.engine.beat_model.classify import DOUBTFUL
from vfctui.engine.doubts import changed_beats, lone_pauses, suspects, unseen
from vfctui.engine.model.arrays import Floats, Mask, overlaps
from vfctui.engine.model.beats import Beats, Flag, Label, beat_name
from vfctui.engine.model.series import STATUS_NAMES, Filtered, Status
from vfctui.engine.running import count_within
from vfctui.engine.swings import out_of_step

SHARED = 2  # beats this near share a successive difference
_LEAST_PERCENT = 0.5  # of RMSSD, for a beat in doubt
_HEAVY_PERCENT = 4.0  # for one that nothing speaks against but its weight
_MISLEADING_PERCENT = 10.0  # for one in a reflex test, whose ratio is what counts
_MISSED = 1.7  # times the median: an interval so long was rightly left out


@dataclass(frozen=True)
class RatioChange:
    """The index ``key`` of a reflex test as it is, and with the other decision. None: no value."""

    key: str
    now: float | None
    otherwise: float | None

    @property
    def percent(self) -> float | None:
        return 100 * (self.otherwise / self.now - 1) if self.now and self.otherwise else None

    @property
    def weight_percent(self) -> float:
        return 100.0 if self.percent is None else abs(self.percent)


@dataclass(frozen=True)
class Stop:
    """``change_percent`` is what RMSSD in the ``segment`` would do if a beat that is ``counted``
    were left out, or the other way about. If it has a ``ratio``, that is why it is a stop."""

    time_s: float
    label: str
    reason: str
    counted: bool
    change_percent: float
    ratio: RatioChange | None = None
    segment: str = ""

    @property
    def weight_percent(self) -> float:
        return self.ratio.weight_percent if self.ratio else abs(self.change_percent)


@dataclass(frozen=True, eq=False)
class BeatDoubts:
    """For each beat, whether it is ``counted``, and whether that decision is ``in_doubt``."""

    beats: Beats
    filtered: Filtered
    counted: Mask
    suspect: Mask
    pause: Mask
    in_doubt: Mask

    @classmethod
    def of(cls, beats: Beats, filtered: Filtered) -> "BeatDoubts":
        kept = np.pad(filtered.status == Status.KEPT, 1)
        changed = changed_beats(beats, filtered.status)
        counted = (kept[:-1] | kept[1:]) & ~changed
        pause = np.r_[False, lone_pauses(beats, beats.rr_ms, filtered.status)]
        suspect = suspects(beats, filtered) | beats.flagged(Flag.DISPUTED)
        in_doubt = np.where(counted, suspect | pause, changed & ~_certain(beats, filtered))
        return cls(beats, filtered, counted, suspect, pause, in_doubt)

    @property
    def trusted(self) -> Mask:
        """The kept intervals that end at a beat beyond doubt."""
        return np.asarray((self.filtered.status == Status.KEPT) & ~self.in_doubt[1:])

    def one_for_each_swing(self, in_order: Iterable[int]) -> list[int]:
        """Of counted beats that are near each other, the first of these stands for all."""
        taken, chosen = np.zeros(len(self.beats), dtype=bool), []
        for i in in_order:
            if not (self.counted[i] and taken[max(i - SHARED, 0) : i + SHARED + 1].any()):
                taken[i] = self.counted[i]
                chosen.append(i)
        return chosen

    def stop(self, i: int, change_percent: float, ratio: RatioChange | None = None) -> Stop:
        time_s, name = float(self.beats.times_s[i]), beat_name(self.beats, i)
        return Stop(time_s, name, self._reason(i), bool(self.counted[i]), change_percent, ratio)

    def _reason(self, i: int) -> str:
        name, is_normal = beat_name(self.beats, i), self.beats.codes[i] == Label.NORMAL
        if not self.counted[i]:
            fate = next(one for one in self.filtered.status[max(i - 1, 0) :] if one != Status.KEPT)
            return f"perhaps {'mistimed' if is_normal else name}, {STATUS_NAMES[fate]}"
        if not is_normal:
            return f"{name}, but counted"
        if self.suspect[i]:
            return "may not be normal, but counted"
        return "ends a lone long interval" if self.pause[i] else "a large swing, counted"


def stops_in(beats: Beats, filtered: Filtered, seen_s: Floats, in_reflexes: Mask) -> list[Stop]:
    """Those that RMSSD calls for. A person has already looked at the beats at ``seen_s``.

    Of the beats ``in_reflexes``, only one in doubt that would make RMSSD misleading is among them.
    """
    if len(filtered.nn.differences_ms) < 2:
        return []
    doubts = BeatDoubts.of(beats, filtered)
    counted, in_doubt = doubts.counted, doubts.in_doubt
    changes = _changes_percent(beats, filtered, counted)
    open_ = unseen(beats, seen_s)
    heavy = counted & (changes < -_HEAVY_PERCENT)
    heavy[heavy] = out_of_step(beats.rr_ms, doubts.trusted, np.flatnonzero(heavy))
    worth = np.where(
        in_reflexes,
        heavy & in_doubt & (changes < -_MISLEADING_PERCENT),
        in_doubt & (np.where(counted, -changes, np.abs(changes)) > _LEAST_PERCENT)
        | heavy & (count_within(~open_, SHARED) == 0),
    )
    at = np.flatnonzero(worth & open_ & ~overlaps(beats.times_s, beats.times_s, beats.unusable_s))
    # Of the counted beats around one swing, that in doubt stands for all, or else the heaviest.
    order = at[np.lexsort((-np.abs(changes[at]), ~in_doubt[at]))].tolist()
    return [doubts.stop(i, float(changes[i])) for i in doubts.one_for_each_swing(order)]


def rmssd_change_percent(beats: Beats, filtered: Filtered, stop: Stop) -> float:
    """What the other decision does to the RMSSD of these beats: nothing if the stop is not among
    them, or if their filter has made that decision already."""
    at = np.flatnonzero(beats.times_s == stop.time_s)
    if not len(at) or len(filtered.nn.differences_ms) < 2:
        return 0.0
    counted = BeatDoubts.of(beats, filtered).counted
    changes = _changes_percent(beats, filtered, counted)
    return float(changes[at[0]]) if counted[at[0]] == stop.counted else 0.0


def weightiest_first(stops: list[Stop]) -> list[Stop]:
    return sorted(stops, key=lambda stop: -stop.weight_percent)


def _certain(beats: Beats, filtered: Filtered) -> Mask:
    """Which beats were rightly filtered, beyond doubt."""
    by_shape = (beats.codes != Label.NORMAL) & ~beats.flagged(Flag.UNSURE | Flag.DISPUTED)
    missed = np.r_[False, beats.rr_ms > _MISSED * np.median(beats.rr_ms)]
    sure = by_shape | missed | (filtered.chances > 1 - DOUBTFUL)
    # A filter that goes by intervals also changes those beside such a beat.
    beside = np.r_[False, sure[:-1]] | np.r_[sure[1:], False]
    return np.asarray(sure | (beside & (beats.codes == Label.NORMAL)))


def _changes_percent(beats: Beats, filtered: Filtered, counted: Mask) -> Floats:
    """For each beat, RMSSD with the other decision about its two intervals, against what it is."""
    count, normal = len(beats), np.pad(beats.codes == Label.NORMAL, 1)

    def around(values: Floats | Mask) -> Floats:
        """A row each for the two intervals before every beat, and the two after it."""
        padded = np.pad(values, 2)
        return np.array([padded[first : first + count] for first in range(4)])

    now = around(filtered.status == Status.KEPT).astype(bool)
    other, judged = now.copy(), around(filtered.status <= Status.REMOVED).astype(bool)
    other[1:3] = ~counted & (now[1:3] | (judged[1:3] & np.array([normal[:-2], normal[2:]])))
    pairs = (other[:-1] & other[1:]) * 1.0 - (now[:-1] & now[1:])
    squares = filtered.nn.differences_ms**2
    total = squares.sum() + np.sum(pairs * np.diff(around(beats.rr_ms), axis=0) ** 2, axis=0)
    mean = np.maximum(total, 0) / np.maximum(len(squares) + pairs.sum(axis=0), 1)
    return np.asarray(100 * (np.sqrt((mean + 1e-6) / (squares.mean() + 1e-6)) - 1))
