"""From an ECG to its beats, by the chosen detector."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vfctui.engine.detection.auto import detect_auto
from vfctui.engine.model.arrays import Floats, merge_spans, overlaps
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings.detector import DetectorSettings

_STRETCHES, _STRETCH_S = 5, 20.0
_FEWEST_BEATS = 3
_QRS_REACH_S = 0.12  # a QRS complex has begun and ended within this time of its peak
_LEVELS = 31  # points at which a complex is read
_RETURNS_WITHIN = (0.3, 0.7)  # of its height: an ECG ends under the first, a pulse over the second


def detect(signal: Signal, settings: DetectorSettings, progress: Progress = no_progress) -> Beats:
    """Every beat of an ECG, with the stretches that the analysis should leave out.

    Those are the signal's own, so they are the same whichever detector is chosen.
    """
    if settings.method == "auto":
        return detect_auto(signal, progress)
    unusable_s = detect_auto(signal, lambda done: progress(done / 2)).unusable_s
    beats = _published(settings.method)(signal, settings, lambda done: progress((1 + done) / 2))
    return replace(beats, unusable_s=merge_spans([*beats.unusable_s, *unusable_s]))


def _published(method: str) -> Callable[[Signal, DetectorSettings, Progress], Beats]:
    if method == "level":
        from vfctui.engine.detection.level import detect_level

        return detect_level
    if method == "slope":
        from vfctui.engine.detection.slope import detect_slope

        return detect_slope
    from vfctui.engine.detection.wavelet import detect_wavelet

    return detect_wavelet


def heartbeat_score(signal: Signal) -> float:
    """From 0 to 1, judged on a few stretches; above 0.5, the signal is an ECG that beats."""
    size = max(round(_STRETCH_S * signal.fs_hz), 1)
    count = min(max(signal.n_samples // size, 1), _STRETCHES)
    starts = (np.arange(count) + 0.5) / count * max(signal.n_samples - size, 0)
    scores = [_stretch_score(signal.read(int(s), int(s) + size), signal.fs_hz) for s in starts]
    # The better half decides, since a lead may be off for a part of the recording.
    return float(np.mean(sorted(scores)[count // 2 :]))


def _stretch_score(samples: Floats, fs_hz: float) -> float:
    """The share of the time with usable beats, if they are spikes: a pulse wave is a rise."""
    beats = detect_auto(Signal.from_array(samples, fs_hz))
    times_s = beats.times_s
    usable = ~overlaps(times_s[:-1], times_s[1:], beats.unusable_s)
    if np.count_nonzero(usable) < _FEWEST_BEATS - 1:
        return 0.0
    share = min(
        np.sum(np.diff(times_s)[usable]) / (len(samples) / fs_hz) * (1 + 1 / usable.sum()), 1
    )
    return float(share * _spikiness(samples, times_s[1:][usable] * fs_hz, _QRS_REACH_S * fs_hz))


def _spikiness(samples: Floats, at: Floats, reach: float) -> float:
    """One if the typical complex ends at the level where it began, zero if it is a step."""
    places = np.rint(at[:, None] + np.linspace(-reach, reach, _LEVELS)).astype(np.int64)
    known = np.nan_to_num(samples, posinf=0, neginf=0)
    shapes = known[np.clip(places, 0, len(samples) - 1)]
    typical = np.median(shapes - shapes[:, :1], axis=0)
    step = abs(typical[-1] - typical[0]) / (np.ptp(typical) or 1)
    return float(np.interp(step, _RETURNS_WITHIN, (1, 0)))
