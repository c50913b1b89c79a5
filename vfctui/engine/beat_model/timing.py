"""Each beat's timing, measured against the person's own rhythm.

Sizes are natural logarithms of intervals, so 0.1 apart is about 10 %. A change counts both as it
is and in units of the person's scatter, which is what spares deep respiratory arrhythmia.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.running import running_quantile

FEWEST = 4  # sinus intervals needed to judge any other
USUAL_BEATS = 7  # few enough to follow breathing and a change of posture
_WIDE_BEATS = 181
_BREATHS_BEATS = 15  # about three breaths
_LEAST_SCATTER = 0.004
_LONGEST_RUN = 60  # beats
_RUN_START = 0.1  # the least that a run's first interval falls
_SMOOTH = 0.06  # where no change from one interval to the next is larger, timing is never in doubt
_USUAL_SCATTER = 0.03
_LARGE = 0.2  # the unit of a change taken as it is


@dataclass(frozen=True, eq=False)
class Sinus:
    """What the sinus node does around each interval, from the ``trusted`` ones.

    ``usual`` is their median. Three in four of their successive differences are under ``scatter``.
    """

    at: Ints
    kept: Floats
    usual: Floats
    scatter: Floats

    @classmethod
    def of(cls, sizes: Floats, trusted: Mask) -> "Sinus":
        at, every = np.flatnonzero(trusted), np.arange(len(sizes))
        kept = sizes[at]
        usual = np.interp(every, at, running_quantile(kept, USUAL_BEATS))
        # One premature beat makes three large differences, which are a third of a short strip's.
        share = 0.75 * (1 - 3 / np.clip(len(kept), 9, None))
        scatter = running_quantile(np.abs(np.diff(kept)), _WIDE_BEATS, share, step=USUAL_BEATS)
        return cls(at, kept, usual, np.maximum(np.interp(every, at[1:], scatter), _LEAST_SCATTER))

    def beside(self, intervals: Ints, steps: int) -> Floats:
        """The trusted interval so many before each of these, or with positive steps, after."""
        places = np.searchsorted(self.at, intervals + (steps > 0)) + steps - (steps > 0)
        inside = (places >= 0) & (places < len(self.at))
        usual = self.usual[np.clip(intervals, 0, len(self.usual) - 1)]
        return np.where(inside, self.kept[np.clip(places, 0, len(self.at) - 1)], usual)

    def around(self, intervals: Ints, values: Floats, width: int, share: float) -> Floats:
        """A running quantile of values that follow the trusted intervals, at each of these."""
        quantiles = running_quantile(
            values.astype(np.float32), width, share, step=1 + width // _BREATHS_BEATS
        )
        places = np.searchsorted(self.at, intervals) - (len(self.at) - len(values)) // 2
        return np.asarray(quantiles[np.clip(places, 0, len(values) - 1)])


def touching(beats: Mask) -> Mask:
    """The intervals that start or end at one of these beats."""
    return beats[:-1] | beats[1:]


def off_time(sizes: Floats, sinus: Sinus, runs: Floats, abnormal: Mask) -> Mask:
    """The beats whose timing is worth judging, which spares the work on most."""
    abrupt = np.abs(np.diff(sizes)) > np.maximum(_SMOOTH, sinus.scatter[1:])
    odd = np.r_[False, abrupt] | np.r_[abrupt, False]
    in_run = runs[0] > 0
    return np.asarray(np.r_[False, odd | in_run | abnormal[:-1]] | np.r_[odd, False])


def timing_features(
    sizes: Floats, sinus: Sinus, runs: Floats, abnormal: Mask, beats: Ints
) -> Floats:
    """A row for each of these beats. ``sizes`` are NaN where there is no interval.

    ``abnormal`` is the present opinion of every beat; a beat's row holds only that of the others.
    """
    own = beats - 1  # the interval that ends at the beat
    near = np.clip(own, 0, len(sizes) - 1)
    usual, scatter = sinus.usual[near], sinus.scatter[near]
    padded = np.pad(sizes, 4, constant_values=np.nan)
    raw = np.array([padded[own + 4 + step] for step in range(-2, 4)])
    earlier, last, this, following, then, later = np.where(np.isnan(raw), usual, raw)
    before = [sinus.beside(own, -steps) for steps in (1, 2, 3)]
    after = [sinus.beside(own + 1, steps) for steps in (1, 2)]
    both = np.logaddexp(this, following) - (before[0] + after[0]) / 2
    run_start, run_end = runs[:, near] * (own >= 0)
    main = np.array(
        [
            *(this - usual, following - usual, this - before[0], following - after[0]),
            *(following - this, after[0] - before[0], last - usual, then - usual),
            *(both, both - np.log(2), np.minimum(run_start, run_end), run_start),
        ]
    )
    changes = np.diff(sinus.kept)
    context = np.array([earlier, later, *before, *after]) - usual
    habits = [
        sinus.around(own, np.abs(changes), _BREATHS_BEATS, 0.5),
        sinus.around(own, np.abs(np.diff(sinus.kept, 3)) / 3, _WIDE_BEATS, 0.75),
        *(sinus.around(own, changes, _WIDE_BEATS, share) for share in (0.03, 0.97)),
        sinus.around(own, sinus.kept, 4 * _BREATHS_BEATS, 0.5) - usual,
    ]
    others, so_far = np.pad(abnormal, 2), np.r_[0, np.cumsum(abnormal)]
    reach = np.clip(beats + np.array([[-_WIDE_BEATS // 2], [_WIDE_BEATS // 2]]), 0, len(abnormal))
    neighbours = np.diff(so_far[reach], axis=0)[0] - abnormal[beats]
    return np.vstack(
        [
            np.clip(main / _LARGE, -5, 5),
            np.arcsinh(np.vstack([main, context, habits]) / scatter) / 2,
            np.isnan(raw[1:5]),
            [others[beats + 2 + step] for step in (-2, -1, 1)],
            [
                np.log(scatter / _USUAL_SCATTER),
                np.log1p(neighbours) / 2,
                np.full(len(beats), np.log(min(len(sizes) / _WIDE_BEATS, 1)) / 2),
                np.clip(usual - np.log(800), -1, 1),
            ],
        ]
    ).T


def fast_runs(sizes: Floats, sinus: Sinus) -> Floats:
    """For each interval of a fast stretch that starts at once: that fall, and its end's rise."""
    falls = np.fmin(sinus.beside(np.arange(len(sizes)), -1), np.r_[np.nan, sizes[:-1]]) - sizes
    firsts = np.flatnonzero(falls > np.maximum(_RUN_START, 2 * sinus.scatter))
    ahead = sliding_window_view(np.r_[sizes, np.full(_LONGEST_RUN, np.nan)], _LONGEST_RUN + 1)[
        firsts
    ]
    lengths = np.argmin(ahead < ahead[:, :1] + falls[firsts, None] / 2, axis=1)
    found = np.zeros((2, len(sizes)))
    each = np.arange(len(firsts))
    rises = ahead[each, lengths] - ahead[each, lengths - 1]
    # One whose end is not seen may as well be a change of posture, unless it is short.
    runs = np.flatnonzero((lengths > 1) & ((lengths <= USUAL_BEATS) | ~np.isnan(rises)))
    edges = np.array([falls[firsts], np.where(np.isnan(rises), falls[firsts], rises)])
    for run in runs[::-1]:
        found[:, firsts[run] : firsts[run] + lengths[run]] = edges[:, run, None]
    return found
