"""The power of a band, its peak and its centre."""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.model.results import Spectrum

_HZ_DECIMALS = 9  # so that float error does not move a bin across an edge that it lies on


@dataclass(frozen=True)
class Band:
    """The two frequencies are NaN when there is no power."""

    power: float
    peak_hz: float
    centre_hz: float


def measure_band(
    spectrum: Spectrum, edges_hz: tuple[float, float], integration: str = "trapezoid"
) -> Band:
    """By the trapezoid with the density interpolated at the edges, or the bins in [low, high)."""
    low_hz, high_hz = edges_hz
    grid_hz = np.round(spectrum.frequencies_hz, _HZ_DECIMALS)
    inside = slice(*np.searchsorted(grid_hz, edges_hz))
    frequencies_hz, density = spectrum.frequencies_hz[inside], spectrum.density[inside]
    if integration == "sum":
        shares = density * spectrum.frequencies_hz[1]
    else:
        at_edges = np.interp(edges_hz, grid_hz, spectrum.density, right=0.0)
        frequencies_hz = np.concatenate([[low_hz], frequencies_hz, [high_hz]])
        density = np.concatenate([at_edges[:1], density, at_edges[1:]])
        steps_hz = np.diff(frequencies_hz)
        shares = density * (np.append(steps_hz, 0) + np.append(0, steps_hz)) / 2
    power = float(shares.sum())
    if power <= 0:
        return Band(0.0, np.nan, np.nan)
    peak_hz = round(float(frequencies_hz[np.argmax(density)]), _HZ_DECIMALS)
    return Band(power, peak_hz, float(shares @ frequencies_hz) / power)
