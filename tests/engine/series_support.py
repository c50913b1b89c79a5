"""Series with known properties, and a short way to their indices."""

import math

import numpy as np

from vfctui.engine.indices.compute import compute_indices
from vfctui.engine.model.series import Series
from vfctui.engine.settings import resolve


def measures(nn, overrides=None, **arguments):
    series = nn if isinstance(nn, Series) else Series.unbroken(nn)
    return compute_indices(series, resolve(overrides or {}), **arguments)


def values(nn, overrides=None, **arguments):
    """Each index's value, or its reason."""
    found = measures(nn, overrides, **arguments).indices
    return {key: index.reason or index.value for key, index in found.items()}


def sines(*waves, rate_bpm=70, duration_s=300):
    """Intervals that sample ``(frequency_hz, amplitude_ms)`` sines where each of them ends."""
    mean_ms, now_s, rr_ms = 60_000 / rate_bpm, 0.0, []
    while now_s < duration_s - 2 * mean_ms / 1000:
        value = mean_ms
        for _ in range(5):
            end_s = now_s + value / 1000
            value = mean_ms + sum(ms * math.sin(math.tau * hz * end_s) for hz, ms in waves)
        rr_ms.append(value)
        now_s += value / 1000
    return Series.unbroken(rr_ms)


def wandering(count, seed=0, memory=0.7, mean_ms=800, sd_ms=30):
    """A first-order autoregressive series of intervals."""
    noise = np.random.default_rng(seed).normal(0, sd_ms * math.sqrt(1 - memory**2), count)
    for at in range(1, count):
        noise[at] += memory * noise[at - 1]
    return np.round(mean_ms + noise, 6)


def without(nn, *spans_s):
    """The series with drop-outs from each start to each end."""
    kept = np.ones(len(nn), dtype=bool)
    for start_s, end_s in spans_s:
        kept &= (nn.times_s <= start_s) | (nn.starts_s >= end_s)
    return nn.take(kept)


def in_runs(*runs_ms, gap_ms=1600):
    """Runs of successive intervals, with a gap between each and the next."""
    rr_ms = np.concatenate([[gap_ms, *run] for run in runs_ms])[1:]
    kept = np.concatenate([[False, *[True] * len(run)] for run in runs_ms])[1:]
    return Series.unbroken(rr_ms).take(kept)
