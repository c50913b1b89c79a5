"""What the values of a column look like, where its name does not say what it is."""

import numpy as np

from vfctui.engine.model.arrays import Floats

_MIN_WAVE_SAMPLES = 300
_SHORTEST_CYCLE = 25  # samples in a heartbeat; breathing repeats in fewer beats than this


def epoch_unit(times: Floats) -> str:
    """The unit in which these are Unix times between 2001 and 2096, if there is one."""
    typical = float(np.median(times[:99])) if len(times) else 0.0
    scales = {"s": 1e9, "ms": 1e12, "us": 1e15, "ns": 1e18}
    return next((unit for unit, scale in scales.items() if scale <= typical < 4 * scale), "")


def is_counter(values: Floats) -> bool:
    """Steps of one, which may start again from zero."""
    return len(values) > 1 and bool(np.mean(np.diff(values) == 1) > 0.9 and values[0] % 1 == 0)


def is_rising(values: Floats) -> bool:
    """Times, rather than a short list of intervals that happen to grow."""
    steps = np.diff(values)
    ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if not ups or downs > 0.05 * ups + (ups > 5):
        return False
    low, high = np.min(values[-len(steps) :]), np.max(values)
    could_be_intervals = any(0.2 * unit <= low and high <= 3 * unit for unit in (1, 1000))
    return not (could_be_intervals and np.median(steps) < 0.2 * low)


def is_flag_column(values: Floats) -> bool:
    """Small whole numbers, most of them the 0 that marks a normal beat."""
    return bool(len(values) and np.isin(values, range(5)).all() and np.mean(values == 0) > 0.5)


def is_positive(values: Floats) -> bool:
    """Nearly all above zero, as intervals are even with a device's marks for lost beats."""
    return bool(np.mean(values < 0) <= 0.02 + 1 / len(values) and np.mean(values > 0) > 0.5)


def looks_sampled(values: Floats) -> bool:
    """Whether positive numbers, such as a converter's counts, are a wave and not intervals.

    In an ECG or a pulse wave the steep part of each beat lasts several samples, and comes back at
    even distances. Intervals jump from one value to the next, or swing gently.
    """
    if len(values) < _MIN_WAVE_SAMPLES:
        return False
    return any(_has_beats(_averaged(values, width)) for width in (1, 4, 20))


def _averaged(values: Floats, width: int) -> Floats:
    """Means of ``width`` samples, in which noise and hum are weaker."""
    return np.asarray(values[: len(values) // width * width].reshape(-1, width).mean(axis=1))


def _has_beats(values: Floats) -> bool:
    if len(values) < _MIN_WAVE_SAMPLES:
        return False
    slopes = np.diff(values)
    steepness = np.abs(slopes)
    typical, steep = np.percentile(steepness, [50, 99])
    if steep < 4 * typical or steep == 0:
        return False
    at = np.flatnonzero(steepness > 0.6 * steep)
    spacings = np.diff(at[np.diff(at, prepend=-len(values)) > _SHORTEST_CYCLE // 2])
    if len(spacings) < 3:
        return False
    usual = np.median(spacings)
    regular = np.mean(np.abs(spacings - usual) < 0.2 * usual)
    chance = 0.3 + 1.2 / np.sqrt(len(spacings))
    return bool(
        usual >= _SHORTEST_CYCLE and regular > chance and usual * len(spacings) > len(values) / 2
    )


def wanders(values: Floats) -> bool:
    """Whether values vary as intervals do: each near the last, yet not on a smooth curve."""
    steps = np.diff(values)
    low, median, high = np.percentile(values, [10, 50, 90])
    jagged = np.median(np.abs(np.diff(steps))) >= 0.7 * np.median(np.abs(steps))
    return bool(
        jagged and high - low > 0.05 * median and np.median(np.abs(steps)) < (high - low) / 4
    )
