"""The heart-rate tests of Ewing et al. (1985): deep breathing, standing up and Valsalva.

Each rests on single intervals, so one that was lost may have been the very one that counts. A
search fails, with a reason, unless the intervals around every gap in it show that it was not.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from vfctui.engine.indices.family import FamilyValues, IndexInput, Values
from vfctui.engine.model.arrays import Floats, Ints, Mask, true_runs
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.notes import ReflexTest, Segment
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.results import Manoeuvre
from vfctui.engine.model.series import Series
from vfctui.engine.model.strain import USUAL_STRAIN_S, strain_in
from vfctui.text import format_clock

TEST_OF: dict[str, ReflexTest] = {
    "ei_ratio": "deep-breathing",
    "ei_difference": "deep-breathing",
    "ratio_30_15": "standing",
    "valsalva_ratio": "valsalva",
}
KEYS = tuple(TEST_OF)

USUAL_PACE_HZ = 0.1
SHORTEST_BEATS, LONGEST_BEATS = (5, 25), (20, 40)  # after standing up
AFTER_RELEASE_S = 30.0
STILL_FAST_S = 5.0  # the pressure dips at the release, and the heart is fastest just after it
_LONGEST_STANDING_S = 120.0  # 40 beats of the slowest heart
_FEWEST_BREATHS = 3  # Ewing took the mean of three
_FEWEST_IN_A_BREATH = 3
_SLACK_S = 1.0  # a list of intervals ends up to a beat short
_MOST_LOST = 3  # in a row. An ectopic beat takes two; more can hide a whole peak
_NEAR = 0.1  # of the swing: beside an interval this near the extreme, a lost one may pass it
_SAME = 0.02  # intervals this near are as good as equal: a heart that does not respond scatters so
_PACE_BEATS = 4  # before a gap
_MISSED_BEAT = 1.7  # times its neighbours. A shorter lone interval may be one slow beat


class _UnmeasurableError(Exception):
    """Its text is the reason."""


@dataclass(frozen=True, eq=False)
class _Sequence:
    """Every sinus interval that ends after the start, with an estimate for each lost one.

    ``source`` is an interval's position in the NN series, or −1 if it was lost. ``blind`` marks
    lost ones about which their neighbours say nothing, not even how many they are.
    """

    ends_s: Floats
    rr_ms: Floats
    source: Ints
    blind: Mask

    def between(self, from_s: float, to_s: float) -> Mask:
        middles_s = self.ends_s - self.rr_ms / 2000
        return (middles_s >= from_s) & (middles_s < to_s)

    def numbered(self, first: int, last: int) -> Mask:
        numbers = np.arange(1, len(self.rr_ms) + 1)
        return (numbers >= first) & (numbers <= last)


def reach_s(segment: Segment) -> float:
    """The latest time that a test can need, which may lie past its segment's end."""
    if segment.test == "deep-breathing":
        return segment.end_s
    if segment.test == "valsalva":
        return strain_in(segment).release_s + AFTER_RELEASE_S
    return segment.start_s + _LONGEST_STANDING_S


def find_manoeuvre(
    segment: Segment, beats: Beats, nn: Series, limit_s: float, limit: str
) -> Manoeuvre:
    """``nn`` holds measured intervals only. At ``limit_s`` comes the ``limit``, such as "the
    recording ends", after which nothing belongs to the test.
    """
    until_s = min(reach_s(segment), limit_s)
    inside = (nn.times_s > segment.start_s) & (nn.starts_s < until_s)
    if not inside.any():
        reason = "there are no usable intervals"
        return Manoeuvre(segment, nn.take(inside), np.empty(0, np.int64), reason=reason)
    sequence = _sequence(nn, beats, segment.start_s, until_s)
    edges_s, end_s = _layout(segment, sequence, until_s)
    shown = (sequence.source >= 0) & (sequence.ends_s - sequence.rr_ms / 1000 < end_s)
    searched = nn.take(np.isin(np.arange(len(nn)), sequence.source[shown]))
    found = Manoeuvre(segment, searched, np.flatnonzero(shown) + 1, edges_s)
    try:
        if segment.test == "deep-breathing":
            pairs = _breaths(sequence, edges_s)
        elif segment.test == "standing":
            pairs = [_standing(sequence, limit_s, limit)]
        else:
            pairs = [_valsalva(sequence, segment, limit_s, limit)]
    except _UnmeasurableError as error:
        return replace(found, reason=str(error))
    longest, shortest = (np.cumsum(shown) - 1)[np.array(pairs).T].tolist()
    return replace(found, longest=tuple(longest), shortest=tuple(shortest))


