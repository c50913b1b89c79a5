"""What divides or describes the subjects: their groups, a second factor, and covariates."""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.model.arrays import Floats, Ints, Mask
from vfctui.engine.model.notices import Notice
from vfctui.engine.statistics.compare import MIN_GROUP
from vfctui.engine.statistics.linear import Predictors, indicators
from vfctui.engine.statistics.sample import noise_floor, varies
from vfctui.errors import InputError
from vfctui.text import listing
from vfctui.workflow.study.cohort import Cohort, cell_names
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.left_out import left_out
from vfctui.workflow.study.people import MAX_LEVELS
from vfctui.workflow.study.table import ordered

_SMALL_GROUP = 5
_LACKING = "these subjects are left out, because they have no {column}: {subjects}"
_ALONE = "the subject {subjects} is left out, because the group {group} has no one else"


@dataclass(frozen=True, eq=False)
class Between:
    """The names of each factor's levels. Subjects who are not analysed have no group."""

    levels: dict[str, list[str]]
    predictors: Predictors

    @property
    def groups(self) -> list[str]:
        return next(iter(self.levels.values()), [])

    def cells(self) -> dict[str, Mask]:
        """The subjects in each combination of levels."""
        factors = np.array(list(self.predictors.factors.values())).T
        places = np.ndindex(*map(len, self.levels.values()))
        masks = (np.all(factors == place, axis=1) for place in places)
        return (
            dict(zip(cell_names(self.levels.values()), masks, strict=True)) if self.levels else {}
        )


def find_groups(cohort: Cohort, notices: list[Notice]) -> dict[str, Ints]:
    """The controls come last, so that a difference is the others' minus theirs."""
    column, control = cohort.design.group, cohort.control()
    names = sorted(cohort.groups, key=lambda name: name == control)
    if len(names) > MAX_LEVELS:
        raise cohort.table.missing_column(
            f"{column} has {len(names):,} different values, too many for groups (--by)", "by"
        )
    subjects = {name: np.flatnonzero(cohort.in_group(name)) for name in names}
    notices += left_out(cohort, cohort.in_group(""), _LACKING, column=str(column))
    tiny = [name for name in names if len(subjects[name]) < MIN_GROUP]
    for name in tiny:
        notices += left_out(cohort, cohort.in_group(name), _ALONE, group=name)
    if len(names) - len(tiny) < 2:
        sizes = listing(f"{name} has {len(subjects[name]):,}" for name in names)
        raise InputError(
            f"{cohort.request.analysis} needs two groups of at least {MIN_GROUP} subjects in the "
            f"column {column}: {sizes or 'it is empty'}"
        )
    return {name: subjects[name] for name in names if name not in tiny}


def small_group_notices(sizes: dict[str, int]) -> list[Notice]:
    small = [name for name, size in sizes.items() if size < _SMALL_GROUP]
    said = f"with under {_SMALL_GROUP} subjects, tests say little of {listing(small)}"
    return [Notice("too_few", said)] if small else []


def find_between(cohort: Cohort, groups: dict[str, Ints], notices: list[Notice]) -> Between:
    design, levels, factors = cohort.design, {}, {}
    if groups:
        numbers = np.full(len(cohort.members), -1)
        for number, subjects in enumerate(groups.values()):
            numbers[subjects] = number
        levels[design.between[0]], factors[design.between[0]] = list(groups), numbers
    for column in design.between[1:]:
        levels[column], factors[column] = _factor(cohort, column)
    covariates = {key: _covariate(cohort, key, notices) for key in design.covariates}
    lacking = {name: factors[name] < 0 for name in design.between[1:]}
    lacking |= {name: np.isnan(columns[:, 0]) for name, columns in covariates.items()}
    for name, mask in lacking.items():
        notices += left_out(cohort, mask, _LACKING, column=label_of(name))
    found = Between(levels, Predictors(factors, covariates))
    if empty := [name for name, subjects in found.cells().items() if not subjects.any()]:
        said = f"no subject is {listing(empty)}, so the interaction is tested in part or not at all"
        notices.append(Notice("too_few", said))
    return found


def _factor(cohort: Cohort, column: str) -> tuple[list[str], Ints]:
    words = cohort.labels(column)
    if not 1 < len(levels := ordered(words)) <= MAX_LEVELS:
        raise InputError(
            f"{column} needs from 2 to {MAX_LEVELS} different values to divide the subjects, and "
            f"has {len(levels):,}; --covariates takes a column of numbers"
        )
    return levels, np.array([levels.index(word) if word else -1 for word in words])


def _covariate(cohort: Cohort, key: str, notices: list[Notice]) -> Floats:
    """One value a subject, or for words a column each."""
    if key not in cohort.table.numbers:
        _, numbers = _factor(cohort, key)
        return np.where(numbers[:, None] < 0, np.nan, indicators(numbers))
    values = cohort.values(key).reshape(len(cohort.members), -1)
    known = np.isfinite(values)
    means = np.where(known, values, 0).sum(axis=1) / np.where(
        known.any(axis=1), known.sum(1), np.nan
    )
    if not varies(means):
        raise InputError(f"the covariate {key} is empty, or the same for every subject")
    if np.any(np.abs(values - means[:, None]) > noise_floor(values)):
        said = (
            f"{label_of(key)} changes within subjects, and each one's mean is the covariate: "
            "the changes are not adjusted for its change"
        )
        notices.append(Notice("test_assumption", said))
    notices += cohort.table.unread_notices([key], cohort.rows.used)
    return np.asarray(means[:, None])
