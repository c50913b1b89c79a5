"""What the two analyses of repeated measures both check: who was measured under every level."""

import numpy as np

from vfctui.engine.model.arrays import Mask
from vfctui.engine.model.notices import Notice
from vfctui.errors import InputError
from vfctui.text import listing
from vfctui.workflow.study.cohort import Cohort, cell_names
from vfctui.workflow.study.left_out import left_out
from vfctui.workflow.study.remarks import advice


def conditions_seen(cohort: Cohort) -> Mask:
    """``seen[subject, condition]``: whether there is a row."""
    seen = np.zeros((len(cohort.members), *map(len, cohort.levels.values())), dtype=bool)
    seen[cohort.places] = True
    return seen.reshape(len(seen), -1)


def repeated_notices(cohort: Cohort, fewest: int, first_levels: int | None = None) -> list[Notice]:
    """Name the subjects who lack a level, of all or of the first few; fail if too few are left."""
    if not cohort.levels:
        return []
    seen = conditions_seen(cohort)
    whole = np.asarray(seen[:, :first_levels].all(axis=1))
    factors = " and ".join(cohort.levels)
    if whole.sum() < fewest:
        counts = zip(cell_names(cohort.levels.values()), seen.sum(axis=0), strict=True)
        raise InputError(
            f"{cohort.request.analysis} needs {fewest} subjects with a row for each {factors}, "
            f"and there are {whole.sum()}: {listing(f'{name} has {n}' for name, n in counts)}. "
            "--where chooses among them, and --subject names the column of the subjects"
        )
    said = "these subjects are left out, because they lack a row for some {factors}: {subjects}"
    notices = left_out(cohort, ~whole, said, factors=factors)
    groups = dict.fromkeys(cohort.members[at].group for at in np.flatnonzero(whole))
    if len(groups) > 1 and not cohort.design.between:
        said, column = f"the groups {listing(groups)} are pooled", cohort.design.group
        remedy = f"--where {column}=NAME takes one"
        if cohort.request.reads("by"):
            remedy = f"--by {column} tests whether they change differently, and {remedy}"
            notices.append(advice("design_doubt", said, remedy))
        else:
            notices.append(advice("mixed_rows", said, remedy))
    return notices
