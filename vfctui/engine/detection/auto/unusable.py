"""The stretches whose intervals cannot be trusted: missing, flat, clipped, empty or noisy."""

import numpy as np

from vfctui.engine.detection.auto.trace import Records
from vfctui.engine.model.arrays import Floats, Mask, merge_spans, overlaps, true_runs
from vfctui.engine.running import count_within, running_quantile

_BASELINE_ROWS = 121  # half a minute
_EXTREME_ROWS = 13  # over three seconds
_OFF_BASELINE = 0.25  # of the signal's range
_EDGE_S = 0.25  # the step into or out of a dead stretch can pass for a beat
_CALIBRATION_S = 10.0
_LONGEST_S = 3.0  # without a beat: the 2.4 s of 25 a minute, and a quarter more
_HIDES_A_BEAT = 1.5  # times the usual interval
_OWN_S = 0.15  # either side of a beat

# Heights over the noise are natural logarithms. The peaks of white noise reach about 0.8, those of
# electrode motion 1.5 and the beats of a clean ECG 3.
_JUDGED_BEATS = 9
_FITTING_SHARE = 0.4  # under a half, since every other beat may be ectopic
_MISFIT_SLOPE, _NO_HEIGHT = 0.4, 0.45  # the misfit allowed for each unit of height above this
_STEADY, _STEADY_SHARE = 0.1, 0.75  # that share of the intervals change by less than 10 %
_STEADY_ALLOWANCE = 0.4
_MERE_NOISE = 1.1
_PLAIN = 2.2
_GUESS_MARGIN = 0.4  # a first guess may overrate a height by half
_LEAST_CLEAR = 0.3  # of the beats, unless some are plain
_FEWEST_NOISY = 5  # beats; fewer are left to their labels
_SHORTEST_LULL_S = 8.0


def clipped_rows(raw: Records) -> Mask:
    """Rows that rest, far from the baseline, on an extreme of the seconds before or after."""
    plateau = raw["plateau"]
    if np.isnan(plateau).all():
        return np.zeros(len(raw), dtype=bool)
    reach = _EXTREME_ROWS // 2
    sides = np.clip(np.arange(len(raw)) + np.array([[-reach], [reach]]), 0, len(raw) - 1)
    low = running_quantile(raw["low"], _EXTREME_ROWS, 0)[sides]
    high = running_quantile(raw["high"], _EXTREME_ROWS, 1)[sides]
    away = np.abs(plateau - running_quantile(raw["mean"], _BASELINE_ROWS))
    extreme = ((plateau == low) | (plateau == high)).any(axis=0)
    return np.asarray(extreme & (away > _OFF_BASELINE * (high - low).max(axis=0)))


def calibration_spans(clipped_s: Floats) -> Floats:
    """Where the signal only jumps from rail to rail, as a Holter's opening square wave does."""
    return np.asarray(clipped_s[np.diff(clipped_s).ravel() > _CALIBRATION_S])


def dead_spans(times_s: Floats, missing_s: Floats, flat_s: Floats, clipped_s: Floats) -> Floats:
    """Where the converter gave no ECG.

    A coarse or noiseless signal is flat between all its beats, so a flat stretch counts only if it
    can hide one. Likewise an amplifier that clips a wave of most beats still times them well.
    """
    if len(times_s) < 2:
        return merge_spans(missing_s)
    rr_s = np.diff(times_s)
    long = rr_s > _HIDES_A_BEAT * running_quantile(rr_s, _JUDGED_BEATS)
    hiding = np.column_stack([times_s[:-1], times_s[1:]])[long]
    if overlaps(times_s[:-1], times_s[1:], clipped_s).mean() > 0.5:
        clipped_s = calibration_spans(clipped_s)
    empty = np.diff(flat_s).ravel() > _LONGEST_S
    flat_s = flat_s[empty | overlaps(flat_s[:, 0], flat_s[:, 1], hiding)]
    return merge_spans(
        np.concatenate([missing_s, flat_s, clipped_s]) + np.array([-_EDGE_S, _EDGE_S])
    )


def noisy_beats(times_s: Floats, found: Records) -> Mask:
    """The beats among which few either fit the template or tower over the noise.

    The higher they stand, the more they may differ in shape. A steady rhythm speaks for them too,
    since noise keeps no time.
    """
    height = running_quantile(found["over_noise"], _JUDGED_BEATS)
    if len(found) < _JUDGED_BEATS:  # so few beats are their own template, and fit it
        return np.asarray(height < (_MERE_NOISE + _PLAIN) / 2)
    changes = np.pad(np.abs(np.diff(np.log(np.diff(times_s)))), 1, "edge")
    steady = running_quantile(changes, _JUDGED_BEATS, _STEADY_SHARE) < _STEADY
    allowed = _MISFIT_SLOPE * (height - _NO_HEIGHT)
    misfit = running_quantile(found["misfit"], _JUDGED_BEATS, _FITTING_SHARE)
    noisy = misfit > allowed + _STEADY_ALLOWANCE * (steady & (allowed > 0))
    if np.mean(~noisy) < _LEAST_CLEAR and not (height[~noisy] > _PLAIN).any():
        return np.ones(len(found), dtype=bool)  # long noise passes now and then by chance
    noisy &= count_within(noisy, _JUDGED_BEATS) >= _FEWEST_NOISY
    # Where noise begins, the clean beats before it still carry the vote.
    misfits = found["misfit"] > _MISFIT_SLOPE * (found["over_noise"] - _NO_HEIGHT)
    noisy |= misfits & (count_within(noisy, _JUDGED_BEATS // 2) > 0)
    return np.asarray(count_within(noisy, 1) > 0)


def is_clean(times_s: Floats, found: Records, duration_s: float) -> bool:
    """Whether guessed beats leave no pause in a signal this long, and nothing close to noise."""
    lower = found.copy()
    lower["over_noise"] -= _GUESS_MARGIN
    pauses = np.diff(np.r_[0, times_s, duration_s]) > _LONGEST_S
    return not (pauses.any() or noisy_beats(times_s, lower).any())


def only_noise(found: Records, noisy: Mask) -> bool:
    """Whether so little suggests a heart that not even a best guess is worth giving."""
    return bool(len(found) < 2 or (noisy.all() and np.median(found["over_noise"]) < _MERE_NOISE))


def unusable_spans(times_s: Floats, noisy: Mask, dead_s: Floats, duration_s: float) -> Floats:
    """The dead stretches, those without beats, and the noise with the brief lulls in it."""
    edges_s = np.r_[-_OWN_S, times_s, duration_s + _OWN_S]
    inward = np.array([_OWN_S, -_OWN_S])
    between = np.column_stack([edges_s[:-1], edges_s[1:]]) + inward
    runs = true_runs(noisy)
    noise_s = np.column_stack([between[runs[:, 0], 0], between[runs[:, 1], 1]])
    empty_s = between[np.diff(edges_s) > _LONGEST_S]
    ends_s = [[0.0, 0.0], [duration_s, duration_s]] if noisy.any() else np.empty((0, 2))
    lost_s = merge_spans(np.concatenate([noise_s, empty_s, ends_s]), _SHORTEST_LULL_S)
    lost_s = lost_s[overlaps(lost_s[:, 0], lost_s[:, 1], merge_spans(noise_s))]
    spans = np.clip(merge_spans(np.concatenate([lost_s, empty_s, dead_s])), 0, duration_s)
    return np.asarray(spans[spans[:, 1] > spans[:, 0]])
