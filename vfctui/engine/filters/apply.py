"""From beats to the NN series: gaps and a person's choices first, then the chosen filter."""

from dataclasses import replace
from pkgutil import resolve_name

import numpy as np

from vfctui.engine.beat_model import classify
from vfctui.engine.filters.auto import auto_filter
from vfctui.engine.model.arrays import Bytes, Floats, Mask, overlaps, round_ms
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.series import Filtered, Series, Status, Verdict
from vfctui.engine.settings.filtering import FILTERS, FilterSettings
from vfctui.engine.settings.heart import HUMAN, HeartSettings

_SAME_INSTANT_S = 1e-6


def apply_filter(
    beats: Beats,
    settings: FilterSettings,
    heart: HeartSettings = HUMAN,
    decided: Verdict | None = None,
) -> Filtered:
    """The NN series of these beats, and what became of each interval.

    What is already ``decided``, for every interval, stands in for the filter.
    """
    status = status_before_filter(beats)
    candidates = status == Status.KEPT
    rows = np.column_stack([beats.times_s[:-1], beats.times_s[1:], beats.rr_ms])
    chances = _abnormal_by_timing(beats, candidates, heart)
    confirmed = _confirmed_normal(beats)
    if settings.method != "auto":
        candidates &= ~confirmed  # these filters would correct what they do not remove
    if settings.method == "none" or not candidates.any():
        return Filtered(_series(rows[status == Status.KEPT], beats), status, chances)
    if decided:
        verdict = replace(decided, status=decided.status[candidates])
    elif settings.method == "auto":
        possible = candidates & heart.allows(beats.rr_ms)
        kept = auto_filter(beats, possible, chances > classify.ABNORMAL, settings)[candidates]
        verdict = Verdict(np.where(kept, Status.KEPT, Status.REMOVED).astype(np.uint8))
    else:
        published = resolve_name(f"{__package__}.{FILTERS[settings.method].function}")
        verdict = published(_series(rows[candidates], beats), settings)
    status[candidates] = verdict.status
    status[(status == Status.REMOVED) & confirmed] = Status.KEPT
    rows = np.concatenate([rows[status == Status.KEPT], verdict.replacements])
    nn = _series(rows[np.argsort(rows[:, 1])], beats)
    return Filtered(nn, status, chances, verdict.notices, verdict.replacements)


def _abnormal_by_timing(beats: Beats, real: Mask, heart: HeartSettings) -> Floats:
    """Each beat's chance of not being sinus. Labels that were judged, by shape or by a file's
    author, stand instead."""
    if beats.labelled:
        return np.zeros(len(beats))
    real = real & (beats.rr_ms < heart.intervals_ms[1])
    found = classify.chances(beats.rr_ms * heart.speed, real, beats.codes != Label.NORMAL)
    return 1 - found[:, classify.SINUS]


def status_before_filter(beats: Beats) -> Bytes:
    """KEPT for each interval that is the filter's to judge."""
    rejected = beats.flagged(Flag.CONFIRMED) & (beats.codes != Label.NORMAL)
    status = np.zeros(max(len(beats) - 1, 0), dtype=np.uint8)
    status[rejected[:-1] | rejected[1:] | beats.flagged(Flag.DROPPED)[1:]] = Status.EXCLUDED
    in_noise = overlaps(beats.times_s[:-1], beats.times_s[1:], beats.unusable_s)
    status[in_noise | beats.flagged(Flag.GAP)[1:]] = Status.UNUSABLE
    return status


def _confirmed_normal(beats: Beats) -> Mask:
    """Intervals between normal beats, one of which a person has confirmed."""
    normal, confirmed = beats.codes == Label.NORMAL, beats.flagged(Flag.CONFIRMED)
    return np.asarray(normal[:-1] & normal[1:] & (confirmed[:-1] | confirmed[1:]))


def _series(rows: Floats, beats: Beats) -> Series:
    starts_s, ends_s, rr_ms = rows.T
    follows = np.zeros(len(rows), dtype=bool)
    follows[1:] = np.abs(starts_s[1:] - ends_s[:-1]) < _SAME_INSTANT_S
    follows &= ~np.isin(starts_s, beats.times_s[beats.flagged(Flag.BREAK)])
    return Series(ends_s.copy(), round_ms(rr_ms), follows)
