"""The chance of each kind of beat, by a small neural network. ``benchmarks.fit_beats`` fits it.

A beat is judged against the sinus beats around it, which are not known at first, so the judgement
is made again with what the last one found.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from vfctui.engine.beat_model import weights
from vfctui.engine.beat_model.timing import (
    FEWEST,
    Sinus,
    fast_runs,
    off_time,
    timing_features,
    touching,
)
from vfctui.engine.model.arrays import Floats, Ints, Mask

SINUS, SUPRAVENTRICULAR, VENTRICULAR, FALSE = range(4)
ABNORMAL = 0.5  # the chance above which a beat is taken not to be sinus
DOUBTFUL = 0.3  # and above which one that is kept may not be
_GROSS = 0.35  # 30 % shorter than both neighbours, which no breath does
_ON_TIME = 0.96  # times the interval before
_PASSES = 3
_PIECE, _MARGIN = 8000, 400  # beats judged at once, so that memory does not grow with their number
# Timing alone cannot tell a slightly early ventricular beat from a sinus one, and keeping the first
# does more harm than losing the second.
_COSTS_BY_TIMING = (1, 1, 3, 1)

Layers = Sequence[NDArray[np.float32]]


@dataclass(frozen=True, eq=False)
class Shapes:
    """A row of ``features`` for each beat of an ECG, and which beats look ``unusual``."""

    features: NDArray[np.float32]
    unusual: Mask


def chances(
    rr_ms: Floats,
    real: Mask,
    known: Mask,
    shapes: Shapes | None = None,
) -> Floats:
    """For each beat, a row with the chance of each kind.

    ``real`` is false for what is no interval, such as a gap, and ``known`` true for the beats that
    are abnormal in any case. An animal's intervals are first stretched to a person's.
    """
    found = np.tile(np.eye(4)[SINUS], (len(known), 1))
    for first in range(0, len(known), _PIECE):
        start, stop = max(first - _MARGIN, 0), first + _PIECE + _MARGIN
        beats, between = slice(start, stop + 1), slice(start, stop)
        seen = shapes and Shapes(shapes.features[beats], shapes.unusual[beats])
        for *_, last in passes(rr_ms[between], real[between], known[beats], seen, fitted_layers()):
            found[first : first + _PIECE] = last[first - start :][:_PIECE]
    by_timing = found[:, VENTRICULAR if shapes else FALSE :].sum(axis=1) < DOUBTFUL
    found[by_timing & _on_time(rr_ms, real, found)] = np.eye(4)[SINUS]
    return found


def _on_time(rr_ms: Floats, real: Mask, found: Floats) -> Mask:
    """The lone beats that seem ectopic, though they come no earlier than the one before.

    Only the long interval after them speaks against them, and that is a vagal rebound.
    """
    sinus = np.pad(found[:, SINUS] > ABNORMAL, 1)
    lone = sinus[:-2] & sinus[2:]
    lone[:2] = False
    lone[2:] &= real[:-1] & real[1:] & (rr_ms[1:] > _ON_TIME * rr_ms[:-1])
    return np.asarray(lone & (found[:, SINUS] < 1 - DOUBTFUL))


def passes(
    rr_ms: Floats, real: Mask, known: Mask, shapes: Shapes | None, layers: Layers
) -> Iterator[tuple[Ints, NDArray[np.float32], Floats]]:
    """Each pass's beats, their features, and the chances of all."""
    sizes = np.where(real, np.log(np.maximum(rr_ms, 1.0)), np.nan)
    # Beats early beyond doubt go first, or in bigeminy they would set the scatter.
    sides = np.minimum(np.r_[np.nan, sizes[:-1]], np.r_[sizes[1:], np.nan])
    abnormal = known | np.r_[False, sides - sizes > _GROSS][: len(known)]
    for _ in range(_PASSES):
        trusted = real & ~touching(abnormal)
        trusted = trusted if np.count_nonzero(trusted) >= FEWEST else real
        if np.count_nonzero(trusted) < FEWEST:
            return
        sinus = Sinus.of(sizes, trusted)
        runs = fast_runs(sizes, sinus)
        beats = np.flatnonzero(
            off_time(sizes, sinus, runs, abnormal) | (shapes.unusual if shapes else False)
        )
        features = np.zeros((len(beats), len(layers[0]) - 1), dtype=np.float32)
        timing = timing_features(sizes, sinus, runs, abnormal, beats)
        features[:, : timing.shape[1]] = timing
        features[:, timing.shape[1] :] = shapes.features[beats] if shapes else 0
        found = np.tile(np.eye(4)[SINUS], (len(known), 1))
        odds = forward(features, layers)[-1] * np.array(1 if shapes else _COSTS_BY_TIMING)
        found[beats] = odds / odds.sum(axis=1, keepdims=True)
        yield beats, features, found
        before, abnormal = abnormal, known | (1 - found[:, SINUS] > ABNORMAL)
        if np.array_equal(before, abnormal):
            return


def forward(features: NDArray[np.float32], layers: Layers) -> list[NDArray[np.float32]]:
    """What each layer takes, then the chances. A layer's last row is its bias."""
    values = [features]
    for layer in layers[:-1]:
        values.append(np.maximum(values[-1] @ layer[:-1] + layer[-1], 0))
    scores = values[-1] @ layers[-1][:-1] + layers[-1][-1]
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return [*values, odds / odds.sum(axis=1, keepdims=True)]


@cache
def fitted_layers() -> Layers:
    return [np.array(text.split(), np.float32).reshape(-1, width) for width, text in weights.LAYERS]
