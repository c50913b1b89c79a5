"""The indices whose definition has changed, and the norms of a reference that this outdates.

Better ways to find, judge or fill beats are not listed: the index is still the same quantity.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from vfctui.engine.indices import spectral
from vfctui.engine.indices.family import lasts
from vfctui.engine.indices.long_term import ULF_MINIMUM_S
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.notices import Notice
from vfctui.engine.settings import OPTIONS, Settings, resolve
from vfctui.engine.settings.presets import PRESETS
from vfctui.engine.spectra.estimate import has_windows
from vfctui.engine.statistics.norms import Norm, Reference
from vfctui.errors import UsageError
from vfctui.text import listing

_BANDS = ("ulf", "vlf", "lf", "hf")
_OF_CHANNELS = ("vlf", "lf", "hf", "total_power", "lf_nu", "hf_nu", "lf_hf")
# Bands that are summed apart fall a little short of their total.
_WHOLE = 0.99


@dataclass(frozen=True)
class DefinitionChange:
    """``matters`` says whether it would change these controls' values.

    ``notice`` is a sentence about ``{indices}``.
    """

    version: str
    keys: tuple[str, ...]
    matters: Callable[[Reference, Settings], bool]
    notice: str


def _total_lacks_ulf(controls: Reference, settings: Settings) -> bool:
    has_ulf = "ulf" in controls.norms or lasts(controls.duration_s or 0, ULF_MINIMUM_S)
    return has_ulf and spectral.total_has_ulf(settings) and not _sums_every_band(controls.norms)


def _sums_every_band(norms: Mapping[str, Norm]) -> bool:
    """A sum's geometric mean is at least the sum of its terms' (Mahler's inequality)."""
    found = [norms[key] for key in ("total_power", *_BANDS) if key in norms]
    if len(found) <= len(_BANDS) or {(n.transform, n.n) for n in found} != {("ln", found[0].n)}:
        return False
    total, *bands = found
    return sum(math.exp(min(band.mean - total.mean, 1)) for band in bands) * _WHOLE <= 1


def _is_long_ar(controls: Reference, settings: Settings) -> bool:
    spectrum = settings.spectrum
    return spectrum.method == "ar" and has_windows(spectrum, controls.duration_s or 0)


CHANGES = (
    DefinitionChange(
        "1.1.0",
        ("total_power", "vlf_percent", "lf_percent", "hf_percent"),
        _total_lacks_ulf,
        "There is no Z for {indices}. Since version 1.1.0 total power includes ULF. The "
        "controls' total power may not include it.",
    ),
    DefinitionChange(
        "1.1.0",
        (
            *(key for key in spectral.KEYS if key != "ulf"),
            *(f"{channel}_{key}" for channel in ("respiration", "pulse") for key in _OF_CHANNELS),
        ),
        _is_long_ar,
        "There is no Z for {indices}. Version 1.1.0 changed the AR spectrum of recordings over 10 "
        "minutes, and the controls' values may be older.",
    ),
)
_REMAKE = (
    "Remake the reference file: analyse the controls again with this version, and save it from "
    "the new table."
)


def release_of(version: str) -> tuple[int, ...]:
    """(1, 2) for 1.2.0.dev0: a patch changes no definition. Unknown is earlier than any."""
    found = re.match(r"(\d{1,9})\.(\d{1,9})", version)
    return tuple(map(int, found.groups())) if found else ()


def version_of(reference: Reference) -> str:
    """The version that analysed the controls, or "".

    Rows did not record it before 1.2.0, but 1.1.0 was the first to give the bands' shares.
    """
    share, total = reference.norms.get("hf_percent"), reference.norms.get("total_power")
    has_shares = share and reference.preset and (total is None or share.n >= total.n)
    return reference.version or ("1.1.0" if has_shares else "")


def outdated_norms(
    reference: Reference, settings: Settings | None = None, duration_s: float | None = None
) -> tuple[set[str], list[Notice]]:
    """The keys that get no Z, and why.

    What the file does not say of the controls may be as in the recording that is scored, whose
    ``settings`` and ``duration_s`` these are.
    """
    controls = replace(reference, duration_s=reference.duration_s or duration_s)
    possible = _possible_settings(reference, settings or Settings())
    keys, said = set[str](), []
    for change in CHANGES:
        its = [key for key in change.keys if key in reference.norms]
        is_older = release_of(version_of(reference)) < release_of(change.version)
        if its and is_older and any(change.matters(controls, one) for one in possible):
            keys.update(its)
            said.append(change.notice.format(indices=listing(CATALOGUE[key].label for key in its)))
    return keys, [Notice("old_reference", text) for text in (*said, _REMAKE) if said]


def settings_of(reference: Reference) -> Settings | None:
    """The controls' settings as far as they are recorded; None if this version has no such."""
    known = {key: value for key, value in (reference.settings or {}).items() if key in OPTIONS}
    try:
        return resolve({"preset": reference.preset}, known)
    except UsageError:
        return None


def _possible_settings(reference: Reference, recording: Settings) -> list[Settings]:
    presets = [name for name in reference.preset.split(", ") if name in PRESETS]
    known = [one for name in presets if (one := settings_of(replace(reference, preset=name)))]
    is_open = reference.settings is None and recording.preset in presets
    return [*known, recording] if is_open or not known else known
