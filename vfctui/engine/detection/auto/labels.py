"""What each beat is, from its shape in each lead and its timing."""

import numpy as np

from vfctui.engine.beat_model import classify
from vfctui.engine.beat_model.classify import Shapes
from vfctui.engine.detection.auto.trace import Records, Singles
from vfctui.engine.model.arrays import Floats, Ints, Mask, overlaps
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.running import running_quantile

_USUAL_BEATS = 41
_LEAD_FEATURES = 9
_USUAL_SHARE = 0.4  # under a half, since every other beat may be ectopic
_LEAST_UNLIKE, _LEAST_MISFIT = 0.005, 0.05
# A shape is worth judging if it is this much less like the template than usual, as a logarithm.
_UNUSUAL = 1.0
_DOUBTED_ODDS = 2.0
_STANDS_OUT = 2.0  # times the usual change of interval
_EARLY, _LATE = 0.87, 1.2  # times both neighbouring intervals; and the usual one
_PLAIN_P, _OTHER_P, _NO_P = 0.6, 0.5, 0.25  # of the usual P wave
_UNSURE = 0.5  # log odds


def shapes_of(found: Records) -> Shapes:
    """Each measure of a complex as it is and against its neighbours', for the beat model."""
    leads = [_lead_features(found), _lead_features(found["second"])]
    unlike, over_noise = leads[0][1], found["over_noise"]
    features = [
        *leads[0],
        *leads[1],
        np.r_[0, unlike[:-1]],
        np.r_[unlike[1:], 0],
        np.minimum(over_noise, 4) / 2,
        over_noise - running_quantile(over_noise, _USUAL_BEATS),
        np.clip(found["odds"], -5, 10) / 5,
    ]
    unusual = (np.maximum(unlike, leads[1][1]) > _UNUSUAL / 2) | (found["odds"] < _DOUBTED_ODDS)
    return Shapes(np.array(features, dtype=np.float32).T, unusual)


def _lead_features(lead: Records) -> Singles:
    """All zero where the lead is absent or flat."""

    def against_usual(values: Floats) -> Floats:
        return values - running_quantile(values, _USUAL_BEATS, _USUAL_SHARE)

    if not lead["height"].any():
        return np.zeros((_LEAD_FEATURES, len(lead)), dtype=np.float32)
    live = running_quantile(lead["height"], _USUAL_BEATS) > 0
    unlike = np.log(np.maximum(1 - lead["likeness"], 0) + _LEAST_UNLIKE) / 2
    misfit, residue = (
        np.log(np.minimum(lead[n], 10) + _LEAST_MISFIT) for n in ("misfit", "residue")
    )
    height = np.clip(against_usual(np.log(lead["height"] + 1e-300)), -2, 2)
    p_lack = np.clip(1 - lead["p_wave"], -3, 3)
    p_scatter = running_quantile(np.abs(p_lack), _USUAL_BEATS, 0.7) + _LEAST_MISFIT
    relative = map(against_usual, (unlike, misfit, residue))
    p_wave = (p_lack, np.arcsinh(p_lack / p_scatter) / 2)
    rows = [unlike + 1.5, *relative, misfit, 2 * height, *p_wave, live]
    return np.array(rows, dtype=np.float32) * live


def label(found: Records, fs_hz: float, unusable_s: Floats) -> Beats:
    """The beats with their labels and flags. One of another shape is timed at its own apex."""
    times_s = found["at"] / fs_hz
    rr_s = np.diff(times_s)
    usual_s = running_quantile(rr_s, _USUAL_BEATS)
    real = ~overlaps(times_s[:-1], times_s[1:], unusable_s)
    in_noise = overlaps(times_s, times_s, unusable_s)
    chances = classify.chances(rr_s * 1000, real, np.zeros_like(in_noise), shapes_of(found))
    abnormal = 1 - chances[:, classify.SINUS]
    kinds = np.where(
        abnormal > classify.ABNORMAL, 1 + chances[:, 1:].argmax(axis=1), classify.SINUS
    )
    kinds[_from_elsewhere(rr_s, usual_s, found["p_wave"], kinds)] = classify.SUPRAVENTRICULAR
    kinds[(kinds >= classify.VENTRICULAR) & in_noise] = classify.FALSE
    codes = np.array([Label.NORMAL, Label.ECTOPIC, Label.ECTOPIC, Label.ARTEFACT])[kinds]
    swings, scatter = _swings(rr_s, len(kinds))
    torn = np.minimum(abnormal, 1 - abnormal) > classify.DOUBTFUL
    unsure = (torn & (swings > _STANDS_OUT * scatter)) | (found["odds"] < _UNSURE)
    flags = Flag.VENTRICULAR * (kinds == classify.VENTRICULAR) + Flag.UNSURE * unsure
    times_s = np.where(kinds >= classify.VENTRICULAR, found["apex"] / fs_hz, times_s)
    return Beats.at(
        times_s, codes, flags + Flag.DISPUTED * found["disputed"], unusable_s, labelled=True
    )


def _swings(rr_s: Floats, count: int) -> tuple[Floats, Floats]:
    """The larger change into or out of each beat's own interval, and the usual such change."""
    changes = np.pad(np.abs(np.diff(np.log(np.maximum(rr_s, 1e-3)))), 2)
    swings = np.maximum(changes[:-1], changes[1:])[:count]
    return swings, running_quantile(swings, _USUAL_BEATS)


def _from_elsewhere(rr_s: Floats, usual_s: Floats, p_waves: Floats, kinds: Ints) -> Mask:
    """Beats amid sinus ones that come early with another P wave, or late with none."""
    if len(rr_s) < 2:
        return np.zeros(len(kinds), dtype=bool)
    sinus = np.pad(kinds == classify.SINUS, 1)
    late = np.r_[False, rr_s > _LATE * usual_s]
    early = np.pad(rr_s[1:-1] < _EARLY * np.minimum(rr_s[:-2], rr_s[2:]), (2, 1))
    early[1:] &= ~late[:-1]  # after a pause, any interval seems short
    plain = running_quantile(p_waves, _USUAL_BEATS, 0.25) > _PLAIN_P
    odd = (early & (p_waves < _OTHER_P)) | (late & (np.abs(p_waves) < _NO_P))
    return np.asarray(sinus[:-2] & sinus[1:-1] & sinus[2:] & plain & odd)
