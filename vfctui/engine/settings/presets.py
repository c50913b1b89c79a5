"""The presets: what each changes from the defaults, and whom it follows."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    follows: str
    values: Mapping[str, object]


PRESETS = {
    "standard": Preset("Task Force 1996", {}),
    "vfc32": Preset(
        "Machado 2008",
        {
            "detector.method": "level",
            "filter.method": "machado",
            "segment.start_s": 120,
            "segment.duration_s": 300,
            "resample.method": "berger-ms",
            "resample.rate_hz": 2048 / 300,
            "spectrum.method": "periodogram",
            "spectrum.integration": "sum",
            "indices.counting": "vfc32",
            "indices.triangular_bin_ms": 5,
        },
    ),
    "migliaro": Preset(
        "Migliaro et al.",
        {
            "detector.method": "slope",
            "filter.method": "machado",
            "detrend.method": "linear",
            "spectrum.window_s": 128,
            "spectrum.overlap_percent": 0,
            "bands.vlf": "none",
        },
    ),
    "exercise": Preset(
        "Echeverría 1999 and Carrasco et al. 1999",
        {
            "detector.method": "wavelet",
            "detrend.method": "linear",
            "spectrum.method": "periodogram",
            "spectrum.window": "blackman",
            "bands.vlf": (0.004, 0.03),
            "bands.lf": (0.03, 0.15),
            "bands.hf": (0.15, 1.0),
        },
    ),
    "infant": Preset(
        "Solís 2012",
        {
            "filter.method": "wessel",
            "segment.select": "cleanest",
            "segment.duration_s": 300,
            "detrend.method": "linear",
            "spectrum.method": "ar",
            "bands.vlf": "none",
            "bands.hf": (0.15, 1.0),
            "dfa.short": (4, 11),
            "dfa.long": (12, 64),
            "dfa.whole_recording": True,
        },
    ),
    "kubios": Preset(
        "Kubios HRV",
        {
            "filter.method": "lipponen",
            "detrend.method": "priors",
            "detrend.all_indices": True,
            "bands.vlf": (0.0, 0.04),
            "dfa.short": (4, 12),
            "dfa.long": (13, 64),
            "indices.sampen": "kubios",
        },
    ),
}
