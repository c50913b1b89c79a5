"""Whether a series can be trusted, and why not."""

import numpy as np

from vfctui.engine.doubts import heaviest, lone_pauses, rebounds, suspects, unseen
from vfctui.engine.model.arrays import Floats, merge_spans, true_runs
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.series import Filtered, Status
from vfctui.engine.model.summary import Quality
from vfctui.engine.rhythm import irregular_rhythm
from vfctui.engine.settings import Settings
from vfctui.engine.settings.heart import HeartSettings
from vfctui.text import format_clock, listing, plural

# Both limits are Machado's (2008, section 3.3).
MAX_EDITED_PERCENT = 5.0
MAX_ECTOPIC_PER_HOUR = 10
# How many times RMSSD may be raised: by doubts; with the pauses; and with those but for rebounds.
_MOST_FROM_DOUBTS, _MOST_FROM_PAUSES, _MOST_UNEXPLAINED = 1.2, 1.24, 1.18
_FEW_DOUBTS, _FEW_PAUSES = 2, 5  # with more, no short look would settle it
# For one beat, and for several.
_ECTOPIC = (
    "the beat at {times} may be ectopic, and RMSSD is {percent:.0f} % higher with it; look at it in"
    " Review",
    "the beats at {times} may be ectopic, and RMSSD is {percent:.0f} % higher with them; look at"
    " them in Review",
)
_MISTIMED = (
    "the beat at {times} breaks the rhythm, and RMSSD is {percent:.0f} % higher with it; look at it"
    " in Review",
    "the beats at {times} break the rhythm, and RMSSD is {percent:.0f} % higher with them; look at"
    " them in Review",
)
_DROP_OUT = 2.5  # times the median interval: more than one missed beat or a compensatory pause
_NOTABLE_LOSS_PERCENT = 1.0


def judge(
    beats: Beats,
    filtered: Filtered,
    segment: Segment,
    settings: Settings,
    from_s: float,
    seen_s: Floats,
) -> tuple[Quality, list[Notice]]:
    """The counts, and the notices that they call for.

    No beat is expected before ``from_s``, and a person has looked at those at ``seen_s``.
    An interval counts as edited once, whether the filter or a person changed it.
    """
    real = filtered.status != Status.UNUSABLE
    by_hand = real & (beats.flagged(Flag.EDITED)[1:] | (filtered.status == Status.EXCLUDED))
    edited = np.count_nonzero(by_hand | (real & (filtered.status != Status.KEPT)))
    quality = Quality(
        beats=len(beats),
        corrected=filtered.count(Status.CORRECTED),
        removed=filtered.count(Status.REMOVED),
        edited_by_hand=int(np.count_nonzero(by_hand)),
        edited_percent=100 * int(edited) / max(int(real.sum()), 1),
        usable_percent=_usable_percent(beats, filtered, segment, settings.heart, from_s),
    )
    notices = [
        *(irregular_rhythm(beats, settings.heart) if filtered.nn else []),
        *_of_intervals(filtered, quality, settings.heart),
        *(_of_lost_time(quality, settings.quality.min_usable_percent) if beats else []),
    ]
    if not any(notice.spoils for notice in notices):
        notices += _of_doubts(beats, filtered, seen_s)
    return quality, notices + _cautions(beats, filtered, segment)


def _of_intervals(filtered: Filtered, quality: Quality, heart: HeartSettings) -> list[Notice]:
    notices = [] if filtered.nn else [Notice("no_intervals", "there are no usable intervals")]
    if quality.edited_percent >= MAX_EDITED_PERCENT:
        said = f"{quality.edited_percent:.1f} % of the intervals were edited"
        notices.append(Notice("too_much_edited", f"{said}; the limit is {MAX_EDITED_PERCENT:g} %"))
    if count := int(np.count_nonzero(~heart.allows(filtered.nn.rr_ms))):
        low_ms, high_ms = heart.intervals_ms
        said = f"the indices include {plural(count, 'interval')} outside {low_ms:g}–{high_ms:g} ms"
        notices.append(Notice("impossible_intervals", said))
    return notices


