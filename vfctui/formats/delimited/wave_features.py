"""What bare numbers look like at several trial rates, for ``waves`` to weigh.

Intervals have steep changes too, but an ectopic beat comes when it will, and breathing is a gentle
swing of uneven depth. In a wave, heartbeats come at like distances and have one shape. The sampling
rate is not known, so the numbers are averaged in ever wider groups: at some width, one heartbeat
takes a few dozen points. No feature depends on the numbers' offset, scale or sign.
"""

from typing import NamedTuple

import numpy as np

from vfctui.engine.model.arrays import Floats

FEWEST_SAMPLES = 300  # six seconds at 50 Hz; in fewer, a sleeper's sighs pass for heartbeats
_FEWEST_POINTS, _MOST_POINTS = 100, 4000
_WIDTHS = (1, 2, 4, 8, 16, 32, 64)  # up to 4 kHz
_SHORTEST_CYCLE, _LONGEST_CYCLE = 14, 80  # points; most breaths take fewer beats than the first
_BLOCK = 50  # points, or about one cycle
_HUM_ABOVE = 0.04  # cycles a sample; 50 Hz at 1 kHz is 0.05
_HUM_PIECE = 300  # samples
_ONLY_A_TONE = 0.01  # of the SD is left without it
_DAMPED = 1.0001  # keeps a fit finite where its two terms are the same
_TINY = 1e-9  # of numbers whose SD is 1


class Features(NamedTuple):
    """A slope is the step from one point to the next. Ratios and counts are logarithms."""

    points: float
    width: float  # the samples averaged in a point
    hum: float  # the slopes' variance with the strongest tone, over that without it
    steady_hum: float  # the share of it in one steady tone: mains keeps time, and breathing drifts
    steady_rest: float  # the same for the rest: a made-up sine keeps time, and a heart does not
    steepness: float  # the steepest slopes over the SD of all the numbers
    contrast: float  # the steepest slopes over the usual ones
    skew: float  # whether the steepest slopes all go one way
    roughness: float  # the usual change from one slope to the next, over the usual slope
    next_slope: float  # the correlation of each slope with the next
    second_slope: float  # and with the one after that
    swing: float  # their lowest correlation at any distance; -1 for a sine
    rhythm: float  # how clearly steep slopes come again after one cycle
    repetition: float  # the correlation of the slopes with those one cycle later
    wander: float  # the variance between blocks, over that within one
    calm: float  # the variance within the calmest blocks, over the usual one
    height: float  # the steepest slope of a usual cycle, over the mean slope
    even_heights: float  # the same slope in a low cycle, over that in a high one
    like_peaks: float  # the correlation between cycles, around their steepest slopes
    like_waves: float  # the same away from those slopes, where an ECG has its P and T waves


class Trial(NamedTuple):
    cycle_samples: int
    features: Features


