"""A methods paragraph for a paper: what one analysis did, and nothing that it did not."""

from vfctui.engine.indices import multiscale, recurrence, reflex
from vfctui.engine.indices.entropy import MOST_INTERVALS, TOLERANCE_SD
from vfctui.engine.indices.family import IndexInput, longest_gap_s, series_for_indices
from vfctui.engine.indices.long_term import ULF_TOP_HZ
from vfctui.engine.indices.spectral import restores_power, stops_leakage, total_has_ulf
from vfctui.engine.indices.stationarity import STATIONARY
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.protocol import STRAIN_S
from vfctui.engine.model.summary import KIND_NAMES
from vfctui.engine.settings import Settings
from vfctui.engine.settings.detector import DETECTORS
from vfctui.engine.settings.presets import PRESETS
from vfctui.engine.spectra.estimate import has_windows
from vfctui.engine.spectra.fill import ORDER
from vfctui.engine.spectra.lomb import longest_piece_s
from vfctui.engine.spectra.resample import STANDARD_RATE_HZ, bridged
from vfctui.present.review_account import ReviewAccount
from vfctui.text import plural
from vfctui.version import __version__
from vfctui.workflow.analysis import Analysis
from vfctui.workflow.segments import describe, named_segments, stretch_of

_RESAMPLINGS = {
    "spline": "by cubic spline",
    "linear": "by linear interpolation",
    "berger": "as a rate in beats per second (Berger et al. 1986), so that powers are in Hz²",
    "berger-ms": "by the method of Berger et al. (1986), converted to milliseconds",
}


def methods_paragraph(analysis: Analysis) -> str:
    """Plain text. It names neither the file nor the subject."""
    source = IndexInput(analysis.nn, analysis.settings, analysis.beats)  # fills the gaps once
    sentences = [
        *_program(analysis),
        *_beats(analysis),
        *_segment(analysis),
        *_cleaning(analysis),
        *_time_domain(analysis),
        *_spectrum(analysis, source),
        *_non_linear(analysis, source),
        *_coupling(analysis),
        *_reflexes(analysis),
    ]
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def _has(analysis: Analysis, *keys: str) -> bool:
    return any(key in analysis.indices and analysis.indices[key].value is not None for key in keys)


def _program(analysis: Analysis) -> list[str]:
    name = analysis.settings.preset
    subject = "Pulse" if analysis.recording.kind in ("pulse", "ppi") else "Heart"
    return [
        f"{subject} rate variability was analysed with vfctui {__version__}, starting from its"
        f" {name} preset (after {PRESETS[name].follows})"
    ]


def _beats(analysis: Analysis) -> list[str]:
    recording, detector = analysis.recording, analysis.settings.detector
    if recording.signal is None:
        return [f"The input was a series of {KIND_NAMES[recording.kind]}"]
    sampled = f"sampled at {recording.signal.fs_hz:g} Hz"
    if recording.kind == "pulse":
        return [f"Pulses were timed at the steepest rise of a pulse wave {sampled}"]
    details = []
    if analysis.settings.uses("detector.level") and detector.level is not None:
        details.append(f"a level of {detector.level:g} {recording.signal.unit}".strip())
    if analysis.settings.uses("detector.polarity") and detector.polarity != "auto":
        details.append(f"{detector.polarity} polarity")
    if analysis.settings.uses("detector.notch_hz") and detector.notch_hz:
        details.append(f"a {detector.notch_hz:g} Hz notch")
    if analysis.settings.uses("detector.refractory_ms"):
        details.append(f"a refractory period of {detector.refractory_ms:g} ms")
    using = f", with {_listed(details)}" if details else ""
    return [f"Beats were found in an ECG {sampled} by {DETECTORS[detector.method].wording}{using}"]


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


def _cleaning(analysis: Analysis) -> list[str]:
    chosen, quality = analysis.settings.filter, analysis.quality
    method = chosen.wording
    if analysis.settings.uses("filter.drop_around_ectopic") and chosen.drop_around_ectopic:
        method += ", with two beats before and three after each ectopic beat"
    counts = {
        "corrected": quality.corrected,
        "removed": quality.removed,
        "edited by hand": quality.edited_by_hand,
    }
    edits = [f"{count:,} {fate}" for fate, count in counts.items() if count]
    outcome = f"The analysis used {plural(len(analysis.nn), 'interval')}"
    if edits:
        outcome += f", after {quality.edited_percent:.1f} % were edited ({', '.join(edits)})"
    lost = 100 - quality.usable_percent
    return [
        ReviewAccount.of(analysis).sentence,
        method,
        f"Noise and gaps, {lost:.1f} % of the time, were left out" if round(lost, 1) else "",
        outcome,
        f"The series failed the quality check: {'; '.join(quality.reasons).rstrip('.')}"
        if quality.reasons
        else "",
    ]


