"""Fit the weights with which ``formats.delimited.waves`` tells samples from intervals.

    python -m benchmarks.fit_waves DATA

It learns from the tuning people, all the active ones and simulations, and writes
``wave_weights.py``. The run is seeded. Check the result with ``benchmarks.reading``.
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks import active, wave_examples
from vfctui.engine.model.arrays import Floats
from vfctui.formats.delimited import wave_features
from vfctui.formats.delimited.wave_features import Features, trials

SEED, UNITS, RIDGE, STEPS = 1, 20, 1.0, 1200
STARTS = 3  # each ends in another local minimum, and the mean of their odds errs less than any
# What a list of intervals counts for, against a wave. The active people are few, and like users.
LIST_COST, ACTIVE_COST = 1.5, 4.0
_HEADING = '''"""The weights of ``waves``, as ``python -m benchmarks.fit_waves DATA`` wrote them.

Seed {seed}; {waves:,} waves and {lists:,} lists of intervals, from simulations, mitdb, bidmc_01,
garmin.fit, nstdb's em, the active people, and the tuning half of svdb, qtdb, beats, animals and
infants.
"""
'''


def measured(columns: Iterable[tuple[str, Floats]]) -> list[tuple[str, Floats]]:
    """Each column's source, and a row of features for each of its trials."""
    found = ((name, [trial.features for trial in trials(values)]) for name, values in columns)
    return [(name, np.array(rows)) for name, rows in found if rows]


def fit(waves: list[tuple[str, Floats]], lists: list[tuple[str, Floats]]) -> tuple[Floats, Floats]:
    """The weights into each unit (the last row is its bias), and those out of the units."""
    is_wave = np.arange(len(waves) + len(lists)) < len(waves)
    costs = [ACTIVE_COST if name.startswith(active.KINDS) else LIST_COST for name, _ in lists]
    costs = np.r_[np.ones(len(waves)), costs]
    counts = np.array([len(rows) for _, rows in waves + lists])
    starts, features = np.cumsum(counts) - counts, np.vstack([rows for _, rows in waves + lists])
    mean, sd = features.mean(axis=0), features.std(axis=0)
    inputs = np.c_[(features - mean) / sd, np.ones(len(features))]

    def loss(weights: Floats) -> tuple[float, Floats]:
        into, out = weights[:-UNITS].reshape(-1, UNITS), weights[-UNITS:]
        units = np.tanh(inputs @ into)
        odds = np.logaddexp.reduceat(each := units @ out, starts)
        pulls = np.repeat(costs * (expit(odds) - is_wave), counts)
        pulls *= np.exp(each - np.repeat(odds, counts))
        slope = np.r_[((inputs.T * pulls) @ (1 - units**2) * out).ravel(), pulls @ units]
        misfit = costs @ np.logaddexp(0, np.where(is_wave, -odds, odds))
        return misfit + RIDGE * weights @ weights, slope + 2 * RIDGE * weights

    origins = np.random.default_rng(SEED).normal(0, 0.3, (STARTS, (inputs.shape[1] + 1) * UNITS))
    options = {"maxiter": STEPS}
    fits = [minimize(loss, one, jac=True, method="L-BFGS-B", options=options).x for one in origins]
    into = np.hstack([weights[:-UNITS].reshape(-1, UNITS) for weights in fits])
    out = np.concatenate([weights[-UNITS:] for weights in fits]) / STARTS
    unscaled = into[:-1] / sd[:, None]
    return np.vstack([unscaled, into[-1] - mean @ unscaled]), out


def source(into: Floats, out: Floats, waves: int, lists: int) -> str:
    def row(weights: Floats) -> str:
        return "(" + ", ".join(f"{weight:.2f}" for weight in weights) + ")"

    rows = [
        f"    {row(one)},  # {name}\n" for name, one in zip(Features._fields, into, strict=False)
    ]
    return (
        _HEADING.format(seed=SEED, waves=waves, lists=lists)
        + f"\n# ruff: noqa: E501\n# fmt: off\nINTO_UNITS = (\n{''.join(rows)})\n"
        + f"BIASES = {row(into[-1])}\nOUT_OF_UNITS = {row(out)}\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/ and active/")
    data, rng = parser.parse_args().data, np.random.default_rng(SEED)
    waves = measured(wave_examples.samples(data, rng))
    lists = measured(wave_examples.intervals(data, rng))
    text = source(*fit(waves, lists), len(waves), len(lists))
    Path(wave_features.__file__).with_name("wave_weights.py").write_text(text)


if __name__ == "__main__":
    main()