def _of_lost_time(quality: Quality, least_percent: float) -> list[Notice]:
    lost = f"{100 - quality.usable_percent:.0f} % of the time is noise or a gap"
    if quality.usable_percent < least_percent:
        return [Notice("too_little_usable", f"{lost}; at least {least_percent:g} % must be usable")]
    if 100 - quality.usable_percent >= _NOTABLE_LOSS_PERCENT:
        return [Notice("lost_time", f"{lost}, and is left out")]
    return []


def _of_doubts(beats: Beats, filtered: Filtered, seen_s: Floats) -> list[Notice]:
    open_ = unseen(beats, seen_s)
    doubted = suspects(beats, filtered) & open_
    times_s, ratio = heaviest(beats, filtered, doubted, _FEW_DOUBTS)
    if ratio > _MOST_FROM_DOUBTS:
        return [_unreviewed(_ECTOPIC, times_s, ratio)]
    pauses = lone_pauses(beats, beats.rr_ms, filtered.status) & open_[:-1] & open_[1:]
    if not pauses.any():
        return []
    # Healthy sleepers have lone pauses of their own, but most of those are rebounds.
    unexplained = np.r_[False, pauses & ~rebounds(beats.rr_ms, pauses)]
    if heaviest(beats, filtered, doubted | unexplained, _FEW_PAUSES)[1] <= _MOST_UNEXPLAINED:
        return []
    times_s, ratio = heaviest(beats, filtered, doubted | np.r_[False, pauses], _FEW_PAUSES)
    return [_unreviewed(_MISTIMED, times_s, ratio)] if ratio > _MOST_FROM_PAUSES else []


def _unreviewed(sentences: tuple[str, str], times_s: Floats, ratio: float) -> Notice:
    times = listing(format_clock(time_s, 1) for time_s in sorted(times_s))
    said = sentences[len(times_s) > 1].format(times=times, percent=100 * (ratio - 1))
    return Notice("unreviewed_beats", said)


def _cautions(beats: Beats, filtered: Filtered, segment: Segment) -> list[Notice]:
    notices = []
    if beats.labelled:
        count, noun = int(np.count_nonzero(beats.codes == Label.ECTOPIC)), "ectopic beat"
    else:
        changed = np.isin(filtered.status, (Status.CORRECTED, Status.REMOVED))
        count, noun = len(true_runs(changed)), "mistimed beat"
    if count * 3600 > MAX_ECTOPIC_PER_HOUR * segment.duration_s:
        said = (
            f"{plural(count, noun)}, or {count * 3600 / segment.duration_s:.0f} an hour; more than"
            f" {MAX_ECTOPIC_PER_HOUR} an hour is a usual reason to leave a recording out of a study"
        )
        notices.append(Notice("ectopic_beats", said))
    if count := int(lone_pauses(beats, beats.rr_ms, filtered.status).sum()):
        said = (
            f"the indices include {plural(count, 'interval')} far longer than both neighbours,"
            " which raises RMSSD; Review stops at those that matter"
        )
        notices.append(Notice("lone_pauses", said))
    return notices


def _usable_percent(
    beats: Beats, filtered: Filtered, segment: Segment, heart: HeartSettings, from_s: float
) -> float:
    """Lost are noise, gaps, drop-outs that pass for intervals, and long waits at either end."""
    if len(beats) < 2 or segment.duration_s <= 0:
        return 0.0
    rr_ms, longest_ms = beats.rr_ms, heart.intervals_ms[1]
    dropped = (filtered.status != Status.KEPT) & (rr_ms > _DROP_OUT * np.median(rr_ms))
    holes = true_runs((filtered.status == Status.UNUSABLE) | dropped | (rr_ms > longest_ms))
    ends = [(max(segment.start_s, from_s), beats.times_s[0]), (beats.times_s[-1], segment.end_s)]
    waits = [(start_s, end_s) for start_s, end_s in ends if 1000 * (end_s - start_s) > longest_ms]
    spans = merge_spans([*beats.times_s[holes], *beats.unusable_s, *waits])
    lost_s = sum(float(np.diff(np.clip(spans, *part_s)).sum()) for part_s in segment.parts_s)
    return max(0.0, 100 * (1 - lost_s / segment.duration_s))
