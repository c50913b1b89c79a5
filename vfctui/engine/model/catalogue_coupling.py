"""The indices that need a pulse wave, a respiration channel or the ECG's shape."""

from vfctui.engine.model.index import Index

_ECHEVERRIA = "Echeverría 1999"
_PULSE, _RESPIRATION, _COHERENCE = "Pulse", "Respiration", "Coherence"

# The pairs whose coherence is measured, with the short and the full name of each.
COHERENCE_PAIRS = {
    "rr_pulse": ("RR–pulse", "the intervals and the peak pulse derivative"),
    "rr_respiration": ("RR–breath", "the intervals and respiration"),
    "pulse_respiration": ("Pulse–breath", "the peak pulse derivative and respiration"),
}


def _band_powers(prefix: str, name: str, group: str, unit: str, of: str) -> tuple[Index, ...]:
    rows = (
        ("vlf", "VLF", unit, f"Very-low-frequency power of {of}"),
        ("lf", "LF", unit, f"Low-frequency power of {of}"),
        ("hf", "HF", unit, f"High-frequency power of {of}"),
        ("total_power", "total", unit, f"Power of {of} over all the bands"),
        ("lf_nu", "LF norm", "n.u.", f"LF as a percentage of LF + HF, in {of}"),
        ("hf_nu", "HF norm", "n.u.", f"HF as a percentage of LF + HF, in {of}"),
        ("lf_hf", "LF/HF", "", f"Ratio of LF to HF power in {of}"),
    )
    return tuple(
        Index(f"{prefix}_{key}", f"{name} {label}", unit, group, meaning, _ECHEVERRIA)
        for key, label, unit, meaning in rows
    )


COUPLING_INDICES: tuple[Index, ...] = (
    Index(
        "breathing_rate",
        "Breathing rate",
        "Hz",
        _RESPIRATION,
        "Median rate of breathing: from the respiration channel, else from the size of the QRS",
        "vfctui",
    ),
    *_band_powers("respiration", "Breath", _RESPIRATION, "a.u.²", "the respiration channel"),
    Index(
        "pulse_peak_mean",
        "Pulse peak mean",
        "rel",
        _PULSE,
        "Mean of each pulse's steepest rise (peak derivative); the reference segment's is 1",
        _ECHEVERRIA,
    ),
    Index(
        "pulse_peak_sd",
        "Pulse peak SD",
        "rel",
        _PULSE,
        "Beat-to-beat standard deviation of the peak pulse derivative",
        _ECHEVERRIA,
    ),
    *_band_powers("pulse", "Pulse", _PULSE, "rel²", "the peak pulse derivative"),
    *(
        Index(
            f"coherence_{pair}_{band}",
            f"{short} {band.upper()}",
            "",
            _COHERENCE,
            f"Highest coherence of {full} in the {band.upper()} band; above 0.5 is coherent",
            _ECHEVERRIA,
        )
        for pair, (short, full) in COHERENCE_PAIRS.items()
        for band in ("lf", "hf")
    ),
)