def measure(source: IndexInput) -> FamilyValues:
    found = source.manoeuvre
    others: Values = dict.fromkeys(KEYS, "needs a segment that is marked as its test")
    if found is None:
        return FamilyValues(others)
    breaths, used = len(found.edges_s) - 1, len(found.longest)
    text = f"E:I rests on {used} of {breaths} breaths; the others lack intervals that may count"
    return FamilyValues(
        others | ratios(found), (Notice("too_few", text),) if 0 < used < breaths else ()
    )


def ratios(found: Manoeuvre) -> Values:
    """The indices of its own test."""
    keys = [key for key in KEYS if TEST_OF[key] == found.segment.test]
    if found.reason:
        return dict.fromkeys(keys, found.reason)
    longest_ms, shortest_ms = (found.nn.rr_ms[list(at)] for at in (found.longest, found.shortest))
    ratio = float(longest_ms.mean() / shortest_ms.mean())
    difference_bpm = float(np.mean(60_000 / shortest_ms - 60_000 / longest_ms))
    return {key: difference_bpm if key == "ei_difference" else ratio for key in keys}


def _layout(
    segment: Segment, sequence: _Sequence, until_s: float
) -> tuple[tuple[float, ...], float]:
    """The edges of the test's phases, and the end of the last."""
    if segment.test == "valsalva":
        return (segment.start_s, strain_in(segment).release_s), until_s
    if segment.test == "standing":
        return (segment.start_s,), float(sequence.ends_s[: LONGEST_BEATS[1]][-1]) - 1e-6
    pace_hz = segment.pace_hz or USUAL_PACE_HZ
    breaths = int((until_s - segment.start_s + min(_SLACK_S, 0.1 / pace_hz)) * pace_hz + 1e-9)
    return tuple(segment.start_s + number / pace_hz for number in range(breaths + 1)), until_s


def _sequence(nn: Series, beats: Beats, start_s: float, until_s: float) -> _Sequence:
    """A gap holds the beats that fit in it: an ectopic or a missed one counts, a false one not."""
    rows: list[tuple[float, float, int, bool]] = []

    def lose(from_s: float, count: int, each_ms: float, blind: bool = False) -> None:
        ends_s = from_s + np.arange(1, count + 1) * each_ms / 1000
        rows.extend((end_s, each_ms, -1, blind or count > _MOST_LOST) for end_s in ends_s)

    starts_s, rr_ms = nn.starts_s, nn.rr_ms
    before = max(math.ceil(1000 * (starts_s[0] - start_s) / rr_ms[0] - 1e-6), 0)
    lose(starts_s[0] - before * rr_ms[0] / 1000, before, rr_ms[0])
    for at in range(len(nn)):
        if at and not nn.follows[at]:
            from_s, beside_ms = nn.times_s[at - 1], (rr_ms[at - 1] + rr_ms[at]) / 2
            gap_ms, held = 1000 * (starts_s[at] - from_s), beats.span(from_s, starts_s[at])
            lone = held.stop - held.start == 2 and gap_ms < _MISSED_BEAT * beside_ms
            count = 1 if lone else max(round(gap_ms / beside_ms), 1)
            # A break has no length: the file does not say how much is missing there.
            lose(from_s, count, gap_ms / count, blind=held.stop - held.start < 2)
        rows.append((nn.times_s[at], rr_ms[at], at, False))
    lose(nn.times_s[-1], int(1000 * (until_s - nn.times_s[-1]) / rr_ms[-1]), rr_ms[-1])
    return _Sequence(*map(np.array, zip(*(row for row in rows if row[0] > start_s), strict=True)))


def _breaths(sequence: _Sequence, edges_s: tuple[float, ...]) -> list[tuple[int, int]]:
    breaths, pairs, reason = len(edges_s) - 1, [], ""
    if breaths < _FEWEST_BREATHS:
        raise _UnmeasurableError(f"needs at least {_FEWEST_BREATHS} whole breaths")
    for span_s in pairwise(edges_s):
        breath = sequence.between(*span_s)
        if np.count_nonzero(breath) < _FEWEST_IN_A_BREATH:
            reason = reason or f"a breath at this pace holds under {_FEWEST_IN_A_BREATH} beats"
            continue
        try:
            pairs.append(_extremes(sequence, breath, breath))
        except _UnmeasurableError as error:
            reason = reason or str(error)
    if len(pairs) < max(_FEWEST_BREATHS, breaths / 2):
        raise _UnmeasurableError(f"only {len(pairs)} of {breaths} breaths can be used: {reason}")
    return pairs


