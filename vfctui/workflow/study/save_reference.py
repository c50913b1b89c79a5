"""Saving a table's control group as a reference file."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.statistics.norms import Reference
from vfctui.engine.statistics.sample import present
from vfctui.engine.statistics.screening import fit_norms
from vfctui.errors import InputError, about_file
from vfctui.storage.reference import write_reference
from vfctui.text import plural
from vfctui.workflow.definitions import outdated_norms, release_of, version_of
from vfctui.workflow.row_settings import is_method, parse_settings
from vfctui.workflow.study.cohort import gather
from vfctui.workflow.study.request import StudyRequest
from vfctui.workflow.study.screen import find_controls
from vfctui.workflow.study.table import StudyTable, ordered


def save_reference(request: StudyRequest, path: Path) -> list[str]:
    """Write the norm of every index that the controls have, and say what was written."""
    with about_file(request.table):
        cohort = gather(request)
        table, (group, controls) = cohort.table, find_controls(cohort)
        values = {key: cohort.values(key) for key in table.numbers if key in CATALOGUE}
        norms = fit_norms(values, controls)
        if not norms:
            raise InputError("no column is an index of vfctui's, so a reference would be empty")
    rows = [row for at in np.flatnonzero(controls) for row in cohort.members[at].rows]
    preset, segment = (
        ", ".join(ordered(cells[row] for row in rows))
        for cells in map(table.cells, (table.role("preset"), cohort.design.segment))
    )
    durations_s = table.numbers.get(table.role("duration_s") or "")
    known_s = np.empty(0) if durations_s is None else present(durations_s[rows])
    duration_s = float(np.median(known_s)) if len(known_s) else None
    count = int(controls.sum())
    reference = Reference(request.table.name, group, count, norms, preset, segment, duration_s)
    reference = _with_provenance(reference, table, rows)
    notices = [*outdated_norms(reference)[1], *write_reference(reference, path)]
    return [*notices, f"saved {plural(len(norms), 'norm')} of {plural(count, 'control')} to {path}"]


def _with_provenance(reference: Reference, table: StudyTable, rows: list[int]) -> Reference:
    """With the version and settings of the controls' rows, where every one of them says."""
    versions, texts = (
        [table.text[name][row] for row in rows] if name in table.provenance else []
        for name in ("version", "settings")
    )
    if not (versions and all(versions)):  # then an empty settings cell does not mean the preset
        return replace(reference, version=version_of(reference))
    reference = replace(reference, version=min(versions, key=release_of))
    if not texts:
        return reference
    each = [_methods(text) for text in dict.fromkeys(texts)]
    shared = {k: v for k, v in each[0].items() if all(k in one and one[k] == v for one in each)}
    mixed = sorted({key for one in each for key in one} - set(shared))
    return replace(reference, settings=shared, mixed_settings=tuple(mixed))


def _methods(text: str) -> dict[str, object]:
    values = {key: value for key, value in parse_settings(text).items() if is_method(key)}
    # A cell that was edited may hold a date or NaN, which JSON lacks.
    return dict(json.loads(json.dumps(values, default=str), parse_constant=str))