def _time_domain(analysis: Analysis) -> list[str]:
    settings = analysis.settings
    sentences = []
    if not analysis.nn.follows[1:].all():
        sentences.append("No successive difference or Poincaré pair was taken across a gap")
    if series_for_indices(analysis.nn, settings) is not analysis.nn:
        sentences.append(
            f"For the time-domain and non-linear indices, {_trend(settings)} was subtracted from"
            " the intervals and their mean restored"
        )
    if settings.indices.counting == "vfc32" and _has(analysis, "pnn50"):
        sentences.append(
            "pNN indices count differences at or above the limit, over the number of intervals"
        )
    own_limit = "indices.nnx_ms" in {*settings.chosen, *PRESETS[settings.preset].values}
    if _has(analysis, "pnnx") and own_limit:
        sentences.append(f"NNx and pNNx used a limit of {settings.indices.nnx_ms:g} ms")
    if _has(analysis, "pmean2") and "indices.pmean_percent" in settings.chosen:
        sentences.append(f"pMean used {settings.indices.pmean_percent:g} % of the mean interval")
    if _has(analysis, "triangular_index"):
        sentences.append(
            f"The triangular index used {settings.indices.triangular_bin_ms:g} ms bins"
        )
    return sentences


def _trend(settings: Settings) -> str:
    if settings.detrend.method == "priors":
        return f"a smoothness-priors trend (λ = {settings.detrend.lambda_:g} at 4 Hz)"
    return "the linear trend" if settings.detrend.method == "linear" else "the mean"


def _spectrum(analysis: Analysis, source: IndexInput) -> list[str]:
    settings = analysis.settings
    if "rr" not in analysis.measures.spectra:
        return []
    resampled = ""
    if settings.uses("resample.method"):
        how = _RESAMPLINGS[settings.resample.method]
        resampled = f"The intervals were resampled at {settings.resample.rate_hz:.4g} Hz {how}"
    bands = [
        f"{name.upper()} ({edges[0]:g}–{edges[1]:g} Hz)"
        for name, edges in vars(settings.bands).items()
        if edges and _has(analysis, name)
    ]
    added = "summed" if settings.spectrum.integration == "sum" else "integrated"
    shares = "; normalised units are percentages of LF + HF" if _has(analysis, "lf_nu") else ""
    return [
        resampled,
        *_spectrum_gaps(source),
        f"After removal of {_trend(settings)}, the spectrum was estimated by"
        f" {_estimator(analysis)}",
        f"Power was {added} over {_listed(bands)}{shares}",
        f"Total power included ULF (below {ULF_TOP_HZ:g} Hz), from one periodogram"
        if _has(analysis, "ulf") and total_has_ulf(settings)
        else "",
    ]


def _filling(settings: Settings) -> str:
    return (
        f"the intervals missing from gaps of up to {longest_gap_s(settings):.2g} s were predicted"
        f" by a local autoregressive model of order up to {ORDER}"
    )


def _was_filled(source: IndexInput) -> bool:
    return not source.filled.measured.all()


def _spectrum_gaps(source: IndexInput) -> list[str]:
    nn, settings = source.nn, source.settings
    longest_s, parts = longest_gap_s(settings), []
    if filled := _was_filled(source):
        restored = ", with the expected density of its errors added"
        parts.append(_filling(settings) + (restored if restores_power(settings) else ""))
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


def _estimator(analysis: Analysis) -> str:
    spectrum, span_s = analysis.settings.spectrum, analysis.nn.span_s
    taper = spectrum.window if spectrum.window == "rectangular" else spectrum.window.title()
    overlap = f"{spectrum.overlap_percent:g} %" if spectrum.overlap_percent else "no"
    windows = f"windows of {spectrum.window_s:g} s and {overlap} overlap"
    if spectrum.method == "ar":
        model = f"an autoregressive model of order {spectrum.ar_order} (Levinson–Durbin)"
        if has_windows(spectrum, span_s - analysis.nn.rr_ms[0] / 1000):
            return f"{model}, averaged over {windows}"
        return model
    if spectrum.method == "lomb":
        piece_s = longest_piece_s(analysis.settings.heart.speed)
        pieces = f", averaged over equal pieces of up to {piece_s:g} s"
        return "the Lomb–Scargle periodogram" + (pieces if span_s > piece_s else "")
    if spectrum.method == "periodogram":
        return f"a periodogram with a {taper} window"
    if span_s <= spectrum.window_s:
        return f"Welch's method, with one {taper} window over the whole series"
    return f"Welch's method, with {taper} {windows}"


