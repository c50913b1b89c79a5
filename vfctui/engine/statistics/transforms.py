"""The transforms that bring each index near a normal distribution (Machado 2008, §4.5.1).

Indices that Machado did not study follow their nearest relative: RMSSD follows SDSD, pNN20
follows pNN50, VLF follows the other powers and the lagged return maps follow the Poincaré plot.
"""

import re
from collections.abc import Callable

import numpy as np

from vfctui.engine.model.arrays import Floats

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

_KEYS = {
    "log10": (
        "sdnn|variance|sdann|sdnn_index|range_nn|kurtosis|mode_amplitude|tension_index"
        "|triangular_index|rmssd|sdsd|sdsd_abs|sd[12]|sd[12]_nu|sd2_sd1|sd1_sd2|dc"
        r"|(t|l|l_t)_lag\d+"
    ),
    "log10|x|": "ac",
    "ln": "ulf|vlf|lf|hf|total_power|lf_hf",
    "sqrt": "pnn50|pnn20|pnnx|pmean2",
    DECREASING: "shannon_entropy",
    "atanh": r"r1|r_lag\d+",
}


def transform_for(key: str) -> str:
    """The name of an index's transform."""
    return next((name for name, keys in _KEYS.items() if re.fullmatch(keys, key)), UNCHANGED)


def normalise(values: Floats, transform: str) -> Floats:
    """The transformed values. One outside the transform's domain becomes missing."""
    with np.errstate(all="ignore"):
        result = TRANSFORMS[transform](values)
    return np.where(np.isfinite(result), result, np.nan)
