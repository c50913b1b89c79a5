"""The sentences of a methods paragraph that follow from the settings alone."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from vfctui.engine.indices import multiscale, recurrence, reflex
from vfctui.engine.indices.entropy import MOST_INTERVALS, TOLERANCE_SD
from vfctui.engine.indices.family import even_pieces, longest_gap_s
from vfctui.engine.indices.long_term import ULF_TOP_HZ
from vfctui.engine.indices.spectral import total_has_ulf
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.strain import strain_in
from vfctui.engine.model.summary import KIND_NAMES, Kind
from vfctui.engine.settings import Settings
from vfctui.engine.settings.detector import DETECTORS
from vfctui.engine.settings.presets import PRESETS
from vfctui.engine.spectra.estimate import has_windows
from vfctui.engine.spectra.fill import ORDER
from vfctui.engine.spectra.lomb import longest_piece_s

ACROSS_GAPS = "No successive difference or Poincaré pair was taken across a gap"
DFA_KEYS = ("dfa_alpha1", "dfa_alpha2")
_RESAMPLINGS = {
    "spline": "by cubic spline",
    "linear": "by linear interpolation",
    "berger": "as a rate in beats per second (Berger et al. 1986), so that powers are in Hz²",
    "berger-ms": "by the method of Berger et al. (1986), converted to milliseconds",
}


@dataclass(frozen=True)
class Method:
    """How a series of so many ``intervals`` was measured. ``keys`` are the indices that it has.

    ``rates_hz`` and ``unit`` are those of the signal, and ``first_s`` is the first interval.
    """

    settings: Settings
    kind: Kind
    keys: Collection[str]
    intervals: int
    span_s: float
    rates_hz: Sequence[float] = ()
    unit: str = ""
    first_s: float = 0.0

    def has(self, *keys: str) -> bool:
        return any(key in self.keys for key in keys)

    def program(self, version: str) -> str:
        name = self.settings.preset
        subject = "Pulse" if self.kind in ("pulse", "ppi") else "Heart"
        return (
            f"{subject} rate variability was analysed with vfctui {version}, starting from its"
            f" {name} preset (after {PRESETS[name].follows})"
        )

    def beats(self) -> str:
        settings, detector = self.settings, self.settings.detector
        if self.kind in ("rr", "ppi"):
            return f"The input was a series of {KIND_NAMES[self.kind]}"
        rates = listed([f"{rate_hz:g}" for rate_hz in self.rates_hz])
        sampled = f" sampled at {rates} Hz" if rates else ""
        if self.kind == "pulse":
            return f"Pulses were timed at the steepest rise of a pulse wave{sampled}"
        details = []
        if settings.uses("detector.level") and detector.level is not None:
            details.append(f"a level of {detector.level:g} {self.unit}".strip())
        if settings.uses("detector.polarity") and detector.polarity != "auto":
            details.append(f"{detector.polarity} polarity")
        if settings.uses("detector.notch_hz") and detector.notch_hz:
            details.append(f"a {detector.notch_hz:g} Hz notch")
        if settings.uses("detector.refractory_ms"):
            details.append(f"a refractory period of {detector.refractory_ms:g} ms")
        using = f", with {listed(details)}" if details else ""
        return f"Beats were found in an ECG{sampled} by {DETECTORS[detector.method].wording}{using}"

    def filter(self) -> str:
        chosen = self.settings.filter
        if self.settings.uses("filter.drop_around_ectopic") and chosen.drop_around_ectopic:
            return f"{chosen.wording}, with two beats before and three after each ectopic beat"
        return chosen.wording

    def time_domain(self, detrended: bool) -> list[str]:
        settings, sentences = self.settings, []
        if detrended:
            sentences.append(
                f"For the time-domain and non-linear indices, {_trend(settings)} was subtracted"
                " from the intervals and their mean restored"
            )
        if settings.indices.counting == "vfc32" and self.has("pnn50"):
            sentences.append(
                "pNN indices count differences at or above the limit, over the number of intervals"
            )
        own_limit = "indices.nnx_ms" in {*settings.chosen, *PRESETS[settings.preset].values}
        if self.has("pnnx") and own_limit:
            sentences.append(f"NNx and pNNx used a limit of {settings.indices.nnx_ms:g} ms")
        if self.has("pmean2") and "indices.pmean_percent" in settings.chosen:
            percent = settings.indices.pmean_percent
            sentences.append(f"pMean used {percent:g} % of the mean interval")
        if self.has("triangular_index"):
            bin_ms = settings.indices.triangular_bin_ms
            sentences.append(f"The triangular index used {bin_ms:g} ms bins")
        return sentences

    def resampling(self) -> str:
        chosen = self.settings.resample
        if not self.settings.uses("resample.method"):
            return ""
        how = _RESAMPLINGS[chosen.method]
        return f"The intervals were resampled at {chosen.rate_hz:.4g} Hz {how}"

    def spectrum(self) -> list[str]:
        settings = self.settings
        bands = [
            f"{name.upper()} ({edges[0]:g}–{edges[1]:g} Hz)"
            for name, edges in vars(settings.bands).items()
            if edges and self.has(name)
        ]
        added = "summed" if settings.spectrum.integration == "sum" else "integrated"
        shares = "; normalised units are percentages of LF + HF" if self.has("lf_nu") else ""
        return [
            f"After removal of {_trend(settings)}, the spectrum was estimated by"
            f" {self._estimator()}",
            f"Power was {added} over {listed(bands)}{shares}",
            f"Total power included ULF (below {ULF_TOP_HZ:g} Hz), from one periodogram"
            if self.has("ulf") and total_has_ulf(settings)
            else "",
        ]

    def dfa(self, of_whole: bool, filled: bool) -> str:
        sizes = (self.settings.dfa.short, self.settings.dfa.long)
        exponents = [
            f"{low}–{high} beats for α{number}"
            for number, (low, high) in enumerate(sizes, start=1)
            if self.has(f"dfa_alpha{number}")
        ]
        return (
            f"Detrended fluctuation analysis{' of the whole recording' if of_whole else ''} used"
            f" boxes of {listed(exponents)}"
        ) + (f", after {filling(self.settings)}" if filled else "")

    def complexity(self) -> list[str]:
        chosen, sentences = self.settings.indices, []
        if self.has("sampen", "apen"):
            sentence = f"Sample and approximate entropy used m = 2 and r = {TOLERANCE_SD:g} SD"
            if self.intervals > MOST_INTERVALS:
                sentence += ", as medians over 5-minute windows"
            if chosen.sampen == "kubios":
                sentence += ", with sample entropy normalised as in Kubios HRV"
            sentences.append(sentence)
        if self.has("mse_area"):
            sentences.append(
                f"Multiscale entropy was the area under scales 1–{chosen.mse_scales}"
                + self._medians(multiscale.PIECE_INTERVALS)
            )
        if self.has("rqa_rate"):
            low, high = (100 * share for share in recurrence.FITTED_SHARES)
            slope = (
                f", and the correlation dimension was fitted between correlation sums of {low:g}"
                f" and {high:g} %"
            )
            sentences.append(
                f"Recurrence was quantified with m = {chosen.embedding}, a delay of 1, r = √m SD"
                f" and lines of {recurrence.SHORTEST_LINE} or more"
                + (slope if self.has("correlation_dimension") else "")
                + self._medians(recurrence.PIECE_INTERVALS)
            )
        return sentences

    def _medians(self, piece_intervals: int) -> str:
        if len(pieces := even_pieces(self.intervals, piece_intervals)) == 1:
            return ""
        length = pieces[0].stop - pieces[0].start
        return f", from medians over {len(pieces)} evenly spaced pieces of {length:,} intervals"

    def _estimator(self) -> str:
        spectrum, span_s = self.settings.spectrum, self.span_s
        taper = spectrum.window if spectrum.window == "rectangular" else spectrum.window.title()
        overlap = f"{spectrum.overlap_percent:g} %" if spectrum.overlap_percent else "no"
        windows = f"windows of {spectrum.window_s:g} s and {overlap} overlap"
        if spectrum.method == "ar":
            model = f"an autoregressive model of order {spectrum.ar_order} (Levinson–Durbin)"
            if has_windows(spectrum, span_s - self.first_s):
                return f"{model}, averaged over {windows}"
            return model
        if spectrum.method == "lomb":
            piece_s = longest_piece_s(self.settings.heart.speed)
            pieces = f", averaged over equal pieces of up to {piece_s:g} s"
            return "the Lomb–Scargle periodogram" + (pieces if span_s > piece_s else "")
        if spectrum.method == "periodogram":
            return f"a periodogram with a {taper} window"
        if span_s <= spectrum.window_s:
            return f"Welch's method, with one {taper} window over the whole series"
        return f"Welch's method, with {taper} {windows}"


def paragraph(sentences: Iterable[str]) -> str:
    return " ".join(f"{sentence}." for sentence in sentences if sentence)


def _trend(settings: Settings) -> str:
    if settings.detrend.method == "priors":
        return f"a smoothness-priors trend (λ = {settings.detrend.lambda_:g} at 4 Hz)"
    return "the linear trend" if settings.detrend.method == "linear" else "the mean"


def filling(settings: Settings) -> str:
    return (
        f"the intervals missing from gaps of up to {longest_gap_s(settings):.2g} s were predicted"
        f" by a local autoregressive model of order up to {ORDER}"
    )


def reflex_test(segment: Segment) -> str:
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
        f" strain of {strain_in(segment).length_s:.3g} s over the shortest from its start to"
        f" {reflex.STILL_FAST_S:g} s after the release"
    )


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
