"""Settings of beat detection."""

from dataclasses import dataclass

from vfctui.engine.settings.option import option

DETECTORS = ("auto", "level", "slope", "wavelet")


@dataclass(frozen=True)
class DetectorSettings:
    method: str = option("auto", "text", "How beats are found", choices=DETECTORS)
    polarity: str = option(
        "auto",
        "text",
        "Which way the R wave points",
        choices=("auto", "positive", "negative"),
        used_with=("detector.method", "level", "slope", "wavelet"),
    )
    level: float | None = option(
        None,
        "number",
        "Discrimination level: height above the baseline, in the signal's unit",
        limits=(0, 1e12),
        unset="auto",
        used_with=("detector.method", "level"),
    )
    refractory_ms: float = option(
        250.0,
        "number",
        "Time after a beat in which no other counts",
        limits=(100, 2000),
        used_with=("detector.method", "level", "slope", "wavelet"),
    )
    notch_hz: float | None = option(
        None,
        "number",
        "Mains frequency to remove first",
        limits=(45, 65),
        unset="off",
        used_with=("detector.method", "level"),
    )
