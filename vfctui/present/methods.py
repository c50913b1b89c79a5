"""A methods paragraph for a paper: what one analysis did, and nothing that it did not."""

from vfctui.engine.indices.family import IndexInput, longest_gap_s, series_for_indices
from vfctui.engine.indices.spectral import restores_power, stops_leakage
from vfctui.engine.indices.stationarity import STATIONARY
from vfctui.engine.spectra.resample import STANDARD_RATE_HZ, bridged
from vfctui.present.method_sentences import (
    ACROSS_GAPS,
    DFA_KEYS,
    Method,
    filling,
    paragraph,
    reflex_test,
)
from vfctui.present.review_account import ReviewAccount
from vfctui.text import plural
from vfctui.version import __version__
from vfctui.workflow.analysis import Analysis
from vfctui.workflow.reflex import as_performed
from vfctui.workflow.segments import describe, named_segments, stretch_of


def methods_paragraph(analysis: Analysis) -> str:
    """Plain text. It names neither the file nor the subject."""
    source = IndexInput(analysis.nn, analysis.settings, analysis.beats)  # fills the gaps once
    nn, settings, signal = analysis.nn, analysis.settings, analysis.recording.signal
    method = Method(
        settings,
        analysis.recording.kind,
        {key for key, index in analysis.indices.items() if index.value is not None},
        len(nn),
        nn.span_s,
        (signal.fs_hz,) if signal else (),
        signal.unit if signal else "",
        nn.rr_ms[0] / 1000 if nn else 0.0,
    )
    whole = analysis.whole_for_dfa
    for_dfa = source if whole is None else IndexInput(whole or nn, settings)
    has_spectrum = "rr" in analysis.measures.spectra
    sentences = [
        method.program(__version__),
        method.beats(),
        *_segment(analysis),
        *_cleaning(analysis, method),
        "" if nn.follows[1:].all() else ACROSS_GAPS,
        *method.time_domain(detrended=series_for_indices(nn, settings) is not nn),
        *([method.resampling(), *_spectrum_gaps(source)] if has_spectrum else []),
        *(method.spectrum() if has_spectrum else []),
        method.dfa(whole is not None, _was_filled(for_dfa)) if method.has(*DFA_KEYS) else "",
        *method.complexity(),
        *_coupling(analysis, method),
        *_reflexes(analysis),
    ]
    return paragraph(sentences)


def _is_default_stretch(analysis: Analysis) -> bool:
    """Only that one is chosen as the cleanest, or borrows the whole recording for DFA."""
    return not analysis.segment.name and analysis.segment == stretch_of(analysis.document)[0]


def _segment(analysis: Analysis) -> list[str]:
    segment = analysis.segment
    if segment.start_s == 0 and segment.duration_s >= analysis.document.duration_s:
        return [f"The whole recording was analysed ({segment.duration_s:.0f} s)"]
    chosen = ""
    if analysis.settings.segment.select == "cleanest" and _is_default_stretch(analysis):
        low, high = STATIONARY
        index = analysis.indices.get("stationarity_mean")
        chosen = ", chosen as the one with the fewest edits"
        if index and index.value is not None and low <= index.value <= high:
            chosen += f" among those with a stationarity index of {low:.2f}–{high:.2f} (Solís 2012)"
    if segment.breaks_s:
        chosen += f", in {len(segment.parts_s)} parts that were filtered separately"
    span = (
        describe(segment, analysis.document.clock).replace("@", "clock time ", 1).replace("@", "")
    )
    return [f"A segment of {segment.duration_s:.0f} s ({span}) was analysed{chosen}"]


def _cleaning(analysis: Analysis, method: Method) -> list[str]:
    quality = analysis.quality
    counts = {
        "corrected": quality.corrected,
        "removed": quality.removed,
        "edited by hand": quality.edited_by_hand,
    }
    edits = [f"{count:,} {fate}" for fate, count in counts.items() if count]
    outcome = f"The analysis used {plural(len(analysis.nn), 'interval')}"
    if edits:
        outcome += f", after {quality.edited_percent:.1f} % were edited ({', '.join(edits)})"
    lost, review = 100 - quality.usable_percent, ReviewAccount.of(analysis)
    return [
        review.sentence,
        method.filter(),
        review.filter_sentence,
        f"Noise and gaps, {lost:.1f} % of the time, were left out" if round(lost, 1) else "",
        outcome,
        f"The series failed the quality check: {'; '.join(quality.reasons).rstrip('.')}"
        if quality.reasons
        else "",
    ]


def _was_filled(source: IndexInput) -> bool:
    return not source.filled.measured.all()


def _spectrum_gaps(source: IndexInput) -> list[str]:
    nn, settings = source.nn, source.settings
    longest_s, parts = longest_gap_s(settings), []
    if filled := _was_filled(source):
        restored = ", with the expected density of its errors added"
        parts.append(filling(settings) + (restored if restores_power(settings) else ""))
    elif settings.resample.gaps == "spline" and not nn.follows[1:].all():
        parts.append(f"gaps of up to {longest_s:.2g} s were interpolated")
    if not bridged(nn, longest_s)[1:].all():
        longer = "longer ones" if parts and not filled else f"gaps of over {longest_s:.2g} s"
        parts.append(f"{longer} were given no weight")
    remedy = (
        "the slow trend was continued through them"
        if settings.spectrum.method == "ar"
        else f"the density from {settings.bands.lf[0]:g} Hz upwards was estimated without the slow"
        " trend, and corrected for that filter's gain"
    )
    leakage = f"So that those gaps would not spread slower waves into LF, {remedy}"
    return [
        f"For the spectrum, {('; ' if filled else ' and ').join(parts)}" if parts else "",
        leakage if stops_leakage(nn, settings) else "",
    ]


def _coupling(analysis: Analysis, method: Method) -> list[str]:
    sentences = []
    if method.has("pulse_peak_mean"):
        segments = analysis.document.segments
        reference = "a reference segment" if segments else "the whole recording"
        sentences.append(
            "The peak of the pulse wave's first derivative was measured in each beat and divided by"
            f" its mean in {reference} (Echeverría 1999)"
        )
    if analysis.measures.coherences:
        rate_hz = STANDARD_RATE_HZ * analysis.settings.heart.speed
        sentences.append(
            f"Magnitude-squared coherence between the {rate_hz:g} Hz series was estimated by"
            " Welch's method (Blackman windows of 128 samples, overlapping by 51)"
        )
    if method.has("breathing_rate"):
        from_ecg = any(notice.code == "breathing_from_ecg" for notice in analysis.measures.notices)
        source = "the size of the QRS complex" if from_ecg else "the respiration channel"
        sentences.append(f"The breathing rate was estimated from {source}")
    return sentences


def _reflexes(analysis: Analysis) -> list[str]:
    """Those of the whole protocol, since one paragraph stands for all its segments."""
    tests = [one for one in (analysis.segment, *named_segments(analysis.document)) if one.test]
    if not tests:
        return []
    performed = (as_performed(analysis.document, test) for test in tests)
    sentences = list(dict.fromkeys(map(reflex_test, performed)))
    sentences[0] = f"Reflex tests followed Ewing et al. (1985). {sentences[0]}"
    if analysis.settings.filter.method not in ("auto", "none"):
        sentences.append("For these tests, vfctui's own filter was used instead")
    return sentences
