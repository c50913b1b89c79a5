"""The beats of one stretch of trace, each measured against the template of its block."""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.detection.auto.bursts import TINY, find_peaks
from vfctui.engine.detection.auto.evidence import Looks, first_odds, first_over_noise, weigh
from vfctui.engine.detection.auto.lobes import without_slips
from vfctui.engine.detection.auto.path import Pace, best_path
from vfctui.engine.detection.auto.templates import (
    BLOCK,
    HALF,
    REACH,
    Templates,
    align,
    apex,
    likeness,
    moved,
    slopes,
    snippets,
)
from vfctui.engine.detection.auto.trace import RATE_HZ, ROW, Records, Singles, Stretch
from vfctui.engine.detection.auto.unusable import is_clean
from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.running import running_quantile

_ROUNDS = 2  # of learning the template and the rhythm from the beats so far
_TALL = 0.5  # log odds above which a peak may set the rough rate
_SURE = 1.3  # log odds above which a beat may teach the rhythm
_DISPUTE = 1.5  # how far the strict and the lax search move every peak's log odds
_P_MIDDLE, _P_HALF = -21, 11  # samples: from 260 to 90 ms before the complex's middle
_P_BEATS = 15  # each way
_CLEAR = 0.9  # correlation with the template
_ASTRAY = 1.5  # samples

# How a beat's complex compares with the template of its lead.
SHAPE = [
    ("height", np.float64),  # of its largest deflection
    ("likeness", np.float32),  # its correlation with the template
    ("misfit", np.float32),  # the slopes that the template leaves, over its own
    ("residue", np.float32),  # the same for the waves themselves, in which noise counts less
    ("p_wave", np.float32),  # how much of its neighbours' P wave comes before it
]
FOUND = np.dtype(
    [
        ("at", np.float64),  # the sample where the template's middle fits best
        ("apex", np.float64),  # the sample of the beat's own largest deflection
        ("block", np.int32),
        ("odds", np.float32),
        ("over_noise", np.float32),
        ("disputed", np.bool_),
        *SHAPE,
        ("second", SHAPE),  # in the second lead; zero without one
    ]
)


@dataclass(frozen=True, eq=False)
class Search:
    """``beats`` has a ``FOUND`` record for each beat, and ``templates`` a row for each block."""

    beats: Records
    templates: Singles


def search(stretch: Stretch, second: Singles | None = None, fine: bool = True) -> Search:
    """Guess the beats by height, learn their shape and rhythm, and choose again.

    ``second`` is the trace of another lead. It gives evidence, and times only a stray mark.
    Without ``fine``, only the unusable stretches are wanted: what labels need is left out, and a
    first guess stands if it shows a clean ECG.
    """
    trace, peaks = stretch.values, find_peaks(stretch)
    times_s, odds = peaks.times_s, first_odds(peaks)
    unpaced = Pace.rough(times_s[odds > _TALL], times_s)
    chosen = best_path(times_s, odds, unpaced)
    templates = Templates(trace)
    if not fine and len(chosen):
        guess = _measure(templates, peaks.at[chosen], first_over_noise(peaks)[chosen])
        if is_clean(times_s[chosen], guess.beats, len(stretch.raw) * ROW / RATE_HZ):
            return guess
    looks, known = Looks.of(trace, peaks, second), chosen[:0]
    for _ in range(_ROUNDS):
        if not len(chosen) or np.array_equal(chosen, known):
            break
        known = chosen
        evidence = weigh(peaks, looks, chosen, templates.of(peaks.at[chosen]))
        # Doubtful beats would teach a rhythm twice too fast, which would then call for more.
        pace = Pace.of(times_s[best_path(times_s, evidence.odds - _SURE, unpaced)], times_s)
        chosen = best_path(times_s, evidence.odds, pace)
    if not len(chosen):
        return Search(np.zeros(0, dtype=FOUND), templates.of(chosen))
    found = _measure(templates, peaks.at[chosen], evidence.over_noise[chosen])
    found.beats["at"] = without_slips(trace, found.beats)
    if second is not None:
        _consult(second, found.beats)
    found.beats["odds"] = evidence.odds[chosen]
    if fine:
        found.beats["p_wave"] = p_waves(trace, found.beats["at"])
        found.beats["disputed"] = _disputed(times_s, evidence.odds, pace, chosen)
    return found


def _disputed(times_s: Floats, odds: Floats, pace: Pace, chosen: Ints) -> Mask:
    """The beats that a strict search drops, and those just after one that a lax search adds."""
    strict, lax = (best_path(times_s, odds + bias, pace) for bias in (-_DISPUTE, _DISPUTE))
    disputed = ~np.isin(chosen, strict, kind="table")
    after_added = np.searchsorted(chosen, lax[~np.isin(lax, chosen, kind="table")])
    disputed[after_added[after_added < len(chosen)]] = True
    return disputed


def _measure(known: Templates, at: Ints, over_noise: Singles) -> Search:
    beats = np.zeros(len(at), dtype=FOUND)
    templates, shifts, apexes = _compare(known, at, beats)
    beats["block"], beats["at"], beats["apex"] = at // BLOCK, at + shifts, at + apexes
    beats["over_noise"] = over_noise
    return Search(beats, templates)


def _consult(second: Singles, beats: Records) -> None:
    """Measure each beat in the second lead, and put back the marks that it shows to be astray."""
    whole, there = np.rint(beats["at"]).astype(np.int64), beats["second"]
    lags = whole + _compare(Templates(second), whole, there)[1] - beats["at"]
    slips = lags - running_quantile(lags, 2 * _P_BEATS + 1)
    clearer = there["likeness"] > np.maximum(beats["likeness"], _CLEAR)
    beats["at"] += np.where(clearer & (np.abs(slips) > _ASTRAY), slips, 0)
    there["p_wave"] = p_waves(second, beats["at"])


def _compare(known: Templates, at: Ints, out: Records) -> tuple[Singles, Floats, Floats]:
    """Fill in each beat's ``SHAPE``. Gives the templates, and where each beat fits and peaks."""
    trace, templates = known.trace, known.of(at)
    wide, usual = (
        snippets(trace, at, HALF + REACH),
        templates[np.clip(at // BLOCK, 0, len(templates) - 1)],
    )
    shifts = align(wide, usual)
    shapes = moved(wide, shifts)
    out["height"], out["likeness"] = (
        np.abs(wide[:, HALF:-HALF]).max(axis=1),
        likeness(shapes, usual),
    )
    for name, view in (("misfit", slopes), ("residue", np.asarray)):
        left, whole = (np.linalg.norm(view(part), axis=1) for part in (shapes - usual, usual))
        out[name] = left / (whole + TINY)
    return templates, shifts, apex(wide)


def p_waves(trace: Singles, at: Floats) -> Floats:
    whole = np.floor(at).astype(np.int64)
    samples = snippets(trace, whole + _P_MIDDLE, _P_HALF)
    waves = samples[:, :-1] + (at - whole)[:, None] * np.diff(samples)
    line = np.linalg.qr(np.vander(np.arange(2.0 * _P_HALF), 2))[0]
    waves -= waves @ line @ line.T  # the end of the T wave before is about straight
    totals = np.cumsum(np.r_[np.zeros_like(waves[:1]), waves], axis=0)
    every = np.arange(len(at))
    first, last = np.maximum(every - _P_BEATS, 0), np.minimum(every + _P_BEATS + 1, len(at))
    usual = (totals[last] - totals[first]) / (last - first)[:, None]
    return np.asarray(
        np.einsum("bk,bk->b", waves, usual) / (np.einsum("bk,bk->b", usual, usual) + TINY)
    )
