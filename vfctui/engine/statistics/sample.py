"""What every statistic needs to know about a column of values."""

import numpy as np

from vfctui.engine.model.arrays import Floats

# Averaging equal values leaves float error near 1e-16 of their size, which is not variation.
_RELATIVE_NOISE = 1e-12
# Within these sizes, the fourth powers that kurtosis needs neither overflow nor vanish.
LARGEST_VALUE = 1e60
_SMALLEST_SPREAD = 1e-60


def present(values: Floats) -> Floats:
    """The values that are not missing."""
    return values[np.isfinite(values)]


def complete(values: Floats) -> Floats:
    """The subjects, along the first axis, that miss no value."""
    return values[np.isfinite(values).all(axis=tuple(range(1, values.ndim)))]


def noise_floor(values: Floats) -> float:
    """The spread that float error alone can give to values of this size."""
    size = float(np.abs(present(values)).max(initial=0.0))
    return max(_RELATIVE_NOISE * size, _SMALLEST_SPREAD)


def varies(values: Floats) -> bool:
    """Whether the values that are present differ by more than float error."""
    known = present(values)
    return known.size > 1 and float(np.ptp(known)) > noise_floor(known)