def _standing(sequence: _Sequence, limit_s: float, limit: str) -> tuple[int, int]:
    last = LONGEST_BEATS[1]
    if np.count_nonzero(sequence.ends_s <= limit_s + 1e-6) < last:
        raise _UnmeasurableError(f"{limit} before the {last}th beat after standing up")
    if (blind := np.flatnonzero(sequence.blind[:last])).size:
        lost_at = _clock(sequence, blind[0])
        raise _UnmeasurableError(f"the beats cannot be counted across the gap at {lost_at}")
    return _extremes(
        sequence, sequence.numbered(*LONGEST_BEATS), sequence.numbered(*SHORTEST_BEATS)
    )


def _valsalva(sequence: _Sequence, segment: Segment, limit_s: float, limit: str) -> tuple[int, int]:
    strain = strain_in(segment)
    release_s = strain.release_s
    if segment.duration_s < strain.length_s - _SLACK_S:
        raise _UnmeasurableError(f"the segment is shorter than the {strain.length_s:g} s of strain")
    if limit_s < release_s + AFTER_RELEASE_S - 2 * _SLACK_S:
        raise _UnmeasurableError(f"{limit} less than {AFTER_RELEASE_S:g} s after the release")
    longest, shortest = _extremes(
        sequence,
        sequence.between(release_s, release_s + AFTER_RELEASE_S),
        sequence.between(segment.start_s, release_s + STILL_FAST_S),
        stays_fast=True,
    )
    # The segment may instead hold the usual strain and the first seconds after it.
    late = sequence.between(segment.start_s + USUAL_STRAIN_S, release_s) & (sequence.source >= 0)
    slower = sequence.rr_ms[late] > (1 + _SAME) * sequence.rr_ms[longest]
    if strain.source == "segment" and slower.any():
        raise _UnmeasurableError(
            "the heart is slowest before the segment ends, so the strain seems to have ended"
            " earlier; add an event named release where it did"
        )
    return longest, shortest


def _extremes(
    sequence: _Sequence, for_longest: Mask, for_shortest: Mask, stays_fast: bool = False
) -> tuple[int, int]:
    """The positions of the longest interval in one window and the shortest in the other.

    A heart that ``stays_fast`` has many intervals near the shortest, and a few can be spared.
    """
    rr_ms, lost = sequence.rr_ms, sequence.source < 0
    if (blind := np.flatnonzero(sequence.blind & (for_longest | for_shortest))).size:
        raise _UnmeasurableError(f"too many beats are lost at {_clock(sequence, blind[0])}")
    if not ((for_longest & ~lost).any() and (for_shortest & ~lost).any()):
        raise _UnmeasurableError("too few intervals are left")
    longest = int(np.argmax(np.where(for_longest & ~lost, rr_ms, -np.inf)))
    shortest = int(np.argmin(np.where(for_shortest & ~lost, rr_ms, np.inf)))
    near_ms = _NEAR * abs(rr_ms[longest] - rr_ms[shortest])
    for first, stop in true_runs(lost):
        around = slice(max(first - 1, 0), stop + 1)
        # An atrial beat shortens its gap, so the estimates speak only for the longest.
        slowest_ms, fastest_ms = rr_ms[around].max(), rr_ms[around][~lost[around]].min()
        is_level = stays_fast and (
            _least_lost_ms(sequence, first, stop) > (1 - _SAME) * rr_ms[shortest]
        )
        for name, window, in_reach in (
            ("longest", for_longest, slowest_ms >= rr_ms[longest] - near_ms),
            ("shortest", for_shortest, fastest_ms <= rr_ms[shortest] + near_ms and not is_level),
        ):
            if in_reach and window[first:stop].any():
                lost_at = _clock(sequence, first)
                raise _UnmeasurableError(f"the {name} interval may be one left out at {lost_at}")
    return longest, shortest


def _least_lost_ms(sequence: _Sequence, first: int, stop: int) -> float:
    """How short these lost intervals get, if the heart goes on speeding up as it did before."""
    before = slice(max(first - _PACE_BEATS, 0), first)
    known_ms = sequence.rr_ms[before][sequence.source[before] >= 0]
    if len(known_ms) < 2:
        return 0.0
    return float(known_ms[-1] + min(np.median(np.diff(known_ms)), 0) * (stop - first))


def _clock(sequence: _Sequence, at: int) -> str:
    return format_clock(float(sequence.ends_s[at]))
