"""Whether bare numbers are intervals, or the samples of an ECG or a pulse wave at some rate.

A network of one small layer weighs the features of each trial rate, and the trials' odds are added.
"""

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import AmbiguousInputError
from vfctui.formats.content import heart_of
from vfctui.formats.delimited.shapes import is_positive
from vfctui.formats.delimited.wave_features import Features, trials
from vfctui.formats.delimited.wave_weights import BIASES, INTO_UNITS, OUT_OF_UNITS
from vfctui.formats.intervals.units import plausible_unit, positive_median, rate_readings

# The log odds from which numbers are a wave, and may be one; set on benchmarks.reading.
CLEAR, DOUBTFUL, DOUBTFUL_AT_UNUSUAL_RATE = 4.0, 0.5, -2.0
_TOP_COUNTS, _FEWEST_AT_TOP = (1023, 4095), 10  # converters of 10 and 12 bits


def wave_odds(values: Floats) -> float:
    """The log odds that these are samples."""
    if len(values) and _saturates(values):
        return np.inf
    return float(np.logaddexp.reduce([_odds(trial.features) for trial in trials(values)]))


def which_rate(values: Floats, options: InputSettings) -> AmbiguousInputError:
    """The question for samples that have no rate."""
    best = max(trials(values), key=lambda trial: _odds(trial.features), default=None)
    readings = (
        rate_readings(best.cycle_samples, options) if best and _odds(best.features) > 0 else []
    )
    if is_positive(values) and (unit := plausible_unit(positive_median(values), heart_of(options))):
        readings.append({"input.unit": unit})
    return AmbiguousInputError(
        "it seems to hold samples, but no sampling rate or column of times: give the rate that it "
        "was recorded at with --fs, or give --unit if the numbers are intervals",
        "input.fs_hz",
        readings=readings,
    )


def _odds(features: Features) -> float:
    return float(np.tanh(np.dot(features, INTO_UNITS) + BIASES) @ OUT_OF_UNITS)


def _saturates(values: Floats) -> bool:
    """Whether they stay at a converter's highest count, as with a loose lead."""
    at_top = values == values.max()
    stays = np.count_nonzero(at_top[1:] & at_top[:-1]) >= _FEWEST_AT_TOP
    # A pacemaker at 1023 ms is never far from it.
    return bool(values.max() in _TOP_COUNTS and stays and np.median(values) < 0.8 * values.max())
