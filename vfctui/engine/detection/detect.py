"""From an ECG to its beats, by the chosen detector."""

from dataclasses import replace

import numpy as np

from vfctui.engine.detection.auto import detect_auto
from vfctui.engine.model.beats import Beats, Label
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings.detector import DetectorSettings


def detect(signal: Signal, settings: DetectorSettings, progress: Progress = no_progress) -> Beats:
    """Every beat of an ECG, with the stretches that the analysis should leave out."""
    if settings.method == "auto":
        return detect_auto(signal, progress)
    if settings.method == "level":
        from vfctui.engine.detection.level import detect_level as detector
    elif settings.method == "slope":
        from vfctui.engine.detection.slope import detect_slope as detector
    else:
        from vfctui.engine.detection.wavelet import detect_wavelet as detector
    judged = detect_auto(signal)
    if not len(judged):
        return judged
    return replace(detector(signal, settings, progress), unusable_s=judged.unusable_s)


def heartbeat_score(signal: Signal) -> float:
    """From 0 to 1; above 0.5, the signal is an ECG that beats."""
    beats = detect_auto(Signal.from_array(signal.read(0, int(60 * signal.fs_hz)), signal.fs_hz))
    return float(np.mean(beats.codes == Label.NORMAL)) if len(beats) else 0.0
