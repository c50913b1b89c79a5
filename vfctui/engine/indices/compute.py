"""Every index of an NN series, each with a value or the reason why it has none."""

from collections.abc import Collection

from vfctui.engine.indices import (
    correlogram,
    dfa,
    differences,
    entropy,
    fragmentation,
    histogram,
    long_term,
    moments,
    multiscale,
    poincare,
    prsa,
    recurrence,
    reflex,
    spectral,
    stationarity,
    turbulence,
)
from vfctui.engine.indices.family import FamilyValues, IndexInput, index_value
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.results import IndexValue, Manoeuvre, Measures, Spectrum
from vfctui.engine.model.series import Series
from vfctui.engine.settings import Settings

# Each family is a module with the KEYS of its indices, and a ``measure`` that takes an IndexInput.
_LINEAR = (moments, differences, long_term, spectral, correlogram, stationarity, histogram)
_NON_LINEAR = (poincare, dfa, entropy, multiscale, recurrence, prsa, fragmentation, turbulence)


def compute_indices(
    nn: Series,
    settings: Settings,
    *,
    beats: Beats | None = None,
    whole: Series | None = None,
    keys: Collection[str] | None = None,
    manoeuvre: Manoeuvre | None = None,
    between_s: float = 0.0,
) -> Measures:
    """All but the pulse and respiration indices, in the catalogue's order.

    Turbulence needs the ``beats``, and the reflex tests the ``manoeuvre``; ``whole`` is the series
    for ``dfa.whole_recording``. With ``keys``, only the families that hold them are computed.
    ``between_s`` is the time between the parts of a segment, which is not missed.
    """
    whole = None if whole is None else _possible(whole)
    source = IndexInput(_possible(nn), settings, beats, whole, manoeuvre, between_s)
    found: dict[str, IndexValue] = {}
    spectra: dict[str, Spectrum] = {}
    notices: list[Notice] = []
    for family in (*_LINEAR, *_NON_LINEAR, reflex):
        if keys is not None and not any(key in keys for key in family.KEYS):
            continue
        answer = family.measure(source)
        answer = answer if isinstance(answer, FamilyValues) else FamilyValues(answer)
        for key, value in answer.values.items():
            found[key] = index_value(value, answer.units.get(key, CATALOGUE[key].unit))
        spectra |= answer.spectra
        notices += answer.notices
    wants_detrending = settings.detrend.all_indices and settings.uses("detrend.all_indices")
    if wants_detrending and len(source.nn) > 2 and source.series is source.nn:
        text = "these intervals could not be detrended, so only the spectrum is"
        notices.append(Notice("no_effect", text))
    indices = {key: found[key] for key in CATALOGUE if key in found}
    return Measures(indices, spectra, notices=tuple(notices))


def _possible(nn: Series) -> Series:
    """Two beats at one instant make no interval."""
    positive = nn.rr_ms > 0
    return nn if positive.all() else nn.take(positive)
