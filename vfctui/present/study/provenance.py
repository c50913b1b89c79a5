"""How the HRV in a batch table was computed, as far as the table tells."""

import numpy as np

from vfctui.engine.settings import Settings, resolve
from vfctui.engine.settings.detector import DETECTORS
from vfctui.engine.settings.presets import PRESETS
from vfctui.engine.statistics.sample import present
from vfctui.text import listing, plural
from vfctui.workflow.study.cohort import Cohort

_OF_BATCH = {"file", "preset", "duration_s", "beats", "edited_percent", "usable_percent"}
_ESTIMATORS = {
    "welch": "Welch's method",
    "periodogram": "a periodogram",
    "ar": "an autoregressive model",
    "lomb": "the Lomb–Scargle periodogram",
}


def hrv_methods(cohort: Cohort) -> str:
    """Empty for a table that batch did not write."""
    presets = cohort.used_levels("preset") if cohort.table.text.keys() >= _OF_BATCH else []
    if not presets or not set(presets) <= set(PRESETS):
        return ""
    files, unfit = len(cohort.used_levels("file")), cohort.rows.not_acceptable
    sentences = [
        f"The indices of {plural(files, 'recording')} were computed with vfctui",
        f"The stretches analysed lasted {_typical(cohort, 'duration_s', 's', 0)} and held "
        f"{_typical(cohort, 'beats', 'beats', 0)}",
        f"Of their intervals, {_typical(cohort, 'edited_percent', '%', 1)} were edited, and of "
        f"their time, {_typical(cohort, 'usable_percent', '%', 1)} was usable",
        f"{unfit:,} failed the quality check" if unfit else "All passed the quality check",
        *(sentence for name in presets for sentence in _preset(name, resolve({"preset": name}))),
        "The table records the preset, but not a setting that was changed from it: each "
        "recording's own report gives its full methods",
    ]
    return " ".join(f"{sentence}." for sentence in sentences)


def _typical(cohort: Cohort, column: str, unit: str, decimals: int) -> str:
    numbers = cohort.table.numbers.get(column)
    if numbers is None or not len(values := present(numbers[cohort.rows.used])):
        return "an unknown amount"
    low, median, high = (f"{one:,.{decimals}f}" for one in np.percentile(values, [0, 50, 100]))
    return f"{low} {unit}" if low == high else f"a median of {median} {unit} ({low} to {high})"


def _preset(name: str, settings: Settings) -> list[str]:
    bands = listing(
        f"{band.upper()} {edges[0]:g}–{edges[1]:g} Hz"
        for band, edges in vars(settings.bands).items()
        if edges and band != "ulf"
    )
    rate = f", resampled at {settings.resample.rate_hz:.4g} Hz"
    return [
        f"The preset was {name} (after {PRESETS[name].follows}), in which an ECG's beats are "
        f"found by {DETECTORS[settings.detector.method].wording}",
        settings.filter.wording,
        f"The spectrum of the intervals{rate + ',' if settings.uses('resample.method') else ''} was"
        f" estimated by {_ESTIMATORS[settings.spectrum.method]}, with the bands {bands}",
    ]
