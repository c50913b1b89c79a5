"""How the intervals are distributed: histogram, frequency table and survival function."""

import numpy as np

from vfctui.engine.figures.parts import NO_INTERVALS, layer, nn_name
from vfctui.engine.indices.histogram import Histogram, frequency_table, histogram, survival
from vfctui.engine.indices.laws import CAVEAT, FittedLaw, fitted_laws
from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.figure import Axis, Figure, Layer
from vfctui.engine.model.series import Series
from vfctui.engine.model.table import Table
from vfctui.engine.model.text import format_number
from vfctui.engine.settings import Settings

LAWS = ("normal", "log-normal", "Poisson", "gamma", "Erlang")

_CURVE_POINTS = 300
_SPARE_BINS = 3  # on each side, so that a law's tails show
_SMALLEST_P = 0.001


def histogram_figure(nn: Series, settings: Settings, law_name: str = LAWS[0]) -> Figure:
    """With the count that the fitted law expects in each bin."""
    title = "Histogram"
    if not nn:
        return Figure.empty(title, NO_INTERVALS)
    bins = histogram(nn, settings)
    width_ms = bins.bin_ms
    low, high = bins.centres_ms[[0, -1]] + np.array([-1, 1]) * _SPARE_BINS * width_ms
    layers = [_bars(bins, bins.counts.astype(np.float64), "observed")]
    if law := _law(nn, settings, law_name):
        x = np.linspace(low, high, min(round((high - low) / width_ms) + 1, _CURVE_POINTS))
        expected = len(nn) * (law.cdf(x + width_ms / 2) - law.cdf(x - width_ms / 2))
        layers.append(layer(x, expected, "line", "level", f"{law.name} law"))
    return Figure(
        title,
        Axis(f"{nn_name(settings)} interval (ms)", (float(low), float(high))),
        Axis(f"Count per {width_ms:.3g} ms", values="whole"),
        tuple(layers),
        caption=_test(law),
    )


def frequency_figure(nn: Series, settings: Settings) -> Figure:
    title = "Frequency of each interval"
    if not nn:
        return Figure.empty(title, NO_INTERVALS)
    bins = frequency_table(nn, settings)
    return Figure(
        title,
        Axis(f"{nn_name(settings)} interval (ms)"),
        Axis(f"Share per {bins.bin_ms:g} ms (%)"),
        (_bars(bins, 100 * bins.probabilities),),
    )


def frequency_rows(nn: Series, settings: Settings) -> Table:
    """The classes that hold intervals, each named by its upper edge."""
    bins = frequency_table(nn, settings)
    percent = 100 * bins.probabilities
    shares = ([f"{share:.2f}" for share in column] for column in (percent, np.cumsum(percent)))
    rows = zip(bins.upper_ms.astype(int).tolist(), bins.counts.tolist(), *shares, strict=True)
    return Table("Frequency table", ("up to ms", "count", "%", "sum %"), tuple(rows))


def survival_figure(nn: Series, settings: Settings, law_name: str = LAWS[0]) -> Figure:
    title = "Survival function"
    if not nn:
        return Figure.empty(title, NO_INTERVALS)
    lengths_ms, longer = survival(nn, settings)
    steps = np.repeat(np.r_[1.0, longer], 2)[1:-1]
    layers = [layer(np.repeat(lengths_ms, 2), 100 * steps, "line", "trace", "observed")]
    if law := _law(nn, settings, law_name):
        x = np.linspace(lengths_ms[0], lengths_ms[-1], _CURVE_POINTS)
        layers.append(layer(x, 100 * (1 - law.cdf(x)), "line", "level", f"{law.name} law"))
    return Figure(
        title,
        Axis(f"{nn_name(settings)} interval (ms)"),
        Axis("Longer intervals (%)"),
        tuple(layers),
        caption=_test(law),
    )


def _bars(bins: Histogram, heights: Floats, label: str = "") -> Layer:
    """An empty bin before the first gives the bars their width, even if no two are neighbours."""
    centres_ms = np.r_[bins.centres_ms[0] - bins.bin_ms, bins.centres_ms]
    return layer(centres_ms, np.r_[0.0, heights], "bars", "trace", label)


def _law(nn: Series, settings: Settings, name: str) -> FittedLaw | None:
    return next((law for law in fitted_laws(nn, settings) if law.name == name), None)


def _test(law: FittedLaw | None) -> str:
    if law is None:
        return "These intervals are too few, or too alike, to fit a law."
    p = f"< {_SMALLEST_P}" if law.p < _SMALLEST_P else f"= {law.p:.3f}"
    parameters = ", ".join(
        f"{name.removesuffix('_ms').replace('_', ' ').replace('sd', 'SD')} {format_number(value)}"
        + " ms" * name.endswith("_ms")
        for name, value in law.parameters.items()
    )
    return (
        f"Kolmogorov–Smirnov D = {law.distance:.3f}, p {p} ({law.name}: {parameters})."
        f" D lies at {law.at_ms:.0f} ms; its 5 % limit is {law.critical_distance:.3f}. {CAVEAT}"
    )
