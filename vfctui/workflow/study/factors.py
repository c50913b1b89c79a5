"""``study factors``: which indices measure the same thing (Machado 2008, §4.5–4.7)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.engine.statistics.factors import (
    MIN_INDICES,
    MIN_SUBJECTS,
    Factors,
    bartlett_scores,
    bartlett_weights,
    extract_factors,
)
from vfctui.engine.statistics.sample import varies
from vfctui.engine.statistics.screening import FACTOR_KEYS
from vfctui.engine.statistics.transforms import transform_for
from vfctui.errors import InputError, UsageError
from vfctui.text import listing
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.left_out import left_out
from vfctui.workflow.study.remarks import advice
from vfctui.workflow.study.result import StudyResult
from vfctui.workflow.study.selection import MOST_SHOWN, Selection, named_keys, select, too_sparse

# A usual rule of thumb for loadings that another sample would repeat.
_SUBJECTS_PER_INDEX = 5


def factors(cohort: Cohort, progress: Progress) -> StudyResult[tuple[Factors, list[str], int]]:
    """Its detail is the factors, the indices that were added, and the number of subjects."""
    request = cohort.request
    if request.factors < 0:
        raise UsageError("--factors must be 1 or more")
    added = named_keys(cohort, request.add) if request.add else []
    subjects, notices = _subjects(cohort)
    selection, values, whole = _complete_matrix(cohort, subjects, added, notices)
    keys, found = selection.keys, extract_factors(values, request.factors or None)
    progress(1.0)
    transforms, count = {key: transform_for(key) for key in keys}, found.loadings.shape[1]
    if request.factors > count:
        said = f"these indices span only {count} of the {request.factors} factors wanted"
        notices.append(Notice("selection", said))
    if len(values) < _SUBJECTS_PER_INDEX * len(keys):
        said = f"{len(values)} subjects are few for {len(keys)} indices: the loadings are rough"
        notices.append(Notice("too_few", said))
    indices = factor_data(found, transforms)
    return StudyResult(
        cohort,
        replace(selection, shown=keys),
        (found, added, len(values)),
        [
            {"index": key, **indices[key], "r": dict(zip(keys, row, strict=True))}
            for key, row in zip(keys, found.correlations, strict=True)
        ],
        {
            "n": len(values),
            "factors": count,
            "eigenvalues": found.eigenvalues.tolist(),
            "variance_percent": found.variance_percent.tolist(),
            "indices": indices,
            "correlations": {
                key: dict(zip(keys, row, strict=True))
                for key, row in zip(keys, found.correlations, strict=True)
            },
            "scores": list(_scores(cohort, whole, values, found)),
        },
        [*notices, *cohort.domain_notices(transforms)],
    )


def _subjects(cohort: Cohort) -> tuple[Mask, list[Notice]]:
    """Everyone, unless a control group is named."""
    if cohort.request.control and (control := cohort.control()):
        return cohort.in_group(control), [
            Notice("selection", f"the factors are those of {control} alone")
        ]
    said = f"the groups {listing(cohort.groups)} are pooled"
    pooled = advice("mixed_rows", said, "--control NAME takes one")
    return np.ones(len(cohort.members), dtype=bool), [pooled] if len(cohort.groups) > 1 else []


def _complete_matrix(
    cohort: Cohort, subjects: Mask, added: list[str], notices: list[Notice]
) -> tuple[Selection, Floats, Mask]:
    """The indices to factor, their normalised values, and the subjects who have them all."""
    chosen = cohort.request.indices
    wanted = named_keys(cohort, chosen or ("all",))
    usual = [key for key in wanted if key in FACTOR_KEYS]
    if not chosen and len(wanted) > MOST_SHOWN and len(usual) >= MIN_INDICES:
        said = f"of {len(wanted)} indices, the {len(usual)} that Machado screens with are used"
        notices.append(advice("selection", said, "--indices or --add chooses others"))
        wanted = usual
    selection = select(cohort, list(dict.fromkeys(wanted + added)))
    columns = {key: cohort.values(key, transform_for(key)) for key in selection.keys}
    selection = selection.without(
        {key: too_sparse(columns[key][subjects]) for key in columns if key not in added}
    )
    whole = subjects & np.isfinite([columns[key] for key in selection.keys]).all(axis=0)
    if whole.sum() < MIN_SUBJECTS:
        raise InputError(
            f"factors needs {MIN_SUBJECTS} subjects with every index, and there are {whole.sum()}"
        )
    selection = selection.without(_constant({key: columns[key][whole] for key in selection.keys}))
    if len(selection.keys) < MIN_INDICES:
        raise InputError(
            f"factors needs {MIN_INDICES} indices that vary and that most subjects have, and "
            f"there is only {listing(selection.keys)}"
        )
    said = "these subjects are left out for lacking an index: {subjects}"
    notices += left_out(cohort, subjects & ~whole, said)
    return selection, np.column_stack([columns[key][whole] for key in selection.keys]), whole


def _constant(columns: Mapping[str, Floats]) -> dict[str, str]:
    return {key: "constant" for key, column in columns.items() if not varies(column)}


def _scores(
    cohort: Cohort, whole: Mask, values: Floats, found: Factors
) -> Iterator[dict[str, object]]:
    standard = (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    scores = bartlett_scores(standard, found.loadings)
    for subject, row in zip(np.flatnonzero(whole), scores, strict=True):
        member = cohort.members[subject]
        named = dict(zip(factor_names(found), row, strict=True))
        yield {"subject": member.code, "group": member.group, **named}


def factor_names(found: Factors) -> list[str]:
    return [f"factor{number + 1}" for number in range(found.loadings.shape[1])]


def factor_data(found: Factors, transforms: Mapping[str, str]) -> dict[str, dict[str, object]]:
    """By index key. ``factor`` is the one it loads most on, counted from 1."""
    names, weights = factor_names(found), bartlett_weights(found.loadings)
    return {
        key: {
            "transform": transform,
            "factor": int(np.abs(found.loadings[row]).argmax()) + 1,
            "loading": dict(zip(names, found.loadings[row], strict=True)),
            "communality": found.communalities[row],
            "weight": dict(zip(names, weights[row], strict=True)),
        }
        for row, (key, transform) in enumerate(transforms.items())
    }
