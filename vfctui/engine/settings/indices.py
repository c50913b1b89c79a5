"""Settings of the spectrum and the other indices."""

from dataclasses import dataclass

from vfctui.engine.settings.option import option

_EVEN_GRID = ("spectrum.method", "welch", "periodogram", "ar")


@dataclass(frozen=True)
class ResampleSettings:
    method: str = option(
        "spline",
        "text",
        "How intervals become an evenly sampled series; plain berger gives a rate, not ms",
        choices=("spline", "linear", "berger", "berger-ms"),
        used_with=_EVEN_GRID,
    )
    rate_hz: float = option(
        4.0, "number", "Rate of that series", limits=(1, 20), used_with=_EVEN_GRID
    )


@dataclass(frozen=True)
class DetrendSettings:
    method: str = option(
        "mean",
        "text",
        "Trend removed before the spectrum: none (only the overall mean), each window's mean "
        "or line, or smoothness priors",
        choices=("none", "mean", "linear", "priors"),
    )
    lambda_: float = option(
        500.0,
        "number",
        "Smoothness of the trend, as at 4 Hz; 500 cuts at about 0.035 Hz",
        limits=(1, 1e5),
        used_with=("detrend.method", "priors"),
    )
    all_indices: bool = option(
        False,
        "flag",
        "Remove the trend for the time-domain and non-linear indices too",
        used_with=("detrend.method", "linear", "priors"),
    )


@dataclass(frozen=True)
class SpectrumSettings:
    method: str = option(
        "welch", "text", "Spectral estimator", choices=("welch", "periodogram", "ar", "lomb")
    )
    window: str = option(
        "hann",
        "text",
        "Taper",
        choices=("rectangular", "hann", "hamming", "blackman"),
        used_with=("spectrum.method", "welch", "periodogram"),
    )
    window_s: float = option(
        300.0,
        "number",
        "Length of each Welch window",
        limits=(16, 86_400),
        used_with=("spectrum.method", "welch"),
    )
    overlap_percent: float = option(
        50.0,
        "number",
        "Overlap of the Welch windows",
        limits=(0, 95),
        used_with=("spectrum.method", "welch"),
    )
    ar_order: int = option(
        16, "whole", "Order of the AR model", limits=(2, 100), used_with=("spectrum.method", "ar")
    )
    integration: str = option(
        "trapezoid", "text", "How a band's power is added up", choices=("trapezoid", "sum")
    )


@dataclass(frozen=True)
class BandSettings:
    vlf: tuple[float, float] | None = option(
        (0.003, 0.04), "number pair", "Very low frequency band, Hz", limits=(0, 5), unset="none"
    )
    lf: tuple[float, float] = option(
        (0.04, 0.15), "number pair", "Low frequency band, Hz", limits=(0, 5)
    )
    hf: tuple[float, float] = option(
        (0.15, 0.4), "number pair", "High frequency band, Hz", limits=(0, 5)
    )


@dataclass(frozen=True)
class DfaSettings:
    short: tuple[int, int] = option((4, 16), "whole pair", "Box sizes of α1", limits=(3, 1000))
    long: tuple[int, int] = option((16, 64), "whole pair", "Box sizes of α2", limits=(3, 1000))
    whole_recording: bool = option(False, "flag", "Use the whole recording, not just the segment")


@dataclass(frozen=True)
class IndexSettings:
    nnx_ms: float = option(50.0, "number", "The x of NNx and pNNx", limits=(1, 1000))
    pmean_percent: float = option(2.0, "number", "The percentage of pMean", limits=(0.1, 100))
    counting: str = option(
        "standard",
        "text",
        "pNN as > x over the differences, or as VFC32's ≥ x over the intervals",
        choices=("standard", "vfc32"),
    )
    triangular_bin_ms: float = option(
        1000 / 128, "number", "Bin width of the triangular index and TINN", limits=(1, 100)
    )
    correlogram_lags: int = option(50, "whole", "Lags in the correlogram", limits=(1, 1000))
    sampen: str = option(
        "richman", "text", "How SampEn's counts are normalised", choices=("richman", "kubios")
    )