def trials(values: Floats) -> list[Trial]:
    """One for each width that leaves enough points."""
    if len(values) < FEWEST_SAMPLES or not np.ptp(np.diff(values)):
        return []
    values = (values - values.mean()) / values.std()
    clean, hum, steady_hum = _without_hum(values)
    if clean.std() < _ONLY_A_TONE:
        return []
    found = []
    for width in _WIDTHS:
        count = min(len(clean) // width, _MOST_POINTS)
        if count >= _FEWEST_POINTS:
            middle = clean[(len(clean) - count * width) // 2 :][: count * width]
            found.append(_trial(middle.reshape(count, width).mean(axis=1), width, hum, steady_hum))
    return found


def _without_hum(values: Floats) -> tuple[Floats, float, float]:
    """The values without their strongest fast tone, and the two features of that tone."""
    slopes = np.diff(values)
    cycles_a_sample, steady = _steadiest(slopes, _HUM_ABOVE)
    # Mains drifts too, slowly, so the tone's amplitude and phase are found piece by piece.
    tone = np.exp(2j * np.pi * cycles_a_sample * np.arange(len(values)))
    starts = np.linspace(0, len(values), len(values) // _HUM_PIECE + 2).astype(int)
    lengths = np.diff(starts)
    level = values - np.repeat(np.add.reduceat(values, starts[:-1]) / lengths, lengths)
    seen, mirrored = np.add.reduceat([level / tone, tone**-2], starts[:-1], axis=1) / lengths
    # Least squares, which near half the sampling rate must allow for the tone's mirror image.
    amplitudes = 2 * (_DAMPED * seen - seen.conj() * mirrored) / (_DAMPED**2 - abs(mirrored) ** 2)
    clean = values - (np.repeat(amplitudes, lengths) * tone).real
    return clean, _log_ratio(float(slopes @ slopes), np.sum(np.diff(clean) ** 2)), steady


def _steadiest(slopes: Floats, above: float) -> tuple[float, float]:
    """The strongest tone ``above`` so many cycles a sample, and its share of the variance."""
    size = 4 << len(slopes).bit_length()  # padded, so that a tone falls close to a bin
    sizes, lowest = np.abs(np.fft.rfft(slopes, size)), int(above * size)
    top = lowest + int(sizes[lowest:].argmax())
    return top / size, min(2 * sizes[top] ** 2 / len(slopes) / (slopes @ slopes + _TINY), 1.0)


def _trial(points: Floats, width: int, hum: float, steady_hum: float) -> Trial:
    slopes = np.diff(points)
    sizes = np.sort(np.abs(slopes))
    steep = sizes[int(0.98 * len(sizes))] + _TINY
    clipped = np.clip(slopes / steep, -1, 1)  # so that one artefact does not decide
    squares = clipped * clipped
    skew = np.mean(squares * clipped) / (squares.mean() ** 1.5 + _TINY)
    if skew < 0:
        points, slopes = -points, -slopes
    likeness = _autocorrelation(clipped)
    cycle, rhythm = _cycle(squares)
    blocks = _rows(points, _BLOCK)
    within = np.sort(blocks.var(axis=1))

    rows = _rows(slopes, cycle)
    peaks = rows.argmax(axis=1) + cycle * np.arange(len(rows))
    heights = np.sort(np.abs(slopes[peaks]))
    lags = np.arange(-cycle // 4, cycle // 2)
    around = np.clip(peaks[:, None] + lags, 0, len(slopes) - 1)
    features = Features(
        points=np.log(len(points)),
        width=np.log(width),
        hum=hum,
        steady_hum=steady_hum,
        steady_rest=_steadiest(slopes - slopes.mean(), 0)[1],
        steepness=_log_ratio(10 * steep, 1),
        contrast=_log_ratio(steep, sizes[: len(sizes) * 3 // 4].mean()),
        skew=abs(skew),
        roughness=_log_ratio(np.abs(np.diff(clipped)).mean(), np.abs(clipped).mean()),
        next_slope=likeness[1],
        second_slope=likeness[2],
        swing=likeness[2:].min(),
        rhythm=rhythm,
        repetition=likeness[cycle],
        wander=_log_ratio(blocks.mean(axis=1).var(), within[len(within) // 2]),
        calm=_log_ratio(within[len(within) // 10], within.mean()),
        height=_log_ratio(heights[len(rows) // 2], sizes.mean()),
        even_heights=heights[len(rows) // 4] / (heights[-1 - len(rows) // 8] + _TINY),
        like_peaks=_mean_correlation(slopes[around]),
        like_waves=_mean_correlation(points[around[:, np.abs(lags) > 2]]),
    )
    return Trial(cycle * width, features)


def _cycle(squared_slopes: Floats) -> tuple[int, float]:
    """The distance at which steep slopes come again, and how far their correlation rises there."""
    likeness = _autocorrelation(np.convolve(squared_slopes, [1, 2, 1]))
    rise = likeness - np.minimum.accumulate(likeness)
    lags = np.arange(_SHORTEST_CYCLE, min(_LONGEST_CYCLE, len(squared_slopes) // 3) + 1)
    # Two cycles recur as well as one, so the shorter distance is favoured a little.
    cycle = int(lags[np.argmax((rise + likeness)[lags] - 0.002 * lags)])
    return cycle, rise[cycle]


def _autocorrelation(values: Floats) -> Floats:
    centred = values - values.mean()
    sums = np.correlate(np.concatenate([centred, np.zeros(_LONGEST_CYCLE)]), centred)
    return np.asarray(sums / (sums[0] + _TINY))


def _mean_correlation(rows: Floats) -> float:
    """Over all pairs of rows."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    total = np.sum(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + _TINY), axis=0)
    return float((total @ total - len(rows)) / (len(rows) * (len(rows) - 1)))


def _rows(values: Floats, length: int) -> Floats:
    return values[: len(values) // length * length].reshape(-1, length)


def _log_ratio(above: float, below: float) -> float:
    """Of a ratio that is kept between 1/100 and 100."""
    return float(np.log(min(max((above + _TINY) / (below + _TINY), 0.01), 100)))
