"""One recording's Z-scores against a saved control group, and what is said of them."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vfctui.engine.model.notices import Notice
from vfctui.engine.settings import OPTIONS, Settings
from vfctui.engine.statistics.norms import Z_CENTRE, Z_LIMITS, Reference
from vfctui.storage.reference import read_reference
from vfctui.text import format_clock, listing
from vfctui.version import __version__
from vfctui.workflow.analysis import Analysis
from vfctui.workflow.definitions import outdated_norms, release_of, settings_of, version_of
from vfctui.workflow.row_settings import assignments_text, changed_settings, is_method
from vfctui.workflow.segments import LENGTH_RATIO


def z_notes(analysis: Analysis) -> tuple[str, ...]:
    """What the Z-scores are measured against, then each reason to doubt that they compare."""
    reference = _reference_of(analysis)
    if reference is None:
        return ()
    about = (
        f"Z is {Z_CENTRE:g} at the mean of {reference.subjects:,} controls ({reference.group} in "
        f"{reference.table}); 1 in 20 of them lies outside {Z_LIMITS[0]:g} to {Z_LIMITS[1]:g}. "
        "A star marks those."
    )
    if not (version := version_of(reference)):
        about += " The reference file does not say which version analysed the controls."
    notes = [about, *_outdated(analysis, reference)[1]]
    if version and release_of(version) != release_of(__version__):
        notes.append(
            f"The controls were analysed with version {version}, and this recording with "
            f"{__version__}. The versions may treat doubtful beats differently."
        )
    notes += _settings_notes(analysis.settings, reference)
    preset, segment = analysis.settings.preset, analysis.segment
    if reference.preset not in ("", preset):
        notes.append(f"The controls' preset is {reference.preset}, and this one is {preset}.")
    if reference.segment and segment.name and reference.segment.lower() != segment.name.lower():
        notes.append(f"The controls' segment is {reference.segment}, and this is {segment.name}.")
    lengths_s = (reference.duration_s or segment.duration_s, segment.duration_s)
    if max(lengths_s) > LENGTH_RATIO * min(lengths_s):
        theirs, ours = map(format_clock, lengths_s)
        notes.append(f"The controls' recordings last {theirs}, and this one {ours}.")
    return tuple(notes)


def z_scores(analysis: Analysis) -> dict[str, float]:
    """Z by index key, against the reference of the settings; empty if there is none.

    An index without a value or a norm, or outside its transform's domain, has no Z. Nor has one
    whose definition has changed since the controls were analysed.
    """
    reference = _reference_of(analysis)
    if reference is None:
        return {}
    usable = set(reference.norms) - _outdated(analysis, reference)[0]
    scores = {
        key: float(reference.norms[key].z(np.array([index.value]))[0])
        for key, index in analysis.indices.items()
        if key in usable and index.value is not None
    }
    return {key: z for key, z in scores.items() if math.isfinite(z)}


def _outdated(analysis: Analysis, reference: Reference) -> tuple[set[str], list[Notice]]:
    return outdated_norms(reference, analysis.settings, analysis.segment.duration_s)


def _settings_notes(settings: Settings, reference: Reference) -> Iterator[str]:
    """What was set beyond the preset, for the recording or for the controls, but not for both."""
    ours = {key: value for key, value in changed_settings(settings).items() if is_method(key)}
    if reference.settings is None:
        if ours and reference.preset in ("", settings.preset):
            yield (
                f"This recording has {assignments_text(ours)}. The reference file does not say "
                "whether the controls had the same settings."
            )
        return
    if reference.mixed_settings:
        yield f"The controls' settings were not all the same: {listing(reference.mixed_settings)}."
    controls = settings_of(reference)
    theirs = {key: controls.get(key) for key in ours if controls} | dict(reference.settings)
    here = {key: settings.get(key) for key in theirs if key in OPTIONS}
    keys = [key for key in here if here[key] != theirs[key] and key not in reference.mixed_settings]
    if keys:
        before, now = (assignments_text({key: its[key] for key in keys}) for its in (theirs, here))
        yield (
            f"The controls had {before}, and this recording has {now}. Use the same settings, or "
            "the Z-scores can mislead."
        )


def _reference_of(analysis: Analysis) -> Reference | None:
    name = analysis.settings.study.reference
    return read_reference(Path(name).expanduser()) if name else None
