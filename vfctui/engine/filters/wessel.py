"""Wessel's adaptive filter, which replaces abnormal intervals and deletes none.

Wessel and others, 2000, as given by Solís Paulino, 2012, section IV.5. The series is smoothed with
binomial weights over 7 intervals (t), and a running mean U and second moment λ follow t with
c = 0.05. In the first pass, a change from the previous interval above 10 % of it plus 3 times the
mean of SD is replaced by a random value within U ± SD/2. In the second, with t, U and SD computed
again, a value further from U than 3·SD + 20 ms is replaced by t.

Departures:
- SD is √(λ − U²); the thesis prints the two terms the other way round.
- The thesis gives no starting values: U and λ start as the means of t and t² over 20 intervals.
- The previous interval is taken after its own replacement, so one artefact costs one value.
- The random values are seeded by ``filter.seed``, so a result can be repeated.
- Neither the smoothing nor a change reaches across a gap. U and λ carry over it.
- A replaced value keeps its beats' times, so the clock does not drift.
"""

from itertools import accumulate

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.series import Series, Status, Verdict
from vfctui.engine.settings.filtering import FilterSettings

# Solís Paulino 2012, section IV.5, with her symbols.
_BINOMIAL = (20, 15, 6, 1)  # from the centre outwards
_ADAPTATION = 0.05  # c
_PROPORTIONAL_LIMIT = 0.10  # p
_SD_LIMIT = 3.0  # Cf and Cf1
_BASE_VARIABILITY_MS = 20.0  # Cb

_MEMORY_BEATS = round(1 / _ADAPTATION)


def wessel_filter(series: Series, settings: FilterSettings) -> Verdict:
    """Replace sudden changes, then the values that still lie far from the running mean."""
    if not series:
        return Verdict(np.empty(0, dtype=np.uint8))
    rr_ms = _replace_jumps(series, settings.seed)
    smooth_ms = _smooth(rr_ms, series)
    mean_ms, sd_ms = _running_moments(smooth_ms)
    far = np.abs(rr_ms - mean_ms) > _SD_LIMIT * sd_ms + _BASE_VARIABILITY_MS
    rr_ms = np.where(far, smooth_ms, rr_ms)
    changed = rr_ms != series.rr_ms
    return Verdict(
        np.where(changed, Status.CORRECTED, Status.KEPT).astype(np.uint8),
        np.column_stack([series.starts_s, series.times_s, rr_ms])[changed],
    )


def _replace_jumps(series: Series, seed: int) -> Floats:
    mean_ms, sd_ms = _running_moments(_smooth(series.rr_ms, series))
    draws_ms = mean_ms + sd_ms * np.random.default_rng(seed).uniform(-0.5, 0.5, len(series))
    draws_ms = np.where(draws_ms > 0, draws_ms, mean_ms)  # SD passes 2·U only after a huge pause
    allowance_ms = _SD_LIMIT * float(sd_ms.mean())
    rr_ms = series.rr_ms.tolist()
    for k in np.flatnonzero(series.follows).tolist():
        if abs(rr_ms[k] - rr_ms[k - 1]) > _PROPORTIONAL_LIMIT * rr_ms[k - 1] + allowance_ms:
            rr_ms[k] = draws_ms[k]
    return np.array(rr_ms)


def _smooth(rr_ms: Floats, series: Series) -> Floats:
    """The binomial mean of each interval's neighbours on its own side of any gap."""
    runs = series.run_ids
    total, weights = _BINOMIAL[0] * rr_ms, np.full(len(rr_ms), float(_BINOMIAL[0]))
    for lag, weight in enumerate(_BINOMIAL[1:], start=1):
        shared = weight * (runs[lag:] == runs[:-lag])
        total[lag:] += shared * rr_ms[:-lag]
        total[:-lag] += shared * rr_ms[lag:]
        weights[lag:] += shared
        weights[:-lag] += shared
    return np.asarray(total / weights)


def _running_moments(smooth_ms: Floats) -> tuple[Floats, Floats]:
    mean_ms = _follow(smooth_ms)
    return mean_ms, np.sqrt(np.maximum(_follow(smooth_ms**2) - mean_ms**2, 0))


def _follow(values: Floats) -> Floats:
    """The running mean of the values before each one."""
    means = accumulate(
        values[:-1].tolist(),
        lambda mean, value: mean - _ADAPTATION * (mean - value),
        initial=float(values[:_MEMORY_BEATS].mean()),
    )
    return np.fromiter(means, dtype=np.float64)
