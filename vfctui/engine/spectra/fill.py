"""The intervals that short gaps hide, as the rhythm around them predicts them.

Each gap gets the number of beats that its length holds. An autoregressive model over beat number is
fitted to the few minutes around it, and the missing intervals take their conditional mean given the
measured ones. Fit and prediction alternate, since each needs the other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.chebyshev import chebval

from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.model.series import Series
from vfctui.engine.spectra.resample import bridged, missing_s

# The next six were chosen on the tuning part of benchmarks/gaps.py.
LONGEST_FILL_S = 8.0  # in a longer gap most of the prediction is the mean
ORDER = 16
_RESET, _RESET_SD = 0.2, 0.1  # what an atrial beat takes from its gap, as a share of an interval
_CAUTION = 4.0  # times the variance of a predicted sum: real errors have heavier tails than normal
_ROUNDS = 2
_BLOCK = 400  # intervals that share a model: about five minutes of a person's
_MARGIN = 64  # read on each side of a block, so that no gap is cut or lacks neighbours
_MOST_BEATS = 40  # the longest gap at 300 a minute
_PER_COEFFICIENT = 5  # measured intervals; with fewer the order is lowered
_LEAST_MEASURED = 0.5  # of a block; a model of less would learn from its own guesses
_MISCOUNT_SD = 4.0  # a sum that far from the prediction may hold a beat more or fewer
_CERTAIN = 20.0  # log odds
_RIDGE = 1e-4  # of the variance: an exact sine or a paced rhythm would leave the fit singular


@dataclass(frozen=True, eq=False)
class Filled:
    """A series without its short gaps, and which of its intervals were ``measured``.

    ``errors_ms2`` has a row for each of the others: the covariance of its prediction's error with
    that of itself and of the following intervals in its gap.
    """

    series: Series
    measured: Mask
    errors_ms2: Floats

    @classmethod
    def untouched(cls, nn: Series) -> "Filled":
        return cls(nn, np.ones(len(nn), dtype=bool), np.empty((0, _MOST_BEATS)))

    def take(self, which: Mask) -> "Filled":
        errors_ms2 = self.errors_ms2[which[~self.measured]]
        return Filled(self.series.take(which), self.measured[which], errors_ms2)

    def unpredicted_density(self, frequencies_hz: Floats) -> Floats:
        """The density that the missing intervals are expected to have had beyond their prediction.

        Without it, each gap would take some power away, mostly from HF.
        """
        added_ms = self.series.rr_ms[~self.measured]
        beat_s = float(added_ms.mean()) / 1000
        covariances = added_ms @ self.errors_ms2 / self.series.rr_ms.sum()
        # A Chebyshev series in cos ω is a series of cos kω.
        terms = np.append(covariances[0], 2 * np.trim_zeros(covariances[1:], "b"))
        density = 2 * beat_s * chebval(np.cos(2 * np.pi * frequencies_hz * beat_s), terms)
        return np.where(frequencies_hz * beat_s <= 0.5, np.maximum(density, 0), 0)


def fill_gaps(
    nn: Series, longest_s: float = LONGEST_FILL_S, ends_s: tuple[float, float] = (0.0, 0.0)
) -> Filled:
    """Fill the gaps of up to ``longest_s``. The measured intervals keep their values and times.

    ``ends_s`` are the lengths of gaps to fill before the first interval and after the last.
    """
    if not nn:
        return Filled.untouched(nn)
    joined = bridged(nn, longest_s)
    gaps_s = np.r_[ends_s[0], (missing_s(nn) * joined)[1:], ends_s[1]]  # before each interval
    beside_ms = np.convolve(np.pad(nn.rr_ms, 1, "edge"), [0.5, 0.5], "valid")
    counts = np.rint(1000 * gaps_s / beside_ms + _RESET / 2)  # half the gaps may follow a reset
    counts = np.minimum(counts, _MOST_BEATS).astype(np.int64)
    if not counts.any():
        return Filled.untouched(nn)
    before = np.repeat(np.arange(len(counts)), counts)
    gap_ms = np.insert(np.zeros(len(nn)), before, 1000 * gaps_s[before])
    measured = gap_ms == 0
    rr_ms = np.interp(np.arange(len(measured)), np.flatnonzero(measured), nn.rr_ms)
    after_long_gaps = np.flatnonzero(measured)[~joined][1:]
    errors_ms2 = []
    for own, near in _blocks([0, *after_long_gaps.tolist()], len(rr_ms)):
        if gap_ms[own].any():
            missing = near.start + np.flatnonzero(gap_ms[near])
            owned = (missing >= own.start) & (missing < own.stop)
            predicted_ms, errors = _predicted(rr_ms[near], gap_ms[near])
            rr_ms[missing[owned]] = predicted_ms[owned]
            errors_ms2.append(errors[owned])
    opens_s = np.append(nn.starts_s[0] - ends_s[0], nn.times_s)[before]
    added_s = opens_s + gaps_s[before] * _shares_so_far(rr_ms[~measured], counts[counts > 0])
    follows = np.insert(nn.follows | (counts[:-1] > 0), before, True)
    follows[0] = False
    series = Series(np.insert(nn.times_s, before, added_s), rr_ms, follows)
    return Filled(series, measured, np.concatenate(errors_ms2))


def _shares_so_far(added_ms: Floats, counts: Ints) -> Floats:
    """How much of its gap has passed at the end of each added interval."""
    firsts = np.cumsum(counts) - counts
    passed_ms = np.cumsum(added_ms)
    passed_ms -= np.repeat((passed_ms - added_ms)[firsts], counts)
    return np.asarray(passed_ms / np.repeat(np.add.reduceat(added_ms, firsts), counts))


def _blocks(starts: list[int], count: int) -> Iterator[tuple[slice, slice]]:
    """The intervals that share a model, and those that it reads. Neither spans a long gap."""
    for first, last in pairwise([*starts, count]):
        pieces = max(round((last - first) / _BLOCK), 1)
        edges = (first + (last - first) * k // pieces for k in range(pieces + 1))
        for start, stop in pairwise(edges):
            yield slice(start, stop), slice(max(start - _MARGIN, first), min(stop + _MARGIN, last))


def _predicted(guessed_ms: Floats, gap_ms: Floats) -> tuple[Floats, Floats]:
    """The missing intervals, and their rows of ``Filled.errors_ms2``.

    ``gap_ms`` holds the length of the gap that each interval lies in, and zero if it was measured.
    """
    missing, known_ms = np.flatnonzero(gap_ms), guessed_ms[gap_ms == 0]
    order = min(ORDER, len(known_ms) // _PER_COEFFICIENT)
    if not order or len(known_ms) < _LEAST_MEASURED * len(gap_ms) or not np.ptp(known_ms):
        return guessed_ms[missing], np.zeros((len(missing), _MOST_BEATS))
    mean_ms = known_ms.mean()
    opens = np.diff(missing, prepend=-2) > 1
    members = (np.cumsum(opens) == np.arange(1, opens.sum() + 1)[:, None]).astype(np.float64)
    sums_ms = gap_ms[missing[opens]] - mean_ms * members.sum(axis=1)
    centred = guessed_ms - mean_ms
    for _ in range(_ROUNDS):
        polynomial, variance = _fit(centred, order)
        expected, covariance = _conditional(centred, missing, polynomial)
        centred[missing], covariance = _adding_up(
            expected, variance * covariance, members, sums_ms, mean_ms
        )
    errors_ms2 = np.zeros((len(missing), _MOST_BEATS))
    first, second = np.nonzero(np.triu(members.T @ members))
    errors_ms2[first, second - first] = covariance[first, second]
    # A wild series can give a wild model.
    return np.clip(centred[missing] + mean_ms, known_ms.min(), known_ms.max()), errors_ms2


def _fit(centred: Floats, order: int) -> tuple[Floats, float]:
    """The prediction-error filter with the least squared error forwards and backwards."""
    rows = sliding_window_view(centred, order + 1).copy()
    products = rows.T @ rows
    products = (products + products[::-1, ::-1]) / (2 * len(rows))
    products += _RIDGE * centred.var() * np.eye(order + 1)
    polynomial = np.append(1.0, -np.linalg.solve(products[1:, 1:], products[1:, 0]))
    return polynomial, float(products[0] @ polynomial)


def _conditional(centred: Floats, missing: Ints, polynomial: Floats) -> tuple[Floats, Floats]:
    """The mean of the missing values given the others, and their covariance for unit error.

    The errors of both directions count, so that a gap near either end has some that it enters.
    """
    order, count = len(polynomial) - 1, len(centred)
    # In an endless series, two values would share errors by their distance alone.
    shared = np.append(np.correlate(polynomial, polynomial, "full")[order:], 0)
    precision = shared.take(np.abs(missing - missing[:, None]), mode="clip")
    lags = np.r_[:order, count : count + order] - missing[:, None]  # of the errors past the ends
    pull = np.zeros(len(missing))
    for taps in (polynomial, polynomial[::-1]):
        beyond = np.concatenate([[0], taps, [0]]).take(lags + 1, mode="clip")
        precision -= beyond @ beyond.T / 2
        pull += np.correlate(np.convolve(centred, taps, "valid"), taps, "full")[missing] / 2
    covariance = np.linalg.inv(precision + _RIDGE * np.eye(len(missing)))
    return centred[missing] - covariance @ pull, np.asarray(covariance, dtype=np.float64)


def _adding_up(
    expected: Floats, covariance: Floats, members: Floats, sums: Floats, beat_ms: float
) -> tuple[Floats, Floats]:
    """The mean and covariance given also that each gap's intervals add up to its length.

    An atrial beat resets the sinus node, so its gap is shorter than the intervals that it replaced,
    and forcing the sum would put a dip into HF. So a sum counts only as far as the model explains
    it better than a reset does. ``members`` has a row of 0 and 1 for each gap.
    """
    shared = members @ covariance
    spread, excess = shared @ members.T, sums - members @ expected
    variances = np.diag(spread)
    reset_variances = variances + (_RESET_SD * beat_ms) ** 2
    log_odds = (
        excess**2 / (_CAUTION * variances)
        - (excess + _RESET * beat_ms) ** 2 / reset_variances
        + np.log(_CAUTION * variances / reset_variances)
    ) / 2
    miscounted = (excess**2 / variances - _MISCOUNT_SD**2) / 2
    log_odds = np.maximum(log_odds, miscounted)
    # The likelier a reset or a wrong number of beats, the more loosely the sum is held.
    slack = variances * np.exp(np.clip(log_odds, -_CERTAIN, _CERTAIN))
    gains = np.linalg.solve(spread + np.diag(slack), shared)
    # What is left unpredicted is the variance that the correction does not bring.
    return expected + excess @ gains, covariance - gains.T @ spread @ gains
