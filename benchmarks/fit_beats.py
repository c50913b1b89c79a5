"""Fit the network of ``engine.beat_model``, and write its weights there.

    python -m benchmarks.fit_beats DATA

Its own opinions of the neighbours are among its inputs, so it is fitted in rounds, each on what the
last one made of the same ``beat_examples``.
"""

import argparse
import textwrap
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.beat_examples import SOURCES, UNKNOWN, Example, examples_of
from vfctui.engine.beat_model import weights
from vfctui.engine.beat_model.classify import (
    SINUS,
    Layers,
    forward,
    passes,
)
from vfctui.engine.beat_model.timing import Sinus, fast_runs, timing_features

_HIDDEN, _ROUNDS, _EPOCHS, _BATCH = (64, 32), 4, 18, 512
_STEP, _DECAY = 0.004, 0.03
_SEED = 1
_PLAIN, _PLAIN_SHARE = 0.002, 0.1  # of the beats judged this surely, that share stands for all
_ABOUT = f"""The width and the weights of each layer, as this command wrote them with seed {_SEED}:

    python -m benchmarks.fit_beats DATA

{SOURCES}
"""


def rows_of(examples: list[Example], layers: Layers, rng: np.random.Generator) -> list[np.ndarray]:
    """The features, kind and weight of each beat that the network meets, in every pass."""
    rows = []
    for one in examples:
        made = list(passes(one.rr_ms, one.real, np.zeros(len(one.kinds), bool), one.shapes, layers))
        for beats, features, found in made:
            kinds = one.kinds[beats]
            plain = (found[beats, SINUS] > 1 - _PLAIN) & (kinds == SINUS)
            used = (kinds != UNKNOWN) & (~plain | (rng.random(len(beats)) < _PLAIN_SHARE))
            counts = np.where(plain, 1 / _PLAIN_SHARE, 1) * one.weight / len(made)
            rows.append((features[used], kinds[used], counts[used].astype(np.float32)))
    return [np.concatenate(column) for column in zip(*rows, strict=True)]


def train(layers: Layers, rows: list[np.ndarray], rng: np.random.Generator) -> None:
    """Cross-entropy by AdamW, its step falling to zero."""
    features, kinds, counts = rows
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    batches = [
        batch
        for _ in range(_EPOCHS)
        for batch in np.array_split(rng.permutation(len(kinds)), len(kinds) // _BATCH)
    ]
    for number, batch in enumerate(batches):
        *values, error = forward(features[batch], layers)
        error[np.arange(len(batch)), kinds[batch]] -= 1
        error *= counts[batch, None]
        step = _STEP * min(number / 200, 1) * (1 - number / len(batches))
        for layer, value, mean, square in list(zip(layers, values, means, squares, strict=True))[
            ::-1
        ]:
            slope = np.vstack([value.T @ error, error.sum(axis=0)])
            error = error @ layer[:-1].T * (value > 0)
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            layer -= step * (mean / (np.sqrt(square) + 1e-6) + _DECAY * layer)


def fit(examples: list[Example]) -> Layers:
    rng, first = np.random.default_rng(_SEED), examples[0]
    sizes = np.log(first.rr_ms)
    sinus = Sinus.of(sizes, first.real)
    timing = timing_features(sizes, sinus, fast_runs(sizes, sinus), first.kinds > 0, np.arange(1))
    widths = (timing.shape[1] + first.shapes.features.shape[1], *_HIDDEN, 4)
    layers = [rng.normal(0, a**-0.5, (a + 1, b)).astype(np.float32) for a, b in pairwise(widths)]
    layers[-1] *= 0.01
    layers[-1][-1, SINUS] = 7  # so that at first it calls every beat sinus
    for _ in range(_ROUNDS):
        train(layers, rows_of(examples, layers, rng), rng)
    return layers


def write(layers: Layers) -> None:
    def text(layer: np.ndarray) -> str:
        return textwrap.fill(" ".join(f"{round(x, 3) + 0:g}" for x in layer.ravel().tolist()), 100)

    rows = "".join(f'({layer.shape[1]}, """\n{text(layer)}\n"""),\n' for layer in layers)
    Path(weights.__file__).write_text(f'"""{_ABOUT}"""\n\n# fmt: off\nLAYERS = (\n{rows})\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    write(fit(examples_of(parser.parse_args().data)))


if __name__ == "__main__":
    main()
