"""The breathing rate in a 4 Hz series that follows the breath.

Each minute, every 15 s, has a rate if at least half of its power from 0.07 Hz up lies around one
peak: the power-weighted centre of that peak. The result is the median of those rates, if at least
a third of the minutes have one.
"""

import numpy as np

from vfctui.engine.coupling.windows import whole_windows
from vfctui.engine.model.arrays import Floats
from vfctui.engine.spectra.resample import STANDARD_RATE_HZ

SHORTEST_S = 30.0
_WINDOW_S, _STEP_S = 60.0, 15.0
_SLOWEST_HZ, _FASTEST_HZ = 0.07, 1.3  # below paced breathing at 4.5 a minute; above a newborn's
_POINTS = 1024
_PEAK_HZ, _PEAK_SHARE = 0.025, 0.12  # a peak reaches this far each way, or this share of its rate
_CLEAR_POWER = 0.5
_CLEAR_WINDOWS = 1 / 3


def breathing_rate_hz(
    values: Floats, top_hz: float = _FASTEST_HZ, least_sd: float = 0.0
) -> float | None:
    """None if there is no clear rhythm up to ``top_hz`` that is larger than ``least_sd``."""
    known = ~np.isnan(values)
    for window_s in (_WINDOW_S, SHORTEST_S):
        length = round(window_s * STANDARD_RATE_HZ)
        rows = whole_windows(values, known, length, round(_STEP_S * STANDARD_RATE_HZ))
        if len(rows):
            break
    else:
        return None
    frequencies_hz = np.fft.rfftfreq(_POINTS, 1 / STANDARD_RATE_HZ)
    band = (frequencies_hz >= _SLOWEST_HZ) & (frequencies_hz <= min(top_hz, _FASTEST_HZ))
    if not band.any():
        return None
    power = np.abs(np.fft.rfft(rows * np.hanning(length), _POINTS)[:, band]) ** 2
    frequencies_hz, top = frequencies_hz[band], power.argmax(axis=1)
    peak_hz = frequencies_hz[top, None]
    near = np.abs(frequencies_hz - peak_hz) <= np.maximum(_PEAK_HZ, _PEAK_SHARE * peak_hz)
    peak_power = np.sum(power * near, axis=1)
    clear = (peak_power > _CLEAR_POWER * power.sum(axis=1)) & (rows.std(axis=1) > least_sd)
    clear &= (top > 0) & (top < len(frequencies_hz) - 1)  # on an edge it is a slope, not a peak
    if clear.mean() < _CLEAR_WINDOWS:
        return None
    return float(np.median((power * near)[clear] @ frequencies_hz / peak_power[clear]))