def _non_linear(analysis: Analysis, source: IndexInput) -> list[str]:
    settings, sentences = analysis.settings, []
    exponents = [
        f"{low}–{high} beats for α{number}"
        for number, (low, high) in enumerate((settings.dfa.short, settings.dfa.long), start=1)
        if _has(analysis, f"dfa_alpha{number}")
    ]
    if exponents:
        whole = analysis.whole_for_dfa is not None
        sentences.append(
            f"Detrended fluctuation analysis{' of the whole recording' if whole else ''} used"
            f" boxes of {_listed(exponents)}"
        )
        if whole:
            source = IndexInput(analysis.whole_for_dfa or analysis.nn, settings)
        if _was_filled(source):
            sentences[-1] += f", after {_filling(settings)}"
    if _has(analysis, "sampen", "apen"):
        sentence = f"Sample and approximate entropy used m = 2 and r = {TOLERANCE_SD:g} SD"
        if len(analysis.nn) > MOST_INTERVALS:
            sentence += ", as medians over 5-minute windows"
        if settings.indices.sampen == "kubios":
            sentence += ", with sample entropy normalised as in Kubios HRV"
        sentences.append(sentence)
    return sentences + _complexity(analysis)


def _complexity(analysis: Analysis) -> list[str]:
    chosen, nn, sentences = analysis.settings.indices, analysis.nn, []
    if _has(analysis, "mse_area"):
        sentences.append(
            f"Multiscale entropy was the area under scales 1–{chosen.mse_scales}"
            + _medians(multiscale.pieces(nn))
        )
    if _has(analysis, "rqa_rate"):
        low, high = (100 * share for share in recurrence.FITTED_SHARES)
        slope = (
            f", and the correlation dimension was fitted between correlation sums of {low:g} and"
            f" {high:g} %"
        )
        sentences.append(
            f"Recurrence was quantified with m = {chosen.embedding}, a delay of 1, r = √m SD and"
            f" lines of {recurrence.SHORTEST_LINE} or more"
            + (slope if _has(analysis, "correlation_dimension") else "")
            + _medians(recurrence.pieces(nn))
        )
    return sentences


def _medians(pieces: list[slice]) -> str:
    if len(pieces) == 1:
        return ""
    length = pieces[0].stop - pieces[0].start
    return f", from medians over {len(pieces)} evenly spaced pieces of {length:,} intervals"


def _coupling(analysis: Analysis) -> list[str]:
    sentences = []
    if _has(analysis, "pulse_peak_mean"):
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
    if _has(analysis, "breathing_rate"):
        from_ecg = any(notice.code == "breathing_from_ecg" for notice in analysis.measures.notices)
        source = "the size of the QRS complex" if from_ecg else "the respiration channel"
        sentences.append(f"The breathing rate was estimated from {source}")
    return sentences


def _reflexes(analysis: Analysis) -> list[str]:
    """Those of the whole protocol, since one paragraph stands for all its segments."""
    tests = [one for one in (analysis.segment, *named_segments(analysis.document)) if one.test]
    if not tests:
        return []
    sentences = list(dict.fromkeys(map(_reflex, tests)))
    sentences[0] = f"Reflex tests followed Ewing et al. (1985). {sentences[0]}"
    if analysis.settings.filter.method not in ("auto", "none"):
        sentences.append("For these tests, vfctui's own filter was used instead")
    return sentences


def _reflex(segment: Segment) -> str:
    if segment.test == "deep-breathing":
        return (
            "The E:I ratio and difference came from the longest and shortest interval of each"
            f" breath, at {60 * (segment.pace_hz or reflex.USUAL_PACE_HZ):.3g} breaths a minute"
        )
    if segment.test == "standing":
        return (
            "The 30:15 ratio was the longest interval of beats {}–{} after standing up over the"
            " shortest of beats {}–{}".format(*reflex.LONGEST_BEATS, *reflex.SHORTEST_BEATS)
        )
    return (
        f"The Valsalva ratio was the longest interval in the {reflex.AFTER_RELEASE_S:g} s after a"
        f" strain of {STRAIN_S:g} s over the shortest from its start to {reflex.STILL_FAST_S:g} s"
        " after the release"
    )


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
