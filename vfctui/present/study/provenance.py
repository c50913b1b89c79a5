"""How the HRV in a batch table was computed, from what its rows record."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from vfctui.engine.indices.family import longest_gap_s
from vfctui.engine.indices.reflex import TEST_OF
from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.summary import KIND_NAMES
from vfctui.engine.settings import Settings
from vfctui.engine.statistics.sample import present
from vfctui.present.method_sentences import ACROSS_GAPS, DFA_KEYS, Method, filling, paragraph
from vfctui.text import listing, plural
from vfctui.workflow.row_options import protocol_in
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.making import Making, is_from_batch, makings
from vfctui.workflow.study.rows import is_no

_NAMED = 40
_SPECTRAL = ("vlf", "lf", "hf")
_OLD_TABLE = (
    "The table is from vfctui 1.1.0 or earlier, which recorded only the preset: a setting that was"
    " changed from it, or a signal other than an ECG, is not known. A new batch records both"
)


def hrv_methods(cohort: Cohort, analysed: Collection[str]) -> str:
    """Empty for a table that batch did not write. The commonest method comes first."""
    if not is_from_batch(cohort.table):
        return ""
    rows_of: dict[Making, list[int]] = defaultdict(list)
    for row, made in zip(cohort.rows.used, makings(cohort.table, cohort.rows.used), strict=True):
        rows_of[made].append(row)
    (usual, rows), *others = sorted(rows_of.items(), key=lambda pair: -len(pair[1]))
    if not (usual.settings or usual.version):
        return ""
    main = list(filter(None, _sentences(cohort, usual, rows, analysed)))
    sentences = [*main, *_stretches(cohort)]
    for made, rows in others:
        names = listing(dict.fromkeys(cohort.table.file_names[row] for row in rows), _NAMED)
        own = [one for one in _sentences(cohort, made, rows, analysed) if one and one not in main]
        if own:
            sentences += [f"The method differed as follows for {names}", *own]
    return paragraph([*sentences, "" if usual.version else _OLD_TABLE])


def _sentences(
    cohort: Cohort, made: Making, rows: list[int], analysed: Collection[str]
) -> Iterator[str]:
    if (settings := made.settings) is None:
        yield f"The indices were computed with vfctui {made.version} and its {made.preset} preset"
    else:
        kind = made.kind if made.kind in KIND_NAMES else "ecg"
        bands = _SPECTRAL if any(map(_is_spectral, analysed)) else ()
        keys = {key for key in (*analysed, *bands) if len(_values(cohort, key, rows))}
        longest_s, beats = (
            max(_values(cohort, n, rows), default=0) for n in ("duration_s", "beats")
        )
        rates_hz = sorted(set(_values(cohort, "fs_hz", rows).tolist()))
        method = Method(settings, kind, keys, int(beats), float(longest_s), rates_hz)
        yield from _of_method(method, made.version)
    if made.changes:
        yield f"The preset was {made.preset}, with these settings changed: {made.changes}"
    elif made.version:
        yield f"The preset was {made.preset}, with no setting changed"
    else:
        yield f"The preset was {made.preset}"


def _of_method(method: Method, version: str) -> Iterator[str]:
    settings = method.settings
    yield method.program(version or "1.1.0 or earlier")
    yield from (method.beats(), method.filter(), ACROSS_GAPS)
    if settings.segment.select == "cleanest":
        yield "Of each recording, the stationary stretch with the fewest edits was analysed"
    yield from method.time_domain(settings.detrend.all_indices)
    if method.has(*_SPECTRAL):
        yield from (method.resampling(), _gaps(settings) if version else "", *method.spectrum())
    if method.has(*DFA_KEYS):
        yield method.dfa(settings.dfa.whole_recording, filled=False)
    yield from method.complexity()
    if method.has(*TEST_OF):
        yield "Reflex tests followed Ewing et al. (1985)"


def _is_spectral(key: str) -> bool:
    return key in CATALOGUE and CATALOGUE[key].group == CATALOGUE["lf"].group


def _gaps(settings: Settings) -> str:
    if settings.resample.gaps == "model":
        return f"For the spectrum and DFA, {filling(settings)}; longer gaps were given no weight"
    return (
        f"For the spectrum, gaps of up to {longest_gap_s(settings):.2g} s were interpolated and"
        " longer ones were given no weight"
    )


def _stretches(cohort: Cohort) -> Iterator[str]:
    table, used = cohort.table, cohort.rows.used
    files, unfit = len(cohort.used_levels("file")), cohort.rows.not_acceptable
    if "asked" in table.provenance:
        protocols = filter(None, map(protocol_in, cohort.used_levels("asked")))
        if names := dict.fromkeys(Path(protocol).stem for protocol in protocols):
            yield f"The recordings were cut into the segments of the protocol {listing(names)}"
    yield (
        f"The stretches analysed, from {plural(files, 'recording')}, lasted"
        f" {_typical(cohort, 'duration_s', 's', 0)} and held"
        f" {_typical(cohort, 'beats', 'beats', 0)}"
    )
    yield (
        f"Of their intervals, {_typical(cohort, 'edited_percent', '%', 1)} were edited, and of "
        f"their time, {_typical(cohort, 'usable_percent', '%', 1)} was usable"
    )
    yield f"{unfit:,} failed the quality check" if unfit else "All passed the quality check"
    if "reviewed" in table.provenance:
        marks = table.text["reviewed"]
        seen = {table.file_names[row] for row in used if marks[row] and not is_no(marks[row])}
        yield (
            f"The beats were reviewed by eye in {len(seen):,} of the {files:,} recordings"
            if seen
            else "No review of the beats by eye was recorded"
        )


def _values(cohort: Cohort, column: str, rows: list[int]) -> Floats:
    numbers = cohort.table.numbers.get(column)
    return np.empty(0) if numbers is None else present(numbers[rows])


def _typical(cohort: Cohort, column: str, unit: str, decimals: int) -> str:
    if not len(values := _values(cohort, column, cohort.rows.used)):
        return "an unknown amount"
    low, median, high = (f"{one:,.{decimals}f}" for one in np.percentile(values, [0, 50, 100]))
    return f"{low} {unit}" if low == high else f"a median of {median} {unit} ({low} to {high})"
