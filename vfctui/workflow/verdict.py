"""What the recording and its settings add to the verdict on a series, and why it has no beats."""

from dataclasses import replace

import numpy as np

from vfctui.engine.detection.fast_heart import skipped_beats
from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.series import Filtered, Status
from vfctui.engine.model.summary import Quality
from vfctui.engine.plausibility import few_beats_notices
from vfctui.engine.quality import judge
from vfctui.engine.settings.presets import ANIMALS
from vfctui.errors import InputError
from vfctui.text import format_number
from vfctui.workflow.document import Document
from vfctui.workflow.stops import response_beats

_PULSE = Notice(
    "pulse_variability",
    "these are pulse intervals, which vary more than the heart's: on clean recordings RMSSD was"
    " a median 1.55 times the ECG's, so do not compare them with ECG results",
)
_BEYOND_PEOPLE_MS = 300.0  # 200 a minute, held for most of a recording
_HIGH_LEVEL = 0.8  # of the complexes' height


def verdict_of(
    document: Document, beats: Beats, filtered: Filtered, stretch: Segment
) -> tuple[Quality, list[Notice]]:
    """The counts, and every notice about these beats. A cause comes before what follows from it."""
    from_s = 0.0 if document.recording.signal or not document.beats else document.beats.times_s[0]
    # A reflex's swings raise no doubt, just as if a person had confirmed those beats.
    vouched = response_beats(document, stretch, beats, filtered) * np.uint8(Flag.CONFIRMED)
    judged = replace(beats, flags=beats.flags | vouched) if vouched.any() else beats
    quality, notices = judge(judged, filtered, stretch, document.settings, from_s, document.seen_s)
    causes = [*_implausible(document), *_speed_notices(document, beats, stretch)]
    if any(notice.spoils for notice in notices):
        causes += _level_notices(document)
    pulse = [_PULSE] if document.recording.kind in ("pulse", "ppi") else []
    return quality, [*causes, *notices, *pulse]


def require_beats(document: Document, filtered: Filtered, notices: list[Notice]) -> None:
    """Raise if there is nothing to analyse, with the cause if ``notices`` hold it."""
    signal = document.recording.signal
    real = len(filtered.status) - filtered.count(Status.UNUSABLE)
    if signal and real < 2:
        advice = next(
            (notice for notice in notices if notice.code in ("too_fast", "level_too_high")),
            "check the electrodes and the input level, or try another --channel, --kind,"
            " --detector or stretch",
        )
        raise InputError(f"no heartbeats found in {signal.label or 'the signal'}: {advice}")
    if not real:
        raise InputError("there are no intervals in the stretch asked for")


def _implausible(document: Document) -> Notices:
    """Of the whole recording, since a short stretch of a true one can be very steady."""
    if document.reviewed:
        return ()
    signal, file = document.recording.signal, document.fingerprint
    signal_s = signal.duration_s if signal else 0
    few = few_beats_notices(document.beats, file.length if file else 0, signal_s)
    return few or (() if document.settings.heart.steady else document.steadiness)


def _speed_notices(document: Document, beats: Beats, stretch: Segment) -> list[Notice]:
    recording, settings = document.recording, document.settings
    usual_ms = float(np.median(beats.rr_ms)) if len(beats) > 1 else np.inf
    skipped = None
    if recording.kind == "ecg" and recording.signal:
        longest_s = max(stretch.parts_s, key=lambda part_s: part_s[1] - part_s[0])
        skipped = skipped_beats(recording.signal, beats.take(beats.span(*longest_s)), *longest_s)
    usual_ms = 1000 * skipped.interval_s if skipped else max(usual_ms, 1.0)
    rate = f"the heart beats about {60_000 / usual_ms:.0f} times a minute"
    advice = f"for an animal use --preset {', '.join(ANIMALS[:-1])} or {ANIMALS[-1]}"
    if skipped:
        return [Notice("too_fast", f"{rate}, too fast for the detector as it is set; {advice}")]
    if usual_ms < settings.heart.intervals_ms[0]:
        return [Notice("too_fast", f"{rate}, more than heart.intervals_ms allows; {advice}")]
    if usual_ms < _BEYOND_PEOPLE_MS and settings.preset == "standard":
        said = f"{rate}, but the bands are an adult's; for a baby use --preset infant, and {advice}"
        return [Notice("band_mismatch", said)]
    return []


def _level_notices(document: Document) -> list[Notice]:
    signal, detector = document.recording.signal, document.settings.detector
    by_level = document.recording.kind == "ecg" and detector.method == "level"
    if not (signal and by_level) or detector.level is None:
        return []
    from vfctui.engine.detection.published.level_proposal import best_side
    from vfctui.engine.detection.published.level_trace import Trace

    side = best_side(Trace(signal, detector.notch_hz), detector.polarity)
    if not detector.level > _HIGH_LEVEL * side.complexes > 0:
        return []
    level, height, better = map(format_number, (detector.level, side.complexes, side.level))
    said = (
        f"the level is set to {level}, too high for beats about {height} tall;"
        f" set detector.level to auto, or near {better}"
    )
    return [Notice("level_too_high", said)]
