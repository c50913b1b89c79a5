"""The transforms that bring an index near a normal distribution."""

import math
import re
from collections.abc import Callable

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.catalogue import CATALOGUE

UNCHANGED = "none"
# Its Z is mirrored, so that a Z above 5 still means more entropy than the controls have.
DECREASING = "1/(x+10)"

# Reference files hold these names.
TRANSFORMS: dict[str, Callable[[Floats], Floats]] = {
    UNCHANGED: lambda values: values,
    "log10": np.log10,
    "log10|x|": lambda values: np.log10(np.abs(values)),
    "ln": np.log,
    "sqrt": np.sqrt,
    DECREASING: lambda values: 1 / (values + 10),
    "atanh": np.arctanh,
}
# The natural logarithm of each logarithm's base.
LOGARITHMS = {"log10": math.log(10), "log10|x|": math.log(10), "ln": 1.0}


def transform_for(key: str) -> str:
    """The name of an index's transform. A return map has the same one at any lag."""
    index = CATALOGUE.get(re.sub(r"_lag\d+$", "_lag1", key))
    return index.transform if index else UNCHANGED


def normalise(values: Floats, transform: str) -> Floats:
    """The transformed values. One outside the transform's domain becomes missing."""
    with np.errstate(all="ignore"):
        result = TRANSFORMS[transform](values)
    return np.where(np.isfinite(result), result, np.nan)


def rising(values: Floats, transform: str) -> Floats:
    """The transformed values, with the sign that makes them rise as the index does."""
    return normalise(values, transform) * (-1 if transform == DECREASING else 1)


def antilog(value: float, transform: str) -> float:
    """A mean of logarithms as a geometric mean, a difference as a ratio; any other as it is."""
    if transform not in LOGARITHMS:
        return value
    with np.errstate(all="ignore"):
        return float(np.exp(value * LOGARITHMS[transform]))
